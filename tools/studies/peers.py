"""Other solvers, each with its best settings. Their times include their set-up, but not the sampling of the medium."""

import importlib
import time
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from cases import Array, Case
from numpy.typing import NDArray

Cells = NDArray[np.int64]

# How many cells around a source HamiltonFastMarching starts from straight rays, where fewer than ten serve it best.
SEED_RADII = {"fisheye": 2, "wavy-fibres": 5}


class Result(NamedTuple):
    nodes: int
    seconds: float
    error: float  # mean over the nodes that it reached


@cache
def is_installed(module: str) -> bool:
    try:
        importlib.import_module(module)
    except ImportError as error:
        print(f"{module} is left out: {error}\n")
        return False
    return True


def measure(case: Case, points: Array, solve: Callable[[], Any]) -> Result:
    start = time.perf_counter()
    times = solve()
    seconds = time.perf_counter() - start
    exact = case.exact(points)
    errors = np.abs(np.asarray(times).reshape(exact.shape) - exact)
    return Result(exact.size, seconds, float(errors[np.isfinite(errors)].mean()))


def grid_of(case: Case, cells: int) -> Array:
    """The nodes of a grid over the case's box, with so many cells along x."""
    lines = [np.linspace(-1, 1, cells + 1)] * case.dimension
    lines[1] = np.linspace(-case.height, case.height, round(case.height * case.stretch * cells) + 1)
    return np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)


def eikonalfm(case: Case, cells: int, order: int = 2, factored: bool = True) -> Result:
    assert case.speed and case.source
    module = importlib.import_module("eikonalfm")
    points = grid_of(case, cells)
    speed, spacing = case.speed(points), (2 / cells,) * case.dimension
    source = tuple(round((coordinate + 1) * cells / 2) for coordinate in case.source)
    if not factored:
        return measure(case, points, lambda: module.fast_marching(speed, source, spacing, order))
    radius = np.linalg.norm(points - case.source, axis=-1)
    return measure(case, points, lambda: radius * module.factored_fast_marching(speed, source, spacing, order))


def scikit_fmm(case: Case, cells: int) -> Result:
    """It starts from a contour, so it is given a small circle and the time to reach it."""
    assert case.speed and case.source
    module = importlib.import_module("skfmm")
    points = grid_of(case, cells)
    speed, radius = case.speed(points), 3 / cells
    circle = np.linalg.norm(points - case.source, axis=-1) - radius
    lead = radius / float(case.speed(np.array(case.source)))
    return measure(case, points, lambda: lead + np.sign(circle) * module.travel_time(circle, speed, dx=2 / cells))


def source_nodes(case: Case, points: Array) -> tuple[Cells, Array]:
    """The boundary, or the node nearest to the source with its exact time."""
    if case.source is None:
        nodes = np.flatnonzero(np.abs(points).max(axis=1) > 1 - 1e-12)
    else:
        nodes = np.linalg.norm(points - np.pad(case.source, (0, points.shape[1] - 2)), axis=1).argmin(keepdims=True)
    return nodes, case.exact(points[nodes])


def hamilton_fast_marching(case: Case, cells: int) -> Result:
    """Of order 2. A point source is factored out over the whole grid, and starts the nodes near it.

    Under turning fibres the medium at the source says little of the rest, and factoring only adds error.
    """
    if case.source is None:
        cells += 1  # Test 2's error halves with no node on Sigma_0.
    points = grid_of(case, cells)
    margin = (points[1, 1] - points[0, 0]) / 2
    model = "Riemann2" if case.tensor else "Isotropic2"
    problem = importlib.import_module("agd.Eikonal").dictIn(
        {"model": model, "order": 2, "exportValues": 1, "verbosity": 0}
    )
    problem.SetRect(np.stack([points[0, 0] - margin, points[-1, -1] + margin], axis=1), dims=points.shape[:2])
    nodes = points.reshape(-1, 2)
    problem["seeds"] = nodes[source_nodes(case, nodes)[0]]
    is_turning = False
    if case.tensor:
        metric = np.moveaxis(np.linalg.inv(case.tensor(nodes) + 1e-12 * np.eye(2)), 0, -1)
        is_turning = not (metric == metric[..., :1]).all()
        metric = metric.reshape(2, 2, *points.shape[:2]) if is_turning else metric[..., 0]
        problem["metric"] = importlib.import_module("agd.Metrics").Riemann(metric)
    else:
        assert case.speed
        problem["speed"] = case.speed(points)
    if case.source is not None:
        problem["seedRadius"] = min(SEED_RADII.get(case.name, 10), cells / 8)
        problem["factoringRadius"] = 0 if is_turning else 2 * cells
    return measure(case, points, lambda: problem.Run()["values"])


def fteikpy(speed: Array, side: float, source: Array) -> tuple[Array, float]:
    """The times at the corners of square pixels, and the seconds taken. More than two sweeps gain 2% of the error."""
    module = importlib.import_module("fteikpy")
    module.Eikonal2D(np.ones((2, 2)), (1.0, 1.0)).solve(np.ones(2))  # It is compiled on its first call.
    start = time.perf_counter()
    times = module.Eikonal2D(speed, (side, side)).solve(source, nsweep=2).grid
    return times, time.perf_counter() - start


def ttcrpy(case: Case, points: Array, cells: Cells) -> Result:
    """Its sweeps stop at a change of 1e-3, which saves a third or more of its time and adds little error."""
    assert case.speed
    module = importlib.import_module("ttcrpy.tmesh")
    slowness = 1 / case.speed(points[cells].mean(axis=1))
    nodes, start = source_nodes(case, points)

    def solve() -> Any:
        options = {"n_threads": 1, "cell_slowness": True, "method": "FSM", "tt_from_rp": False, "eps": 1e-3}
        mesh = (module.Mesh2d if points.shape[1] == 2 else module.Mesh3d)(points, cells, **options)
        mesh.raytrace(points[nodes], points[nodes], slowness=slowness)
        return start + mesh.get_grid_traveltimes()[: len(points)]

    return measure(case, points, solve)


def fim_python(case: Case, points: Array, cells: Cells) -> Result:
    module = importlib.import_module("fimpy")
    centres = points[cells].mean(axis=1)
    if case.tensor:
        tensors = case.tensor(centres)
    else:
        assert case.speed
        tensors = case.speed(centres)[:, None, None] ** 2 * np.eye(points.shape[1])
    nodes, start = source_nodes(case, points)

    # It refuses eigenvalues below 1e-4, so a singular tensor is lifted a little and time is rescaled.
    unit = 150
    lifted = unit**2 * (tensors + 1e-8 * np.eye(points.shape[1]))

    def solve() -> Any:
        solver = module.create_fim_solver(points, cells, lifted, precision=np.float64, device="cpu")
        return unit * solver.comp_fim(nodes, start / unit)

    return measure(case, points, solve)
