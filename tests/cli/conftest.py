"""Fixtures for the tests that run the program. EIKOMESH_PROGRAM names it; the default is build/eikomesh."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("EIKOMESH_PROGRAM", ROOT / "build/eikomesh")).resolve()
# Lets the manual's plain mpirun start in a container, as root and on any number of cores.
OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_btl": "self,vader",
}


class Cli:
    """Runs the program in a scratch folder."""

    program = PROGRAM

    def __init__(self, folder):
        self.folder = folder

    def run(self, *arguments, status=0):
        """Checks the exit status, and returns the finished process."""
        done = subprocess.run(
            [PROGRAM, *map(str, arguments)],
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=300,
        )
        assert done.returncode == status, done.stderr
        return done

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json").stdout)

    def refusal(self, *arguments):
        """The message of a run that must end with status 2 and print no result."""
        done = self.run(*arguments, status=2)
        assert done.stdout == ""
        return done.stderr

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    def solve(self, problem, *arguments):
        """Solves the text of a problem into problem.vtu, and returns the report."""
        return self.json("solve", self.write("problem.toml", problem), *arguments)

    def arrivals(self, problem, *arguments):
        """u at each receiver."""
        return [receiver["u"] for receiver in self.solve(problem, *arguments)["receivers"]]


@pytest.fixture
def cli(tmp_path):
    return Cli(tmp_path)


@pytest.fixture
def checkout(tmp_path):
    """Runs a line of shell, which must succeed, in a scratch folder that stands in for the repository's root."""
    shutil.copytree(ROOT / "meshes", tmp_path / "meshes")
    (tmp_path / "tools").symlink_to(ROOT / "tools")
    (tmp_path / "build").mkdir()
    (tmp_path / "build/eikomesh").symlink_to(PROGRAM)
    environment = os.environ | OPEN_MPI | {"PATH": f"{tmp_path / 'build'}:{os.environ['PATH']}"}

    def run(command):
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command],
            cwd=tmp_path,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=300,
        )
        if "built without MPI" in done.stderr:
            pytest.skip("eikomesh was built without MPI")
        assert done.returncode == 0, f"{command}\n{done.stderr}"
        return done

    return run


@pytest.fixture
def has_paraview():
    """Whether tools/pvpython can start without fetching it."""
    return bool(shutil.which("pvpython")) or (ROOT / "build/paraview").is_dir()


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def data():
    """The folder of public data sets."""
    if not os.environ.get("EIKOMESH_DATA"):
        pytest.skip("EIKOMESH_DATA is not set")
    return Path(os.environ["EIKOMESH_DATA"]).resolve()
