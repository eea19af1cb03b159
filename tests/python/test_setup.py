"""`make build` on made-up machines, whose programs are stubs that log their calls."""

import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]
OLD, NEW = 'echo "cargo 1.65.0"', 'echo "cargo 1.999.0 (abc 2099-01-01)"'


def make_build(system, rustup=None):
    for folder, programs in [("bin", {"id": "echo 1000", **system}), ("home/.cargo/bin", rustup or {})]:
        Path(folder).mkdir(parents=True)
        for name, body in programs.items():
            Path(folder, name).write_text(f'#!/bin/sh\necho "{folder}/{name} $*" >>{Path.cwd()}/calls\n{body}\n')
            Path(folder, name).chmod(0o755)
    for name in ["bash", "sh", "env", "make", "sed", "dirname", "uname"]:
        Path("bin", name).symlink_to(shutil.which(name))
    environment = {"PATH": str(Path.cwd() / "bin"), "HOME": str(Path.cwd() / "home"), "LIBCLANG_PATH": "given"}
    result = subprocess.run(["make", "-C", ROOT, "build"], env=environment, capture_output=True, text=True)
    return result, Path("calls").read_text().splitlines() if Path("calls").exists() else []


def test_rustups_cargo_goes_before_an_old_one():
    result, calls = make_build({"cc": "", "cargo": OLD}, {"cargo": NEW})
    assert result.returncode == 0 and calls[-1].startswith("home/.cargo/bin/cargo build")


def test_an_old_cargo_alone_brings_rustup():
    _, calls = make_build({"cc": "", "cargo": OLD, "curl": ""})
    assert any("sh.rustup.rs" in call for call in calls)


def test_an_old_rustup_is_told_to_update():
    result, calls = make_build({"cc": ""}, {"cargo": OLD, "rustup": ""})
    assert result.returncode != 0 and "rustup update" in result.stderr
    assert not any("cargo build" in call for call in calls)


def test_without_sudo_it_says_what_to_install():
    result, _ = make_build({"apt-get": "", "cargo": NEW})
    assert result.returncode != 0 and "please install build-essential" in result.stderr
