"""Meshes and outlines as the programs of other fields write them."""

import math
import shutil
import signal
import subprocess
import time

import meshio
import numpy as np
import pytest
import shapefile

SAMPLES = "tests/io/samples"


def square(low, high):
    """Clockwise, as a Shapefile's outlines are."""
    return [(low, low), (low, high), (high, high), (high, low), (low, low)]


def test_a_shapefile_has_holes_islands_and_named_features(cli):
    with shapefile.Writer(cli.folder / "lakes") as file:
        file.field("NAME", "C")
        file.poly([square(2, 8)[::-1], square(0, 10), square(4, 5)])
        file.record("Léman")
        file.poly([square(20, 22)])
        file.record("pond")
    for feature, area in [("", 69), ("feature = 'Léman'", 65), ("feature = 1", 4)]:
        report = cli.json("mesh", cli.write("a.toml", f"mesh.size = 1\n[domain]\nfile = 'lakes.shp'\n{feature}"))
        assert report["measure"] == pytest.approx(area)
    assert "Léman" in cli.run("info", "lakes.shp").stdout
    whole = (cli.folder / "lakes.shp").read_bytes()
    (cli.folder / "lakes.shp").write_bytes(whole[:-20])
    assert "cut short" in cli.refusal("info", "lakes.shp")


def test_a_ros_map_is_free_where_it_is_known_to_be(cli):
    cli.write("map.pgm", "P2 3 3 255\n254 254 254\n254 205 254\n254 0 254\n")
    keys = "resolution: 0.5\norigin: [-1, 2, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    cli.write("map.yaml", "image: map.pgm\n" + keys)
    problem = "domain.file = 'map.yaml'\nsource.point = [-0.5, 2]\nreceivers.points = [[0, 2]]"
    assert cli.arrivals(problem) == pytest.approx([2.5])
    assert cli.json("info", "map.yaml")["inside"] == 7
    cli.write("map.yaml", "image: file:///map.pgm\n" + keys)
    assert "not a file on this machine" in cli.refusal("info", "map.yaml")


@pytest.mark.parametrize("name", ["image.vti", "rectilinear.vtr", "structured.vts", "triangle.ele", "carp.elem"])
def test_each_sample_of_two_by_one_carries_a_straight_front(cli, root, name):
    problem = f"mesh.file = '{root / SAMPLES / name}'\nsource.point = [0, 0]\nreceivers.points = [[2, 1]]"
    assert cli.arrivals(problem) == pytest.approx([math.sqrt(5)])


def test_carp_brings_its_fibres_and_tags(cli, root):
    problem = f"""mesh.file = '{root / SAMPLES}/carp.elem'
        equation.fibres = {{ direction = {{ array = 'fibre' }}, along = {{ regions = {{ 7 = 4 }} }}, across = 1 }}
        source.point = [0, 0]
        receivers.points = [[2, 0], [0, 1]]"""
    assert cli.arrivals(problem) == pytest.approx([0.5, 1])


def test_a_file_that_another_leads_to_is_not_overwritten(cli, root):
    shutil.copy(root / SAMPLES / "ramp.png", cli.folder / "map.png")
    cli.write("map.yaml", "image: map.png\nresolution: 1\norigin: [0, 0, 0]\nfree_thresh: 2\n")
    cli.write("a.toml", "domain.file = 'map.yaml'\nboundary = {}")
    assert "input" in cli.refusal("solve", "a.toml", "--plot", "map.png")


def test_info_describes_every_sample(cli, root):
    for path in sorted((root / SAMPLES).iterdir()):
        if path.suffix not in {".lon", ".shx", ".dbf"}:
            assert cli.json("info", path)["kind"] in {"mesh", "outline", "raster", "points"}


def test_xdmf_is_refused_with_the_command_that_converts_it(cli):
    cli.write("heart.xdmf", "<Xdmf/>")
    problem = cli.write("a.toml", "mesh.file = 'heart.xdmf'")
    assert "meshio convert heart.xdmf heart.vtu" in cli.refusal("mesh", problem)


def test_a_quotation_mark_in_a_name_survives_msh(cli):
    cli.write("a.obj", 'v 0 0 0\nv 1 0 0\nv 0 1 0\ng 3"pipe\nf 1 2 3\n')
    cli.run("mesh", cli.write("a.toml", "mesh.file = 'a.obj'"), "-o", "a.msh")
    assert len(meshio.read(cli.folder / "a.msh").field_data) == 1
    problem = """mesh.file = 'a.msh'
        equation.f.regions = { '3"pipe' = 2 }
        source.point = [0, 0]
        receivers.points = [[1, 0]]"""
    assert cli.arrivals(problem) == pytest.approx([2])


@pytest.mark.parametrize("name", ["m.msh", "m.vtu"])
def test_the_columns_of_a_jacobian_can_be_found_in_a_written_mesh(cli, name):
    problem = """domain.box = [[0, 0], [1, 1]]
        mesh.size = 0.1
        interface.points = [[0.5, 0], [0.5, 1]]
        equation.f = 'x < 0.5 ? 1 : 3'
        source.point = [0.1, 0.5]
        receivers.points = [[0.9, 0.5]]"""
    cli.run("mesh", cli.write("a.toml", problem), "-o", name)
    cli.run("table", "a.toml", "-o", "t.csv", "--jacobian", "j.mtx")
    mesh = meshio.read(cli.folder / name)
    x = mesh.points[mesh.cells_dict["triangle"]].mean(axis=1)[:, 0]
    columns = mesh.cell_data_dict.get("jacobian_column", {"triangle": np.arange(len(x))})["triangle"]
    f = np.zeros(len(x))
    f[columns.ravel().astype(int)] = np.where(x < 0.5, 1, 3)
    _, column, length = np.loadtxt(cli.folder / "j.mtx", comments="%")[1:].T
    assert length @ f[column.astype(int) - 1] == pytest.approx(1.6, rel=1e-3)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
def test_a_stopped_run_leaves_no_part_of_a_file(cli, number):
    cli.write("a.toml", "domain.box = [[0, 0], [1, 1]]\nmesh.size = 0.002")
    command = ["env", "--default-signal", cli.program, "mesh", "a.toml", "-o", "a.msh"]
    with subprocess.Popen(command, cwd=cli.folder) as run:
        while run.poll() is None and not has_begun_writing(cli.folder):
            time.sleep(0.001)
        run.send_signal(number)
    assert run.returncode == -number
    assert [path.name for path in cli.folder.iterdir()] == ["a.toml"]


def has_begun_writing(folder):
    try:
        return any(".part" in path.name and path.stat().st_size > 0 for path in folder.iterdir())
    except FileNotFoundError:
        return False


def test_the_two_files_of_a_mesh_may_differ_in_the_case_of_their_extensions(cli, root):
    samples = root / "tests/io/samples"
    cli.write("mesh.ELE", (samples / "triangle.ele").read_text())
    cli.write("mesh.node", (samples / "triangle.node").read_text())
    assert cli.json("info", "mesh.ELE")["cells"] == cli.json("info", samples / "triangle.ele")["cells"]
