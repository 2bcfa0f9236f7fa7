"""Each way to state a medium, a source or a problem gives the exact solution."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import eikomesh
from eikomesh import Fibres, Source


def radii(mesh, centre=0):
    return np.linalg.norm(mesh.points - centre, axis=1)


def test_the_main_job(square, tmp_path):
    mesh = eikomesh.Mesh(square.points, square.cells)
    receivers = np.array([[0.3, 0.4], [-0.6, 0.8]])
    solution = eikomesh.solve(mesh, f=np.full(len(mesh.cells), 2.0), sources=[[0.0, 0.0]])

    assert_allclose(solution.u, 2 * radii(mesh), atol=1e-6)
    assert_allclose(solution.at(receivers), [1, 2], rtol=1e-6)
    assert_allclose(solution.gradient * radii(mesh)[:, None], 2 * mesh.points, atol=1e-4)
    assert_array_equal(solution.f, 2)
    path = solution.path(receivers[0])
    assert_allclose(path[[0, -1]], [receivers[0], [0, 0]], atol=1e-9)
    assert np.linalg.norm(np.diff(path, axis=0), axis=1).sum() == pytest.approx(0.5, rel=1e-3)
    solution.write(tmp_path / "out.vtu")
    assert_array_equal(eikomesh.read_mesh(tmp_path / "out.vtu").point_data["u"], solution.u)


@pytest.mark.parametrize(("scheme", "error"), [("second-order", 2e-3), ("first-order", 0.05), ("festa-falcone", 0.15)])
def test_each_scheme_solves_a_speed_gradient(square, scheme, error):
    solution = eikomesh.solve(square, [0, 0], speed=lambda x, y: 2 + y, scheme=scheme)
    assert solution.scheme == scheme
    assert_allclose(solution.u, np.arccosh(1 + radii(square) ** 2 / (4 * (2 + square.points[:, 1]))), atol=error)


def test_every_form_of_a_field_means_the_same(square):
    nodes, cells = np.full(len(square.points), 4.0), np.full(len(square.cells), 4.0)
    mesh = eikomesh.Mesh(square.points, square.cells, point_data={"p": nodes}, cell_data={"c": cells})
    raster = eikomesh.Raster(np.full((2, 3), 4), [[-1, -1], [1, 1]])
    for speed in (4, nodes, cells, cells[:, None], "p", "c", raster, lambda x, y: 4, lambda x, y: 4 + 0 * x):
        assert_allclose(eikomesh.solve(mesh, [0, 0], speed=speed).u, radii(mesh) / 4, atol=1e-6)


def test_a_raster_is_indexed_by_y_then_x():
    raster = eikomesh.Raster([[1, 2, 3], [4, 5, 6]], [[0, 0], [3, 2]])
    mesh = eikomesh.triangulate(pixels=raster)
    x, y = np.floor(mesh.centroids).T
    assert_array_equal(eikomesh.solve(mesh, [0, 0], f=raster).f, 1 + x + 3 * y)


def test_every_form_of_anisotropy_means_the_same(square):
    sigma = np.array([[2.4, -0.6], [1.8, 0.8]])  # Speed 3 along (0.8, 0.6), and 1 across.
    b = sigma @ sigma.T
    cells, nodes = len(square.cells), len(square.points)
    exact = np.linalg.norm(square.points @ np.linalg.inv(sigma).T, axis=1)
    for medium in (
        {"sigma": sigma},
        {"sigma": [[2.4, lambda x, y: -0.6], [np.full(cells, 1.8), 0.8]]},
        {"sigma": np.broadcast_to(sigma[..., None], (2, 2, cells))},
        {"sigma": np.tile(sigma, (cells, 1, 1))},
        {"sigma": np.tile(sigma, (cells, 1, 1)).tolist()},
        {"sigma": np.tile(sigma.ravel(), (nodes, 1))},
        {"tensor": b},
        {"tensor": np.tile([b[0, 0], b[1, 1], b[0, 1]], (cells, 1))},
        {"tensor": np.tile([b[0, 0], b[1, 1], 1, b[0, 1], 0, 0], (cells, 1))},
        {"fibres": Fibres([4, 3], along=3)},
        {"fibres": Fibres(np.tile([4, 3], (cells, 1)), along=3, across=1)},
    ):
        assert_allclose(eikomesh.solve(square, [0, 0], **medium).u, exact, atol=1e-5)


def test_a_single_field_is_a_multiple_of_the_identity(cube):
    for medium in ({"sigma": 2}, {"tensor": 4}, {"tensor": np.full(len(cube.cells), 4)}):
        assert_allclose(eikomesh.solve(cube, [0, 0, 0], **medium).u, radii(cube) / 2, atol=1e-5)


def test_the_jump_of_the_papers_second_test(cut_square):
    solution = eikomesh.solve(
        cut_square, Source.boundary(), f=lambda x, y: np.where(x > 0, 2, 1), sigma=[[lambda x, y: x, 0], [0, 1]]
    )
    assert_allclose(solution.at([[-0.01, 0.5], [0.01, 0.5], [0.7, 0]]), [0.5, 1, -2 * np.log(0.7)], rtol=5e-3)


def test_each_kind_of_source(square):
    x, y = square.points.T
    left = np.flatnonzero(x == -1)
    for source, exact in (
        (Source.point([0.11, 0.2], g=3), 3 + radii(square, [0.11, 0.2])),
        (Source.polyline([[0.13, -1], [0.13, 1]]), abs(x - 0.13)),
        (Source.level_set(y - 0.21), abs(y - 0.21)),
        (Source.boundary(1, where=lambda x, y: x < -1 + 1e-9), 2 + x),
        (Source.nodes(left[[0, -1]], g=[0.5, 0.25]), None),
        (Source.group(1, g=7), 7),
    ):
        if exact is None:
            exact = np.minimum(
                0.5 + radii(square, square.points[left[0]]), 0.25 + radii(square, square.points[left[-1]])
            )
        assert_allclose(eikomesh.solve(square, source).u, exact, atol=1e-3)


def test_sources_are_numbered_in_their_order(square):
    source = eikomesh.solve(square, [[-0.5, 0], Source.point([0.5, 0])]).source
    clear = abs(square.points[:, 0]) > 0.01
    assert_array_equal(source[clear], square.points[clear, 0] > 0)


def test_unreached_is_inf_and_outside_is_nan(square):
    solution = eikomesh.solve(square, [0, 0], max_value=0.5)
    assert_allclose(solution.at([[[0.3, 0], [0.9, 0], [2, 0]]]), [[0.3, np.inf, np.nan]], rtol=1e-6)
    assert isinstance(solution.at([0.3, 0]), float)
    assert solution.at([]).shape == (0,)
    with pytest.warns(eikomesh.EikomeshWarning) as caught:
        paths = solution.paths([[0.3, 0], [0.9, 0], [2, 0]])
    assert [len(path) > 0 for path in paths] == [True, False, False]
    assert ["outside" in str(warning.message) for warning in caught] == [True, False]


def test_the_solvers_warnings_point_at_the_caller(square):
    with pytest.warns(eikomesh.EikomeshWarning, match="g is not attained") as caught:
        eikomesh.solve(square, [[0, 0], Source.boundary(5)])
    assert caught[0].filename == __file__


def test_tables_and_their_derivatives(square):
    sources = np.array([[-0.9, -0.5], [-0.9, 0.4]])
    receivers = np.array([[0.9, -0.7], [0.9, 0.1], [0.8, 0.6]])
    distances = np.linalg.norm(sources[:, None] - receivers, axis=2)
    solver = eikomesh.Solver(square, f=2)
    assert_allclose(solver.table(sources, receivers), 2 * distances, rtol=1e-6)
    assert_array_equal(solver.table(sources, receivers, threads=1), solver.table(sources, receivers))

    times, jacobian = solver.linearize(sources, receivers)
    assert jacobian.shape == (6, len(square.cells))
    assert_allclose(jacobian @ np.ones(len(square.cells)), distances.ravel(), rtol=1e-3)

    weights = np.arange(6.0).reshape(2, 3)
    value, gradient = solver.misfit(sources, receivers, times - 0.1, weights)
    assert value == pytest.approx(0.5 * 15 * 0.01)
    assert_allclose(gradient, jacobian.T @ (0.1 * weights.ravel()), atol=1e-12)


def test_a_table_may_call_python_from_its_threads(square):
    sources = [Source.point([x, 0], g=lambda x, y: x) for x in np.linspace(-0.9, 0.9, 16)]
    assert_allclose(eikomesh.Solver(square).table(sources, [[1, 0]]), 1, rtol=1e-6)


def test_a_problem_file_with_overrides(root):
    problem = eikomesh.Problem(
        root / "meshes/soravia.toml",
        {"mesh.size": np.float64(0.1), "receivers": {"points": np.array([[0.7, 0]]), "names": ['a "b"\\']}},
    )
    solution = problem.solve()
    assert solution.mesh is problem.mesh
    assert problem.receiver_names == ('a "b"\\',)
    assert np.abs(solution.u - problem.exact).mean() < 2e-3
    assert_allclose(solution.at(problem.receivers), [-2 * np.log(0.7)], rtol=5e-3)
    assert_allclose(problem.solver.table(problem.sources, problem.receivers), [[-2 * np.log(0.7)]], rtol=5e-3)
    assert eikomesh.Problem(root / "meshes/soravia.toml", {"exact": None}).exact is None


def test_shading_recovers_a_roof():
    rows = np.arange(21)[:, None] + np.zeros(30)
    known = np.where((rows == 0) | (rows == 20), 0, np.nan)
    brightness = np.full(rows.shape, 0.8)  # A slope of 0.75.
    heights = eikomesh.shape_from_shading(brightness, heights=known, pixel_size=2)
    assert_allclose(heights, 1.5 * np.minimum(rows, 20 - rows), atol=1e-9)
    as_bytes = eikomesh.shape_from_shading(np.full(rows.shape, 204, np.uint8), heights=known, pixel_size=2)
    assert_allclose(as_bytes, heights, atol=1e-9)
    assert_array_equal(np.isnan(eikomesh.shape_from_shading(brightness, mask=rows < 10)), rows >= 10)
