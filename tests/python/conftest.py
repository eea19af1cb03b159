import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def in_a_sandbox(tmp_path, monkeypatch):
    monkeypatch.setenv("PIVOTGYM_CACHE", str(ROOT / "target" / "tmp" / "cache"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def binary():
    return os.environ.get("PIVOTGYM", str(ROOT / "target" / "release" / "pivotgym"))


@pytest.fixture
def cli(binary):
    return lambda *words: subprocess.run([binary, *words], check=True, stdout=subprocess.PIPE, text=True).stdout
