"""Meshing, and meshes to and from files, pickles, meshio and PyVista."""

import pickle

import meshio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import eikomesh
from eikomesh import Mesh, Source


def measures(mesh):
    edges = mesh.points[mesh.cells[:, 1:]] - mesh.points[mesh.cells[:, :1]]
    return np.abs(np.linalg.det(edges)) / (2 if mesh.cells.shape[1] == 3 else 6)


def test_each_kind_of_domain(tmp_path):
    hole = [[1, 1], [2, 1], [2, 2], [1, 2]]
    (tmp_path / "shape.wkt").write_text("POLYGON ((0 0, 4 0, 0 4, 0 0))")
    corner = Mesh(np.vstack([np.zeros(3), 3 * np.eye(3)]), [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])
    for domain, measure, error in (
        ({"box": [[0, 0], [3, 3]], "holes": [hole]}, 8, 1e-12),
        ({"polygon": [[0, 0], [6, 0], [0, 6]], "holes": np.array([hole])}, 17, 1e-12),
        ({"box": [[-3, -3], [3, 3]], "level_set": lambda x, y: np.hypot(x, y) - 2}, 4 * np.pi, 0.03),
        ({"box": [[0, 0, 0], [2, 2, 2]], "level_set": lambda x, y, z: z - 1.1}, 4.4, 0.03),
        ({"file": tmp_path / "shape.wkt"}, 8, 1e-12),
        ({"surface": corner}, 4.5, 0.01),
    ):
        assert measures(eikomesh.triangulate(**domain, size=0.6)).sum() == pytest.approx(measure, rel=error)


def test_interfaces_part_regions_and_sizes_bound_edges():
    curve = eikomesh.Curve(lambda x, y: y - 0.3, size=0.03)
    mesh = eikomesh.triangulate(box=[[0, 0], [1, 1]], size=lambda x, y: 0.1 + 0.1 * x, interfaces=[curve])
    assert sorted(measures(mesh)[mesh.regions == region].sum() for region in (1, 2)) == pytest.approx([0.3, 0.7])
    assert np.linalg.norm(np.diff(mesh.points[mesh.cells], axis=1), axis=2).max() <= 0.2
    assert np.isclose(mesh.points[:, 1], 0.3).sum() > 1 / 0.03


def test_a_mesh_of_ones_own_can_be_cut_and_subdivided():
    mesh = Mesh([[0, 0], [1, 0], [1, 1], [0, 1]], [[0, 1, 2], [0, 2, 3]], regions=[5, 7])
    finer = mesh.with_curves(degeneracies=[[[0, 0], [1, 1]]]).subdivided()
    assert len(finer.points) == 12
    assert_array_equal(finer.regions, [5] * 4 + [7] * 4)


def test_flat_cells_are_refused_or_repaired():
    points, cells = [[0, 0], [1, 0], [2, 0], [0, 1]], [[0, 1, 3], [0, 1, 2]]
    with pytest.warns(eikomesh.EikomeshWarning):
        with pytest.raises(eikomesh.InputError, match="repair=True"):
            Mesh(points, cells)
        assert_array_equal(Mesh(points, cells, repair=True).cells, cells[:1])


def test_points_keep_their_plane(square):
    x, y = square.points.T
    raised = Mesh(np.column_stack([x, y, np.full_like(x, 5)]), square.cells)
    assert eikomesh.solve(raised, [0, 0]).at([0.3, 0.4, 5]) == pytest.approx(0.5)
    upright = Mesh(np.column_stack([x, 0 * x, y]), square.cells)
    assert eikomesh.solve(upright, [0, 0, 0]).at([0.3, 0, 0.4]) == pytest.approx(0.5)
    with pytest.raises(eikomesh.InputError, match="sources"):
        eikomesh.solve(upright, [0, 0])


def through_a_file(mesh, folder):
    mesh.write(folder / "mesh.vtu")
    return eikomesh.read_mesh(folder / "mesh.vtu")


def through_a_pickle(mesh, _):
    return pickle.loads(pickle.dumps(mesh))


def through_meshio(mesh, _):
    return Mesh.from_meshio(mesh.to_meshio())


def through_pyvista(mesh, _):
    pytest.importorskip("pyvista")
    return Mesh.from_pyvista(mesh.to_pyvista())


@pytest.mark.parametrize("trip", [through_a_file, through_a_pickle, through_meshio, through_pyvista])
def test_a_round_trip_loses_nothing(trip, cut_square, cube, tmp_path):
    data = {"point_data": {"é": cube.points}, "cell_data": {"c": cube.centroids[:, 0]}}
    for mesh in (cut_square, Mesh(cube.points, cube.cells, regions=np.arange(len(cube.cells)) % 3, **data)):
        back = trip(mesh, tmp_path)
        for name in ("points", "cells", "regions"):
            assert_array_equal(getattr(back, name), getattr(mesh, name))
        np.testing.assert_equal(dict(back.point_data), dict(mesh.point_data))
        np.testing.assert_equal(dict(back.cell_data), dict(mesh.cell_data))

    # If the cut were lost, its sides would be boundary, where u is 0.
    solution = eikomesh.solve(trip(cut_square, tmp_path), Source.boundary(), sigma=[[lambda x, y: x, 0], [0, 1]])
    assert solution.at([0.01, 0.5]) == pytest.approx(0.5, rel=1e-2)


def test_meshios_quadrilaterals_and_named_groups():
    given = meshio.Mesh(
        [[0, 0], [1, 0], [2, 0], [0, 1], [1, 1], [2, 1]],
        [("line", [[0, 3]]), ("quad", [[0, 1, 4, 3], [1, 2, 5, 4]])],
        cell_data={"gmsh:physical": [[1], [1, 2]], "slowness": [[0], [2, 3]]},
        field_data={"inlet": np.array([1, 1]), "rock": np.array([1, 2])},
    )
    with pytest.warns(eikomesh.EikomeshWarning, match="split"):
        mesh = Mesh.from_meshio(given)
    solution = eikomesh.solve(mesh, Source.group("inlet"), f="slowness")
    assert_allclose(solution.to_meshio().point_data["u"], [0, 2, 5, 0, 2, 5], atol=1e-9)
    with pytest.raises(eikomesh.InputError, match="dimension"):
        eikomesh.solve(mesh, Source.group(1))
    assert_array_equal(eikomesh.solve(mesh, Source.group(1, dimension=1), f="slowness").u, solution.u)


def test_pyvistas_surfaces_and_grids():
    pyvista = pytest.importorskip("pyvista")
    sphere = Mesh.from_pyvista(pyvista.Icosphere(radius=1, nsub=3))
    grid = eikomesh.solve(sphere, [0, 0, 1]).to_pyvista()
    assert_allclose(grid.active_scalars, np.arccos(np.clip(grid.points[:, 2], -1, 1)), atol=0.02)
    with pytest.warns(eikomesh.EikomeshWarning, match="split"):
        block = Mesh.from_pyvista(pyvista.ImageData(dimensions=(3, 4, 5)))
    assert measures(block).sum() == pytest.approx(24)


def test_stations_on_a_level_set_are_in_its_mesh():
    mesh = eikomesh.triangulate(box=[[-1, -1], [1, 1]], level_set=lambda x, y: y + x**2 / 2, size=0.2)
    x = np.linspace(-0.9, 0.9, 13)
    stations = np.column_stack([x, -(x**2) / 2])
    solution = eikomesh.solve(mesh, stations[1])
    assert_allclose(solution.at(stations), np.linalg.norm(stations - stations[1], axis=1), atol=2e-4)
    assert np.isnan(solution.at(stations + np.array([0, 0.005]))).all()
