"""The scheme's derivative, against central differences of the times in random directions."""

import numpy as np
import pytest

import eikomesh
from eikomesh import Fibres, Raster, Solver

BOX = [[-1, -1], [1, 1]]
SHOTS = np.array([[-0.71, -0.13, 0.21], [0.33, 0.62, -0.3]])
STEP = 1e-6
BOUNDS = {"first-order": 1e-5, "auto": 1e-3}


def smooth(points):
    return 1 + 0.2 * np.sin(2 * points[:, 0]) * np.cos(points[:, 1]) + 0.1 * points[:, -1]


def rough(shape):
    return np.random.default_rng(3).uniform(0.6, 1.4, shape)


# What the gradient is by, the values on a mesh, and the solver's arguments for them.
CASES = {
    "smooth cells": ("f", lambda mesh: smooth(mesh.centroids), lambda x: {"f": x}),
    "rough cells": ("speed", lambda mesh: rough(len(mesh.cells)), lambda x: {"speed": x}),
    "smooth nodes": ("f", lambda mesh: smooth(mesh.points), lambda x: {"f": x}),
    "rough nodes": ("f", lambda mesh: rough(len(mesh.points)), lambda x: {"f": x}),
    "pixels": ("f", lambda mesh: rough((30, 30)), lambda x: {"f": Raster(x, BOX)}),
    "linear pixels": ("speed", lambda mesh: 4 + rough((8, 8)), lambda x: {"speed": Raster(x, BOX, interpolate=True)}),
    "tensors": ("tensor", lambda mesh: np.outer(smooth(mesh.centroids), [1.3, 1.1, 0.3]), lambda x: {"tensor": x}),
    "sigma": ("sigma", lambda mesh: np.array([[1.3, 0.2], [-0.1, 0.9]]), lambda x: {"sigma": x}),
    "fibres": (
        "fibres",
        lambda mesh: np.c_[smooth(mesh.centroids), mesh.centroids[:, 0]],
        lambda x: {"fibres": Fibres(x, 1.4)},
    ),
    "drift": ("drift", lambda mesh: 0.25 * mesh.points[:, ::-1] + 0.1, lambda x: {"drift": x}),
    "f under a drift": ("f", lambda mesh: smooth(mesh.points), lambda x: {"f": x, "drift": [0.3, 0.2]}),
}


def mismatch(times_of, values, gradient_for):
    """The median over three directions, relative to the gradient's length. One may cross a kink of the times."""
    random = np.random.default_rng(1)
    observed = times_of(values) - random.uniform(0.5, 1, times_of(values).shape)
    value, gradient = gradient_for(observed)
    assert gradient.shape == values.shape

    def misfit(x):
        return ((times_of(x) - observed) ** 2).sum() / 2

    assert value == pytest.approx(misfit(values), rel=1e-12)
    directions = random.normal(size=(3, *values.shape))
    errors = [
        (misfit(values + STEP * d) - misfit(values - STEP * d)) / (2 * STEP) - (gradient * d).sum() for d in directions
    ]
    return np.median(np.abs(errors)) / np.linalg.norm(gradient)


def field_mismatch(mesh, case, **options):
    by, values_on, arguments = CASES[case]
    shots, ends = SHOTS[:, : mesh.points.shape[1]], mesh.centroids[:: len(mesh.cells) // 12]

    def gradient_for(observed):
        solver = Solver(mesh, **arguments(values_on(mesh)), **options)
        value, gradient = solver.misfit(shots, ends, observed, derivative="scheme", by=by)
        return value, gradient.direction if by == "fibres" else gradient

    return mismatch(lambda x: Solver(mesh, **arguments(x), **options).table(shots, ends), values_on(mesh), gradient_for)


@pytest.mark.parametrize("scheme", BOUNDS)
@pytest.mark.parametrize("case", CASES)
def test_the_gradient_by_a_field_in_the_plane(square, case, scheme):
    assert field_mismatch(square, case, scheme=scheme) < BOUNDS[scheme]


@pytest.mark.parametrize("scheme", BOUNDS)
@pytest.mark.parametrize("case", ["rough cells", "drift"])
def test_the_gradient_by_a_field_in_a_volume(case, scheme):
    mesh = eikomesh.triangulate(box=[[-1, -1, -1], [1, 1, 1]], size=0.4)
    assert field_mismatch(mesh, case, scheme=scheme) < BOUNDS[scheme]


def test_the_gradient_on_a_surface(square):
    x, y = square.points.T
    hills = eikomesh.Mesh(np.c_[x, y, 0.3 * np.sin(2 * x) * np.cos(y)], square.cells)
    shots, ends, f = hills.centroids[[100, 700]], hills.centroids[::97], smooth(hills.points)
    gradient_for = lambda observed: Solver(hills, f=f).misfit(shots, ends, observed, derivative="scheme")  # noqa: E731
    assert mismatch(lambda x: Solver(hills, f=x).table(shots, ends), f, gradient_for) < 1e-3


@pytest.mark.parametrize("scheme", BOUNDS)
def test_the_gradient_by_the_places_and_the_start_values(square, scheme):
    solver, ends = Solver(square, speed=lambda x, y: 2 + y, scheme=scheme), square.centroids[::97]

    def times_of(events):
        return solver.table([eikomesh.Source.point(event[:2], g=event[2]) for event in events], ends)

    def gradient_for(observed):
        sources = [eikomesh.Source.point(event[:2], g=event[2]) for event in SHOTS]
        value, gradients = solver.misfit(sources, ends, observed, derivative="scheme", by=["sources", "g"])
        return value, np.c_[gradients["sources"], gradients["g"]]

    assert mismatch(times_of, SHOTS, gradient_for) < BOUNDS[scheme]


@pytest.mark.parametrize("speed", [1.0, 2.0, lambda x, y: 2 + y])
def test_a_number_or_a_function_counts_as_given_on_the_cells(square, speed):
    times, jacobian = Solver(square, speed=speed).linearize(SHOTS[:, :2], [[0.8, -0.7]], derivative="scheme")
    on_cells = speed(*square.centroids.T) if callable(speed) else np.full(len(square.cells), speed)
    assert jacobian @ on_cells == pytest.approx(-times.ravel(), rel=BOUNDS["auto"])


def test_the_jacobian_gives_the_gradient_on_any_threads(square):
    solver, ends = Solver(square, f=smooth(square.points)), square.centroids[::97]
    times, jacobian = solver.linearize(SHOTS[:, :2], ends, derivative="scheme")
    one, two = (solver.misfit(SHOTS[:, :2], ends, times - 1, derivative="scheme", threads=n)[1] for n in (1, 2))
    assert np.array_equal(one, two)
    assert jacobian.sum(axis=0) == pytest.approx(one, abs=1e-7)


@pytest.mark.parametrize(
    ("arguments", "by", "cause"),
    [
        ({"scheme": "festa-falcone"}, "f", "not known for festa-falcone"),
        ({"fibres": Fibres([1, lambda x, y: x], 9)}, "f", "steps along the flow"),
        ({"fibres": Fibres([1, lambda x, y: x], 1.5)}, "fibres", "not a formula"),
        ({"f": 2}, "tensor", "has only f, sources, g"),
    ],
)
def test_what_has_no_such_derivative_is_refused_by_name(square, arguments, by, cause):
    with pytest.raises(eikomesh.InputError, match=cause):
        Solver(square, **arguments).misfit([[0, 0]], [[0.5, 0.5]], [[1]], derivative="scheme", by=by)
