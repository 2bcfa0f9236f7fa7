"""Rasters in formulas, and results on grids."""

import math

import numpy as np
import pytest
import rasterio
from rasterio.transform import Affine

STRIP = "domain.box = [[0, 0], [4, 3]]\nmesh.size = 0.5\nsource.point = [0, 1]\n"


def distances(shape):
    """From (0, 1, 0) to the centres of unit pixels."""
    centres = np.indices(shape)[::-1] + 0.5
    centres[1] -= 1
    return np.linalg.norm(centres, axis=0)


def test_a_geotiff_comes_back_on_the_same_map(cli):
    place = {"crs": "EPSG:32616", "transform": Affine(10, 0, 500_000, 0, -5, 4_000_100)}
    with rasterio.open(cli.folder / "v.tif", "w", width=12, height=8, count=1, dtype="uint8", **place) as file:
        file.write(np.full((1, 8, 12), 4, "uint8"))
    problem = """domain.box = [[500000, 4000060], [500100, 4000100]]
        equation.speed.file = 'v.tif'
        source.point = [500012, 4000071]"""
    cli.solve(problem, "--grid", "u.tif")
    with rasterio.open(cli.folder / "u.tif") as file:
        assert file.crs == place["crs"]
        assert file.transform.almost_equals(place["transform"])
        u = file.read(1, masked=True)
    x, y = place["transform"] * (np.indices((8, 12))[::-1] + 0.5)
    assert (u.mask == (x > 500_100)).all()
    assert u.compressed() == pytest.approx((np.hypot(x - 500_012, y - 4_000_071) / 4)[~u.mask], rel=1e-6)


@pytest.mark.parametrize(
    ("keys", "layout"),
    [("", np.asarray), (", transpose = true", np.transpose), (", origin = 'top'", np.flipud)],
)
def test_an_array_comes_back_in_its_own_layout(cli, keys, layout):
    np.save(cli.folder / "v.npy", layout(np.ones((3, 4))))
    cli.solve(STRIP + f"equation.speed = {{ file = 'v.npy'{keys} }}", "--grid", "u.npy")
    assert np.load(cli.folder / "u.npy") == pytest.approx(layout(distances((3, 4))))


def test_a_volume_is_sampled_on_a_stated_shape_and_its_vti_is_a_raster_again(cli):
    block = "domain.box = [[0, 0, 0], [4, 3, 2]]\nmesh.size = 1\nsource.point = [0, 1, 0]\n"
    cli.solve(block, "--grid", "u.npy", "--grid-shape", "4,3,2")
    assert np.load(cli.folder / "u.npy") == pytest.approx(distances((2, 3, 4)))
    cli.solve(block, "--grid", "u.vti", "--grid-shape", "4,3,2")
    corner = "domain.box = [[3, 2, 0], [4, 3, 1]]\nsource.point = [3, 2, 0]\nreceivers.points = [[4, 2, 0]]\n"
    assert cli.arrivals(corner + "mesh.size = 0.5\nequation.f.file = 'u.vti'") == pytest.approx([math.sqrt(14.75)])
    assert "x-y plane" in cli.refusal("solve", "problem.toml", "--grid", "u.tif")


@pytest.mark.parametrize(
    ("flags", "words"),
    [([], "--grid-shape"), (["--grid-shape", "4,3,2"], "2 numbers"), (["--grid-shape", "99999,99999"], "limit")],
)
def test_a_grid_that_cannot_be_is_refused(cli, flags, words):
    assert words in cli.refusal("solve", cli.write("a.toml", STRIP), "--grid", "u.npy", *flags)


def test_a_named_raster_is_a_term_of_a_formula(cli):
    np.save(cli.folder / "v.npy", [[1, 1, 3, 3]])
    problem = STRIP + "fields.v.file = 'v.npy'\nformulas.w = 'v + 1'\nequation.f = '2 * w'\nreceivers.points = [[4, 1]]"
    assert cli.arrivals(problem, "--set", "interface.points=[[2, 0], [2, 3]]") == pytest.approx([24], rel=1e-6)
    assert "rename" in cli.refusal("solve", "problem.toml", "--set", "constants.v=1")


def test_stations_on_a_real_elevation_model_are_in_the_volume_under_it(cli, data):
    heights = np.load(data / "fields/jacksboro_fault_dem.npy")
    rows, columns = heights.shape
    pixels = np.random.default_rng(1).integers(5, min(rows, columns) - 5, (40, 2))
    stations = np.column_stack([(pixels[:, ::-1] + 0.5) * 30, heights[tuple(pixels.T)]])
    problem = f"""fields.ground = {{ file = '{data}/fields/jacksboro_fault_dem.npy', interpolate = true }}
        domain = {{ box = [[0, 0, -2000], [{30 * columns}, {30 * rows}, 1500]], level_set = 'z - ground' }}
        mesh.size = 500
        source.point = [6000, 5000, -1900]
        receivers.points = {stations.tolist()}"""
    report = cli.solve(problem)
    assert report["measure"] == pytest.approx(900 * (heights + 2000.0).sum(), rel=5e-3)
    times = [receiver["u"] for receiver in report["receivers"]]
    assert times == pytest.approx(np.linalg.norm(stations - [6000, 5000, -1900], axis=1), rel=5e-3)
