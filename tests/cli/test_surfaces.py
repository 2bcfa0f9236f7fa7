"""Distances on real surfaces against CGAL's exact geodesics, with fewer sources than `tools/accuracy surfaces`."""

import math

import numpy as np
import pytest
import surfaces


@pytest.mark.parametrize("scheme", ["second-order", "first-order"])
@pytest.mark.parametrize(
    ("name", "time"),
    [
        ("cube-surface", math.sqrt(5)),
        ("cube-face", math.sqrt(2) / 8),
        ("skinny-cap", 1 - math.cos(math.pi / 8)),
        ("needle", 2),
    ],
)
def test_examples_on_coarse_surfaces(cli, root, name, time, scheme):
    report = cli.json("solve", root / f"meshes/hard/meshes/{name}.toml", "--set", f"solver.scheme={scheme}")
    assert report["receivers"][0]["u"] == pytest.approx(time, rel=1e-9)


@pytest.mark.parametrize("times", [0, 2])
@pytest.mark.parametrize("shape", surfaces.CAD_SHAPES)
def test_shapes_as_cad_exports_them_are_exact(shape, times):
    assert np.abs(surfaces.errors_on(surfaces.CAD_SHAPES[shape], times, sources=3)).max() < 1e-4


@pytest.mark.parametrize("name", ["cat_head.obj", "room.off"])
def test_small_public_surfaces_are_exact(data, name):
    assert np.abs(surfaces.errors_on(surfaces.public_surface(data, name), 1, sources=3)).max() < 1e-4


def test_steps_beyond_the_windows_stay_close_on_spot(data):
    errors = np.abs(surfaces.errors_on(surfaces.public_surface(data, "spot.ply"), 0, sources=3))
    assert errors.mean() < 4e-4
    assert errors.max() < 1e-2


def test_fifty_sources_on_spot_give_the_least_of_their_distances(data):
    spot = surfaces.public_surface(data, "spot.ply")
    assert np.abs(surfaces.errors_together(spot, 0, sources=50)).max() < 1e-2
