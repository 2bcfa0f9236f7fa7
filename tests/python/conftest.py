"""Fixtures for the tests of the module, which must be importable: tools/test puts build/python on PYTHONPATH."""

import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import eikomesh


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def square():
    return eikomesh.triangulate(box=[[-1, -1], [1, 1]], size=0.1)


@pytest.fixture(scope="session")
def cube():
    return eikomesh.triangulate(box=[[0, 0, 0], [1, 1, 1]], size=0.3)


@pytest.fixture(scope="session")
def cut_square():
    return eikomesh.triangulate(box=[[-1, -1], [1, 1]], size=0.1, degeneracies=[[[0, -1], [0, 1]]])


@pytest.fixture
def script(tmp_path):
    """Runs code in a new interpreter, which must end well and print no error. Returns its output."""

    def run(code):
        command = [sys.executable, "-X", "faulthandler", "-c", textwrap.dedent(code)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    return run
