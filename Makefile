# Each target first installs what it lacks.
export PATH := $(PATH):$(HOME)/.cargo/bin

# Tests that need others' data are ignored unless its folder is given.
IGNORED := $(if $(PIVOTGYM_TEST_DATA),--include-ignored)

.PHONY: train build python test

train: build
	target/release/pivotgym train --config ring7.toml

build:
	@scripts/setup.sh build
	cargo build --release --locked

python:
	@scripts/setup.sh build
	@scripts/setup.sh python
	VIRTUAL_ENV="$(CURDIR)/.venv" .venv/bin/maturin develop --release --locked --quiet

# In release mode, so that tests and `make build` share burn.
test: python
	cargo test --release --locked --lib --tests -- $(IGNORED)
	cargo test --release --locked --doc
	.venv/bin/pytest -q
