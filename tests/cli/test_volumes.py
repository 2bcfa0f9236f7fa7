"""Domains in three dimensions, and surfaces."""

import math

import meshio
import numpy as np
import pytest

CUBE = "domain.box = [[-1, -1, -1], [1, 1, 1]]\nmesh.size = 0.25\n"

OCTAHEDRON = """OFF
6 8 0
1 0 0\n-1 0 0\n0 1 0\n0 -1 0\n0 0 1\n0 0 -1
3 0 2 4\n3 2 1 4\n3 1 3 4\n3 3 0 4\n3 2 0 5\n3 1 2 5\n3 3 1 5\n3 0 3 5
"""


def test_a_block_with_fibres(cli):
    report = cli.solve(
        CUBE
        + """
        equation.fibres = { direction = [0, 0, 1], along = 3 }
        source.point = [0.1, 0, 0]
        exact.u = "hypot(x - 0.1, y, z / 3)" """,
        *("--plot", "p.png", "--plot-width", 400, "--slice", "y=0.2"),
    )
    assert report["measure"] == pytest.approx(8)
    assert report["error"]["mean"] < 1e-3
    assert len(meshio.read(cli.folder / "problem.vtu").cells_dict["tetra"]) == report["cells"]


def test_a_level_set_bounds_a_ball(cli):
    report = cli.solve(
        CUBE + "domain.level_set = 'hypot(x, y, z) - 0.9'\nboundary.g = 0\nreceivers.points = [[0.4, 0, 0]]"
    )
    assert report["measure"] == pytest.approx(4 / 3 * math.pi * 0.9**3, rel=0.03)
    assert report["receivers"][0]["u"] == pytest.approx(0.5, rel=0.02)


def test_one_file_is_a_solid_as_a_domain_and_a_surface_as_a_mesh(cli):
    cli.write("o.off", OCTAHEDRON)
    poles = "source.point = [0, 0, 1]\nreceivers.points = [[0, 0, -1]]\n"
    solid = cli.solve(poles + "domain.file = 'o.off'\nmesh.size = 0.4")
    assert solid["measure"] == pytest.approx(4 / 3, rel=1e-6)
    assert solid["receivers"][0]["u"] == pytest.approx(2, rel=1e-3)
    # Over the surface the shortest way runs down the middle of two faces.
    surface = cli.solve(poles + "mesh = { file = 'o.off', subdivide = 4 }", "--plot", "p.png", "--view", "1,1,1")
    assert surface["measure"] == pytest.approx(4 * math.sqrt(3))
    assert surface["receivers"][0]["u"] == pytest.approx(math.sqrt(6), rel=1e-2)


def test_an_open_surface_is_no_domain(cli):
    cli.write("o.off", OCTAHEDRON.replace("6 8 0", "6 7 0").replace("3 0 2 4\n", ""))
    assert "edge" in cli.refusal("mesh", cli.write("p.toml", "domain.file = 'o.off'"))


def test_the_papers_jump_survives_extrusion(cli):
    arrivals = cli.arrivals("""
        domain.box = [[-1, -1, 0], [1, 1, 0.25]]
        mesh.size = 0.25
        degeneracy = { level_set = "x", size = 0.125 }
        equation = { f = "x > 0 ? 2 : 1", sigma = [["x", 0, 0], [0, 1, 0], [0, 0, 1]] }
        boundary.where = "max(abs(x), abs(y)) > 0.999"
        receivers.points = [[-0.001, 0.5, 0.1], [0.001, 0.5, 0.1]]""")
    assert arrivals == pytest.approx([0.5, 1], rel=0.02)


def test_voxels_are_indexed_z_y_x(cli):
    np.save(cli.folder / "v.npy", np.array([1.0, 3.0])[:, None, None] * np.ones((2, 3, 4)))
    problem = CUBE + "equation.f.file = 'v.npy'\nboundary.where = 'z == -1'\nreceivers.points = [[0, 0, 0], [0, 0, 1]]"
    assert cli.arrivals(problem) == pytest.approx([1, 4])
