"""Signed sources, carried fields, gradients and takeoff directions."""

import numpy as np
import pytest

import eikomesh
from eikomesh import Source

RADIUS = 0.55


def sphere(*coordinates):
    return sum(each**2 for each in coordinates) - RADIUS**2


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


@pytest.mark.parametrize(("dimension", "sizes"), [(2, (0.08, 0.02)), (3, (0.25, 0.125))])
def test_a_signed_distance_has_second_order_up_to_the_contour(dimension, sizes):
    errors, counts = [], []
    for size in sizes:
        mesh = eikomesh.triangulate(box=[[-1] * dimension, [1] * dimension], size=size)
        solution = eikomesh.solve(mesh, Source.level_set(sphere, signed=True))
        exact = np.linalg.norm(mesh.points, axis=1) - RADIUS
        errors.append(np.abs(solution.u - exact)[np.abs(exact) < size].mean())
        counts.append(len(exact))
        normals, offsets = unit(np.random.default_rng(0).normal(size=(21, dimension))), np.linspace(-size, size, 21)
        points = normals * (RADIUS + offsets[:, None])
        assert solution.at(points) == pytest.approx(offsets, abs=size**2 / 2)
        assert solution.gradient_at(points) == pytest.approx(normals, abs=1.5 * size)
    assert dimension * np.log(errors[0] / errors[1]) / np.log(counts[1] / counts[0]) > 1.8


def test_a_negative_time_has_its_path_and_its_derivatives(square):
    solver, source = eikomesh.Solver(square, f=2), Source.level_set(lambda x, y: x - 0.23, signed=True)
    assert solver.solve(source).path([-0.5, 0.1])[-1] == pytest.approx([0.23, 0.1], abs=1e-6)
    for derivative in ("ray", "scheme"):
        times, jacobian = solver.linearize(source, [[-0.5, 0.1], [0.8, 0]], derivative=derivative)
        assert times[0] == pytest.approx([-1.46, 1.14])
        assert jacobian.sum(axis=1) == pytest.approx([-0.73, 0.57], rel=1e-4)


def test_a_signed_source_takes_no_start_value(square):
    with pytest.raises(eikomesh.InputError, match="a signed source starts at 0"):
        eikomesh.solve(square, Source.level_set(sphere, g=1, signed=True))


@pytest.mark.parametrize("scheme", ["auto", "first-order", "festa-falcone"])
def test_a_field_is_carried_along_the_radii(scheme):
    errors = []
    for size in (0.08, 0.02):
        mesh = eikomesh.triangulate(box=[[-1, -1], [1, 1]], size=size)
        solution = eikomesh.solve(mesh, Source.level_set(sphere, carry=lambda x, y: x), scheme=scheme)
        far = np.linalg.norm(mesh.points, axis=1) > 0.2
        errors.append(np.abs(solution.carried[far] - RADIUS * unit(mesh.points[far])[:, 0]).mean())
    assert errors[1] < min(errors[0] / 2.5, 3e-3)


def test_each_source_carries_its_own_field_and_none_is_mixed(cube):
    sources = [Source.boundary(where=lambda x, y, z: x == 0, carry=lambda x, y, z: y + z), Source.point([1, 0.5, 0.5])]
    solution = eikomesh.solve(cube, sources)
    wall = solution.source == 0
    # Where the two fronts meet, a node takes the value of a neighbour.
    errors = np.abs(solution.carried[wall] - cube.points[wall, 1:].sum(1))
    assert np.mean(errors < 1e-9) > 0.8
    assert errors.max() < 0.3
    assert np.isnan(solution.carried[~wall]).all()
    assert eikomesh.solve(cube, sources[1]).carried is None


def test_a_field_is_carried_on_a_surface_and_along_turning_fibres(square):
    x, y = square.points.T
    roof = eikomesh.Mesh(np.c_[x, y, 0.5 * x], square.cells)
    line = Source.polyline([[0, -1, 0], [0, 1, 0]], carry=lambda x, y, z: y)
    assert eikomesh.solve(roof, line).carried == pytest.approx(y, abs=1e-5)
    turning = eikomesh.solve(square, Source.point([0, 0], carry=3), fibres=eikomesh.Fibres([1, lambda x, y: x], 6))
    assert (turning.carried == 3).all()


def test_directions_in_a_speed_gradient_are_those_of_circles():
    mesh = eikomesh.triangulate(box=[[-1, -1], [1, 1]], size=0.04)
    solution = eikomesh.solve(mesh, [[0, 0]], speed=lambda x, y: 2 + y)
    points = np.random.default_rng(0).uniform(-0.6, 0.6, (30, 2))
    x, y = points.T
    centres, sides = (x**2 + (y + 2) ** 2 - 4) / (2 * x), np.sign(x)[:, None]
    assert solution.takeoff(points) == pytest.approx(unit(np.c_[2 + 0 * x, centres]) * sides, abs=3e-3)
    assert solution.gradient_at(points) == pytest.approx(
        unit(np.c_[y + 2, centres - x]) * sides / (2 + y[:, None]), abs=1e-4
    )


def test_the_takeoff_is_the_ray_and_the_gradient_the_normal_under_anisotropy(cube):
    tensor, start, end = np.diag([4.0, 1, 2]), np.array([0.2, 0.3, 0.1]), np.array([0.9, 0.8, 0.7])
    solution = eikomesh.solve(cube, [start], tensor=tensor)
    assert solution.takeoff(end) == pytest.approx(unit(end - start), abs=1e-6)
    assert solution.gradient_at(end) == pytest.approx(np.linalg.solve(tensor, end - start) / solution.at(end), abs=1e-5)
    assert np.isnan([solution.takeoff([2, 2, 2]), solution.gradient_at([2, 2, 2])]).all()


def test_the_gradient_beside_a_contour_keeps_the_kinks_of_the_medium_and_of_other_sources(square):
    plane = Source.level_set(lambda x, y: x - 0.03, signed=True)
    drifting = eikomesh.solve(square, plane, drift=[0.5, 0])
    assert drifting.gradient_at([[0.02, 0], [0.04, 0]]) == pytest.approx(np.array([[2, 0], [2 / 3, 0]]), abs=1e-6)
    assert eikomesh.solve(square, [plane, [0.9, 0.03]]).gradient_at([0.9, 0.05]) == pytest.approx([0, 1], abs=1e-4)
    with pytest.raises(eikomesh.InputError, match="g may not be negative"):
        eikomesh.solve(square, [plane, Source.point([0.9, 0], g=-0.5)])


@pytest.mark.filterwarnings("error")
def test_a_receiver_on_its_source_has_a_row_of_zeros_and_no_warning():
    mesh = eikomesh.triangulate(box=[[-1, -1], [1, 1]], size=0.15)
    times, jacobian = eikomesh.Solver(mesh, speed=lambda x, y: 2 + y).linearize([[0.1, 0.1]], [[0.1, 0.1]])
    assert [times[0, 0], jacobian.sum()] == pytest.approx([0, 0])
