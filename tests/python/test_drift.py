"""Wind and currents, against exact times."""

import numpy as np
import pytest

import eikomesh

START = np.array([0.13, 0.21, 0.37])


def time_in_current(offsets, current):
    along, slack = offsets @ current, 1 - current @ current
    return (np.sqrt(along**2 + slack * (offsets**2).sum(-1)) - along) / slack


def time_in_whirlpool(points, start, rate):
    time = np.zeros(len(points))
    for _ in range(60):
        time = np.abs(points @ [1, 1j] - (start @ [1, 1j]) * np.exp(1j * rate * time))
    return time


def whirlpool(size, **options):
    mesh = eikomesh.triangulate(box=[[-1, -1], [1, 1]], level_set=lambda x, y: np.hypot(x, y) - 0.95, size=size)
    return mesh, eikomesh.Solver(mesh, drift=[lambda x, y: -0.7 * y, lambda x, y: 0.7 * x], **options)


@pytest.mark.parametrize(
    ("shape", "current"), [("square", [0.3, 0.4]), ("square", [-0.9, 0.2]), ("cube", [0.3, 0.2, -0.4])]
)
def test_a_constant_current_is_exact_with_its_paths(request, shape, current):
    mesh, current = request.getfixturevalue(shape), np.array(current)
    start, ends = START[: len(current)], np.random.default_rng(1).uniform(0.05, 0.95, (20, len(current)))
    solution = eikomesh.solve(mesh, [start], drift=current)
    assert solution.u == pytest.approx(time_in_current(mesh.points - start, current), abs=1e-7)
    assert solution.at(ends) == pytest.approx(time_in_current(ends - start, current), abs=1e-7)
    straight = (ends - start) / np.linalg.norm(ends - start, axis=1, keepdims=True)
    assert solution.takeoff(ends) == pytest.approx(straight, abs=1e-6)


def test_only_the_part_of_a_current_in_a_surface_counts(square):
    axes = np.array([[0.6, 0, 0.8], [0, 1, 0]])
    sheet = eikomesh.Mesh(square.points @ axes, square.cells)
    current = np.array([0.5, -0.3])
    solution = eikomesh.solve(sheet, [START[:2] @ axes], drift=current @ axes + 2 * np.cross(*axes))
    assert solution.u == pytest.approx(time_in_current(square.points - START[:2], current), abs=1e-7)


def test_a_current_is_exact_behind_a_corner():
    mesh = eikomesh.triangulate(polygon=[[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]], size=0.1)
    current, start, corner, end = map(np.array, ([0.2, -0.5], [1.8, 0.7], [1.0, 1.0], [0.8, 1.9]))
    expected = time_in_current(corner - start, current) + time_in_current(end - corner, current)
    assert eikomesh.solve(mesh, [start], drift=current).at(end) == pytest.approx(expected, abs=1e-8)


def test_a_front_refracts_where_only_the_current_jumps():
    mesh = eikomesh.triangulate(box=[[-1, -1], [1, 1]], size=0.05, interfaces=[[[-1, 0], [1, 0]]])
    start, end, current = np.array([-0.5, -0.6]), np.array([0.4, 0.7]), np.array([0.5, 0])
    crossings = np.linspace(-1, 1, 20001)[:, None] * [1, 0]
    expected = (time_in_current(crossings - start, -current) + time_in_current(end - crossings, current)).min()
    solution = eikomesh.solve(mesh, [start], drift=[lambda x, y: np.where(y > 0, 0.5, -0.5), 0])
    assert solution.at(end) == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize(("scheme", "order"), [("auto", 1.8), ("first-order", 0.3), ("festa-falcone", 0.8)])
def test_a_whirlpool_has_the_order_of_the_scheme_and_its_estimate(scheme, order):
    """First-order errs by h log(1 / h) from a point, and the rays around the source fill much of the coarse mesh."""
    errors = []
    for size in (0.16, 0.02):
        mesh, solver = whirlpool(size, scheme=scheme)
        solution = solver.solve([START[:2]])
        errors.append(np.abs(solution.u - time_in_whirlpool(mesh.points, START[:2], 0.7)).mean())
        assert 0.7 < solution.error_estimate.mean() / errors[-1] < 4
    assert np.log2(errors[0] / errors[1]) / 3 > order


def test_the_rays_derivative_counts_only_the_work_of_the_boat(square):
    ends, current = [[0.9, 0.1], [-0.8, -0.7]], [0.5, 0.2]
    table = lambda f: eikomesh.Solver(square, f=f, drift=current).table([START[:2]], ends)[0]  # noqa: E731
    _, jacobian = eikomesh.Solver(square, drift=current).linearize([START[:2]], ends)
    assert jacobian.sum(axis=1) == pytest.approx((table(1.0001) - table(0.9999)) / 0.0002, rel=1e-6)


def test_a_drift_that_cannot_be_stemmed_is_refused_by_place(square):
    with pytest.raises(eikomesh.InputError, match=r"the drift at \(.*times the speed against it"):
        eikomesh.Solver(square, drift=[lambda x, y: 1.5 * y, 0])
    with pytest.raises(eikomesh.InputError, match="cannot be combined with anisotropy that turns"):
        eikomesh.Solver(square, drift=[0.1, 0], fibres=eikomesh.Fibres([1, lambda x, y: x], 9))


def test_a_map_of_currents_may_have_no_values_on_land():
    speed, current = np.ones((4, 4)), np.full((4, 4), 0.5)
    speed[3, 3], current[3, 3] = 0, np.nan
    speed, current = (eikomesh.Raster(values, [[0, 0], [4, 4]]) for values in (speed, current))
    solution = eikomesh.solve(eikomesh.triangulate(pixels=speed), [[0.5, 1]], speed=speed, drift=[current, 0])
    assert solution.at([3.5, 1]) == pytest.approx(2)
