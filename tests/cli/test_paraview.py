"""The ParaView script. These tests are skipped until `tools/pvpython --version` has fetched ParaView."""

import struct
import subprocess

import pytest


@pytest.fixture(autouse=True)
def needs_paraview(has_paraview):
    if not has_paraview:
        pytest.skip("ParaView is not there")


def screenshot(cli, root, *arguments):
    cli.run("solve", root / "meshes/soravia.toml")
    command = [root / "tools/pvpython", root / "tools/paraview_screenshot.py", "soravia.vtu", *arguments]
    return subprocess.run(command, cwd=cli.folder, capture_output=True, text=True, timeout=300, check=False)


def test_the_scene_has_a_warp_and_isolines(cli, root):
    done = screenshot(cli, root, "--size", "640", "480", "--state", "scene.pvsm")
    assert done.returncode == 0, done.stderr
    assert struct.unpack(">II", (cli.folder / "soravia.png").read_bytes()[16:24]) == (640, 480)
    state = (cli.folder / "scene.pvsm").read_text()
    assert 'type="WarpScalar"' in state
    assert 'type="Contour"' in state


def test_an_unknown_array_is_refused(cli, root):
    done = screenshot(cli, root, "--array", "v")
    assert done.returncode == 2
    assert "no scalar point array 'v'" in done.stderr
