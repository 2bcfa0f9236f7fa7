"""The references of `tools/accuracy real` on cases with exact answers, and quick versions of its comparisons."""

import math
from functools import partial

import meshio
import numpy as np
import pytest
import real_input
from references import extrapolated, fibre_graph, pixel_graph
from visibility import shortest_distances


def test_the_visibility_graph_goes_round_a_hole_and_along_walls():
    vertices = np.array([[0, 0], [4, 0], [4, 4], [0, 4], [1, 1], [3, 1], [3, 3], [1, 3]], dtype=float)
    segments = np.array([[first + k, first + (k + 1) % 4] for first in (0, 4) for k in range(4)])
    exact = {
        (0.5, 4): math.hypot(0.5, 2),
        (2, 3): math.sqrt(2) + 1,
        (3, 2): math.sqrt(2) + 3,
        (4, 2): 2 * math.sqrt(2) + 2,
        (4, 0): math.sqrt(2) + math.hypot(3, 1),
        (2, 2): math.inf,
    }
    distances = shortest_distances(vertices, segments, np.array([1e-9, 2.0]), np.array(list(exact)))
    assert distances == pytest.approx(list(exact.values()), rel=1e-7)


def test_the_graph_in_pixels_finds_the_direct_and_the_head_wave():
    speed = np.repeat([[1.0], [3.0]], 5, axis=0) * np.ones(60)
    reference = extrapolated(partial(pixel_graph, speed, 2.0, (0, 0)), (8, 16), order=2)
    offset = 2.0 * np.arange(61)
    assert reference.times[0] == pytest.approx(np.minimum(offset, offset / 3 + 20 * math.sqrt(8 / 9)), rel=3e-4)


def test_the_graph_in_fibres_is_never_early_and_converges(cli):
    cli.run("mesh", cli.write("cube.toml", "domain.box = [[0, 0, 0], [1, 1, 1]]\nmesh.size = 0.4"), "-o", "cube.vtu")
    mesh = meshio.read(cli.folder / "cube.vtu")
    fibre, offsets = np.array([0.8, 0.36, -0.48]), mesh.points[1:] - mesh.points[0]
    exact = np.sqrt((offsets**2).sum(axis=1) - (1 - 1 / 9) * (offsets @ fibre) ** 2)
    fibres = np.random.default_rng(0).choice([-2, 1], (len(mesh.points), 1)) * fibre
    graph = partial(fibre_graph, mesh.points, mesh.cells_dict["tetra"], fibres, np.array([3.0, 1.0]), 0)
    coarse, fine = (graph(divisions)[1:] / exact - 1 for divisions in (3, 6))
    assert fine.min() > -1e-12
    assert fine.mean() < coarse.mean() / 2


def test_lake_superior_has_the_distances_of_its_visibility_graph(data):
    errors = np.abs(real_input.compare(real_input.lake(data), "mesh.size=0.008").errors)
    assert errors.mean() < 5e-4
    assert errors.max() < 5e-3


def test_marmousi_has_the_times_of_a_graph_in_its_pixels(data):
    errors = np.abs(real_input.compare(real_input.marmousi(data, (4, 8))).errors)
    assert errors.mean() < 1e-3
    assert errors.max() < 1e-2


def test_the_ventricle_approaches_a_graph_in_its_fibres(data):
    """The fibres turn by over 60 degrees along a tenth of the edges, so neither side is better than a few percent."""
    case = real_input.ventricle(data, (4, 6))
    coarse, fine = (np.abs(real_input.compare(case, f"mesh.subdivide={times}").errors).mean() for times in (0, 1))
    assert fine < coarse < 0.12
    assert fine < 0.04


def test_the_signs_of_the_ventricles_fibres_change_nothing(cli, data):
    mesh = meshio.read(data / "meshes/crtdemo_mesh_oriented.vtk")
    fibres = real_input.read_fibres(data / "meshes/crtdemo_f0_oriented.vtk", mesh.points)

    def times(signs):
        meshio.Mesh(mesh.points, mesh.cells, {"fibre": signs * fibres}).write(cli.folder / "heart.vtu")
        cli.solve(f"""
            mesh = {{ file = "heart.vtu", subdivide = 1 }}
            equation.fibres = {{ direction = {{ array = "fibre" }}, along = 0.6, across = 0.2 }}
            source.point = {mesh.points[0].tolist()}""")
        return meshio.read(cli.folder / "problem.vtu").point_data["u"]

    assert times(np.random.default_rng(0).choice([-1, 1], (len(fibres), 1))) == pytest.approx(times(1), rel=1e-9)
