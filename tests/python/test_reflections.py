"""Reflected waves, against the mirror image of the source."""

import numpy as np
import pytest

import eikomesh
from eikomesh import Curve, Source

NORMAL = np.array([0.2, 1, 0.1])
SHOT = np.array([0.1, 0.2, 0.05])


def height(*coordinates):
    normal = NORMAL[: len(coordinates)] / np.linalg.norm(NORMAL[: len(coordinates)])
    return np.tensordot(normal, coordinates, 1) + 0.4


def image_of(point):
    return point - 2 * height(*point) * NORMAL[: len(point)] / np.linalg.norm(NORMAL[: len(point)])


def dipping(dimension, size, **options):
    """The bed is faster, so its head wave would come first if the wave could enter it."""
    box = [[-1] * dimension, [1] * dimension]
    mesh = eikomesh.triangulate(box=box, size=size, interfaces=[Curve(height, name="bed")])
    return mesh, eikomesh.Solver(mesh, speed=lambda *x: np.where(height(*x) > 0, 1, 3), reflect="bed", **options)


@pytest.mark.parametrize(("dimension", "sizes"), [(2, (0.08, 0.02)), (3, (0.3, 0.15))])
def test_a_dipping_bed_reflects_at_second_order(dimension, sizes):
    errors, counts = [], []
    for size in sizes:
        mesh, solver = dipping(dimension, size)
        solution = solver.solve([SHOT[:dimension]])
        above = height(*mesh.points.T) > -1e-9
        assert np.array_equal(np.isfinite(solution.u), above)
        errors.append(
            np.abs(solution.u - np.linalg.norm(mesh.points - image_of(SHOT[:dimension]), axis=1))[above].mean()
        )
        counts.append(len(mesh.points))
        assert 0.7 < solution.error_estimate[above].mean() / errors[-1] < 4
    assert dimension * np.log(errors[0] / errors[1]) / np.log(counts[1] / counts[0]) > 1.75


def test_a_path_has_both_legs_and_its_derivative_their_length():
    _, solver = dipping(2, 0.04)
    shot, geophone = SHOT[:2], np.array([0.7, 0.5])
    path = solver.solve([shot]).path(geophone)
    length = np.linalg.norm(geophone - image_of(shot))
    assert path[[0, -1]] == pytest.approx(np.array([geophone, shot]))
    assert height(*path.T).min() == pytest.approx(0, abs=1e-9)
    assert np.linalg.norm(np.diff(path, axis=0), axis=1).sum() == pytest.approx(length, abs=1e-4)
    assert solver.linearize([shot], [geophone])[1].sum() == pytest.approx(length, abs=1e-4)


def test_each_source_of_a_table_keeps_to_its_own_side():
    _, solver = dipping(2, 0.04)
    points = np.array([[0.1, 0.2], [0.0, -0.8]])
    times = solver.table(points, points)
    assert np.diag(times) == pytest.approx(2 * np.abs(height(*points.T)) / [1, 3], rel=1e-3)
    assert times[0, 1] == times[1, 0] == np.inf
    with pytest.raises(eikomesh.InputError, match="a source lies on it or beyond it"):
        solver.solve(points)


def test_a_reflected_wave_keeps_its_source_and_what_that_carries():
    mesh, solver = dipping(2, 0.05)
    shots = np.array([[-0.6, 0.3], [0.6, 0.1]])
    solution = solver.solve([Source.point(shots[0], carry=5), Source.point(shots[1], carry=7)])
    lead = np.subtract(*(np.linalg.norm(mesh.points - image_of(shot), axis=1) for shot in shots))
    clear = np.isfinite(solution.u) & (np.abs(lead) > 0.15)
    assert np.array_equal(solution.source[clear], lead[clear] > 0)
    assert solution.carried[clear] == pytest.approx(np.where(lead[clear] > 0, 7, 5), abs=0.01)


def test_a_part_of_the_boundary_reflects_also_on_a_surface():
    flat = eikomesh.triangulate(box=[[0, 0], [2, 1]], size=0.04, interfaces=[Curve([[0, 0], [2, 0]], name="floor")])
    solution = eikomesh.solve(flat, [[0.5, 0.4]], reflect="floor")
    assert solution.u == pytest.approx(np.linalg.norm(flat.points - [0.5, -0.4], axis=1), abs=1e-3)

    plane = eikomesh.triangulate(box=[[0, -1], [2, 1]], size=0.04, interfaces=[[[0, 0], [2, 0]]])
    x, y = plane.points.T
    sheet = eikomesh.Mesh(np.c_[0.6 * x, y, 0.8 * x], plane.cells).with_curves(
        interfaces=[Curve(lambda x, y, z: y, name="seam")]
    )
    solution = eikomesh.solve(sheet, [[0.3, 0.4, 0.4]], reflect="seam")
    assert solution.u[y > 0] == pytest.approx(np.hypot(x - 0.5, y + 0.4)[y > 0], abs=1e-3)


def test_adapting_meets_its_tolerance_on_a_reflection():
    _, solver = dipping(2, 0.1)
    solution = solver.solve([SHOT[:2]], accuracy=1e-4)
    errors = np.abs(solution.u - np.linalg.norm(solution.mesh.points - image_of(SHOT[:2]), axis=1))
    assert solution.adapt.met
    assert errors[np.isfinite(errors)].max() < 2e-4


def test_a_reflector_without_sides_or_without_a_name_is_refused():
    mesh = eikomesh.triangulate(box=[[0, 0], [2, 2]], size=0.2, interfaces=[Curve([[0.5, 1], [1.5, 1]], name="plate")])
    with pytest.raises(eikomesh.InputError, match="paths lead round its end"):
        eikomesh.solve(mesh, [[1, 0.5]], reflect="plate")
    with pytest.raises(eikomesh.InputError, match=r'no group "plat".*plate'):
        eikomesh.Solver(mesh, reflect="plat")


@pytest.mark.parametrize("above", [0.01, 0.1])
def test_the_estimate_sees_the_error_of_a_shot_near_the_reflector(above):
    mesh = eikomesh.triangulate(
        box=[[-1, -1], [1, 1]], size=0.1, interfaces=[Curve([[-1, -0.5], [1, -0.5]], name="bed")]
    )
    shot = [0, above - 0.5]
    solution = eikomesh.solve(mesh, [shot], reflect="bed", accuracy=1e-4, at=[shot])
    assert solution.adapt.met
    assert solution.at(shot) == pytest.approx(2 * above, abs=2e-4)


def test_a_shot_that_is_stopped_before_the_reflector_reaches_nothing():
    _, solver = dipping(2, 0.1, max_value=0.7)
    times = solver.table([[0, -0.2], [0, 0.9]], [[0, -0.2]])
    assert times[:, 0] == pytest.approx([2 * height(0, -0.2), np.inf], abs=0.01)
