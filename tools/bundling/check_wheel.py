"""What a user does with the wheel. `check` runs this on a bare system, beside the README and the examples."""

import importlib.metadata
import json
import math
import re
import subprocess
import sys
from pathlib import Path

import pytest


def run(*command: str) -> str:
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_the_system_has_no_compiler_no_font_and_none_of_the_libraries() -> None:
    packages = run("dpkg-query", "--show", "--showformat=${Package}\n")
    assert re.findall(r"^(?:g\+\+|cmake|font|lib(?:vtk|cairo|tbb|x11|tiff|freetype)|.*-dev$).*", packages, re.M) == []


def test_the_wheel_is_under_40_mb() -> None:
    (wheel,) = Path().glob("*.whl")
    assert wheel.stat().st_size < 40e6


def test_the_command_solves_and_draws() -> None:
    report = json.loads(run("eikomesh", "solve", "meshes/soravia.toml", "--plot", "soravia.png", "--json"))
    assert report["error"]["l1"] < 1e-6


def test_the_command_gives_its_exit_status() -> None:
    assert subprocess.run(["eikomesh", "solve", "absent.toml"], capture_output=True).returncode == 2


def test_pictures_have_their_text() -> None:
    def picture(title: str) -> bytes:
        Path(f"{title}.toml").write_text("domain.box = [[0, 0], [1, 1]]\n[[source]]\npoint = [0, 0]")
        run("eikomesh", "solve", f"{title}.toml", "--plot", "titled.png")
        return Path("titled.png").read_bytes()

    # Without a font, all letters would be blank or the same box.
    assert picture("ab") == picture("ab") != picture("ba")


def test_the_module_solves_the_example_of_the_readme() -> None:
    example = re.findall(r"^```python\n(.*?)^```", Path("README.md").read_text(), re.MULTILINE | re.DOTALL)[0]
    time = float(run(sys.executable, "-c", example).split()[0])
    assert time == pytest.approx(math.acosh(1 + 0.89 / (2 * 2 * 2.5)), rel=1e-4)


@pytest.mark.parametrize("modules", ["eikomesh, vtk", "vtk, eikomesh"])
@pytest.mark.parametrize("scope", ["LOCAL", "GLOBAL"])
def test_it_works_beside_the_vtk_of_pypi(modules: str, scope: str) -> None:
    code = f"""
import os, sys
sys.setdlopenflags(sys.getdlopenflags() | os.RTLD_{scope})
import {modules}
eikomesh.solve(eikomesh.triangulate(box=[[0, 0], [3, 4]]), sources=[[0, 0]]).write("out.vtu")
reader = vtk.vtkXMLUnstructuredGridReader()
reader.SetFileName("out.vtu")
reader.Update()
print(reader.GetOutput().GetPointData().GetArray("u").GetRange()[1])
"""
    assert float(run(sys.executable, "-c", code)) == pytest.approx(5)


def test_each_bundled_file_is_listed_with_its_licence() -> None:
    package = importlib.metadata.distribution("eikomesh")
    assert package.metadata["License-Expression"] == "GPL-3.0-or-later"
    index = package.read_text("licenses/bundled/INDEX") or ""
    owners = {
        name: owner for owner, names in re.findall(r"^(\S+) \(.*\): (.*)", index, re.M) for name in names.split(", ")
    }
    bundled = [file.name for file in package.files or [] if file.parts[0] == "eikomesh.libs" or file.suffix == ".ttf"]
    assert "DejaVuSans.ttf" in bundled
    for name in bundled:
        assert f"bundled/{owners[name]}" in package.metadata.get_all("License-File", [])
        assert package.read_text(f"licenses/bundled/{owners[name]}")
