"""Arrays in and arrays out."""

import numpy as np
import pytest
import skfmm

import eikomesh


def test_travel_time_agrees_with_scikit_fmm_and_is_nearer_the_truth():
    spacing = (0.025, 0.02)
    y, x = np.indices((41, 61)) * np.reshape(spacing, (2, 1, 1))
    speed = 1 + y
    exact = np.arccosh(1 + ((x - 0.6) ** 2 + (y - 0.5) ** 2) / (2 * 1.5 * speed)) - 0.15
    ours = eikomesh.travel_time(speed, exact, spacing=spacing, interpolate=True)
    theirs = skfmm.travel_time(exact, speed, dx=spacing)
    assert ours.shape == speed.shape
    assert np.abs(ours - theirs).max() < 0.01
    assert np.abs(ours - np.abs(exact)).mean() < np.abs(theirs - np.abs(exact)).mean() / 2


def test_masked_entries_are_obstacles_as_in_scikit_fmm():
    speed = np.ma.MaskedArray(np.ones((41, 41)), False)
    speed[:30, 20] = np.ma.masked
    times = eikomesh.travel_time(speed, [5, 5])
    assert (times.mask == speed.mask).all()
    assert times[5, 35] == pytest.approx(2 * np.hypot(24.5, 14.5) + 1, rel=1e-4)
    phi = np.ma.MaskedArray(np.hypot(*(np.indices(speed.shape) - 5)) - 2, speed.mask)
    assert times[:, 21:].data - 2 == pytest.approx(skfmm.travel_time(phi, speed.data)[:, 21:].data, rel=0.06)


@pytest.mark.parametrize("as_mask", [False, True])
def test_a_volume_keeps_the_order_of_its_axes(as_mask):
    spacing = np.array([1, 2, 0.5])
    offsets = (np.moveaxis(np.indices((4, 5, 6)), 0, -1) - [1, 2, 3]) * spacing
    distance = np.linalg.norm(offsets, axis=-1)
    times = eikomesh.travel_time(np.full((4, 5, 6), 2), distance == 0 if as_mask else [1, 4, 1.5], spacing=spacing)
    assert times == pytest.approx(distance / 2, abs=1e-9)


@pytest.mark.parametrize(
    ("speed", "sources", "options", "words"),
    [
        (np.ones(5), [0], {}, "two or three axes"),
        (np.ones((5, 5)), [0, 0, 0], {}, "2 coordinates"),
        (np.ones((5, 5)), [0, 0], {"spacing": [1, -1]}, "positive"),
        (np.eye(5), [0, 0], {"interpolate": True}, "obstacles"),
    ],
)
def test_bad_grids_are_refused(speed, sources, options, words):
    with pytest.raises(eikomesh.InputError, match=words):
        eikomesh.travel_time(speed, sources, **options)


def test_on_grid_is_nan_outside_the_mesh():
    solution = eikomesh.solve(eikomesh.triangulate(box=[[0, 0], [3, 2]], size=0.5), [0, 0])
    exact = np.hypot(*(np.indices((2, 4)) + 0.5))
    assert solution.on_grid((2, 3)) == pytest.approx(exact[:, :3])
    exact[:, 3] = np.nan
    assert solution.on_grid((2, 4), [[0, 0], [4, 2]]) == pytest.approx(exact, nan_ok=True)


def test_read_raster_agrees_with_vtk(tmp_path):
    pyvista = pytest.importorskip("pyvista")
    image = pyvista.ImageData(dimensions=(5, 4, 3), spacing=(1, 2, 3), origin=(10, 20, 30))
    image.cell_data["a"], image.point_data["b"] = np.arange(24.0), np.arange(60)
    for name in ["v.vti", "v.vtk"]:
        image.save(tmp_path / name)
        values, box = eikomesh.read_raster(tmp_path / name, band="a")
        assert (values == np.arange(24).reshape(2, 3, 4)).all()
        assert box.T.ravel() == pytest.approx(image.bounds)
        values, box = eikomesh.read_raster(tmp_path / name, band="b")
        assert (values == np.arange(60).reshape(3, 4, 5)).all()
        assert box.tolist() == [[9.5, 19, 28.5], [14.5, 27, 37.5]]


@pytest.mark.parametrize("extension", [".vti", ".vtr", ".vts", ".vtk"])
@pytest.mark.parametrize("binary", [False, True])
def test_a_structured_grid_of_vtk_is_a_mesh_with_its_arrays(tmp_path, extension, binary):
    pyvista = pytest.importorskip("pyvista")
    grid = pyvista.ImageData(dimensions=(5, 4, 3), spacing=(1, 2, 3), origin=(10, 20, 30))
    grid = {".vti": grid, ".vts": grid.cast_to_structured_grid()}.get(extension, grid.cast_to_rectilinear_grid())
    grid.cell_data["centre"] = grid.cell_centers().points
    grid.save(tmp_path / f"v{extension}", binary=binary)
    with pytest.warns(Warning, match="hexahedra"):
        mesh = eikomesh.read_mesh(tmp_path / f"v{extension}")
    assert (mesh.points == grid.points).all()
    assert (np.abs(mesh.centroids - mesh.cell_data["centre"]) < [0.5, 1, 1.5]).all()
