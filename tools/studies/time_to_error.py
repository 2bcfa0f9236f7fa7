"""How long each solver takes to reach a given error, on finer and finer meshes or grids of its own."""

import importlib
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import peers
from cases import DIPPING_LAYER, FISHEYE, FISHEYE_3D, SORAVIA, SPEED_GRADIENT, TILTED, WAVY_FIBRES, Case
from peers import Result
from pixel_model import PixelModel
from program import print_table
from timing import Scale, own, own_mesh, race

Solve = Callable[[int], Result]  # with so many cells along a side
Curves = dict[str, list[Result]]

TARGETS = {
    SORAVIA: 6e-5,
    DIPPING_LAYER: 3e-4,
    TILTED: 2e-5,
    SPEED_GRADIENT: 1e-6,
    FISHEYE: 1e-6,
    FISHEYE_3D: 1e-4,
    WAVY_FIBRES: 1e-3,
}
SOLVERS = ["eikomesh", "HamiltonFastMarching", "eikonalfm", "scikit-fmm", "fim-python", "fteikpy"]

# After so many seconds on one level a solver is not run there again, and after one such run it is not refined. That
# holds the table to a few minutes.
PATIENCE = 3.0

# A curve in the picture goes on beyond its target until it has so many points.
LEAST_LEVELS = 5


class Contest(NamedTuple):
    name: str
    target: float
    solvers: dict[str, tuple[Solve, float]]  # each with the most nodes that it is tried on
    coarsest: int
    dimension: int = 2


def solvers_for(case: Case, nodes: int) -> dict[str, tuple[Solve, float]]:
    # fim-python knows no cut, so its mesh only follows Sigma_0.
    uncut = ["degeneracy=", 'interface=[{ level_set = "x" }]'] if case is SORAVIA else []
    solvers: dict[str, tuple[Solve, float]] = {
        "eikomesh": (lambda cells: own(case.example, 4 / cells, meshing=case is not SPEED_GRADIENT), nodes)
    }
    if case.dimension == 2 and peers.is_installed("agd") and peers.is_installed("HFMpy"):
        solvers["HamiltonFastMarching"] = (partial(peers.hamilton_fast_marching, case), 5 * nodes)
    if case.speed and peers.is_installed("eikonalfm"):
        solvers["eikonalfm"] = (partial(peers.eikonalfm, case), 5 * nodes)
    if case.dimension == 2 and case.speed and peers.is_installed("skfmm"):
        solvers["scikit-fmm"] = (partial(peers.scikit_fmm, case), 2 * nodes)
    if case.tensor and peers.is_installed("fimpy"):
        solvers["fim-python"] = (
            lambda cells: peers.fim_python(case, *own_mesh(case.example, 2 / cells, *uncut)),
            nodes / 30,
        )
    return solvers


def contests(nodes: int) -> Iterator[Contest]:
    for case, target in TARGETS.items():
        yield Contest(case.name, target, solvers_for(case, nodes), case.coarsest, case.dimension)
    if peers.is_installed("fteikpy"):
        model = PixelModel(2 * round(math.sqrt(nodes) / 10))
        solvers = {"eikomesh": (model.eikomesh, nodes), "fteikpy": (model.fteikpy, nodes)}
        print(f"The reference of the pixels is good to {model.doubt:.1e} in the mean.\n")
        yield Contest("pixels", model.fteikpy(model.pixels).error, dict(solvers), model.pixels)


def refine_until(contest: Contest, rounds: int) -> Curves:
    def goes_on(results: list[Result], most_nodes: float) -> bool:
        last = results[-1]
        is_wanted = last.error > contest.target or len(results) < LEAST_LEVELS
        return is_wanted and last.seconds < PATIENCE and 0.75 * 2**contest.dimension * last.nodes < most_nodes

    curves: Curves = {name: [] for name in contest.solvers}
    names, cells = list(curves), contest.coarsest
    while names:
        runners = {name: partial(contest.solvers[name][0], cells) for name in names}
        for name, result in race(rounds, runners, PATIENCE).items():
            curves[name].append(result)
        names = [name for name in names if goes_on(curves[name], contest.solvers[name][1])]
        cells *= 2
    return curves


def seconds_to(target: float, results: list[Result]) -> tuple[float, bool]:
    """The time, and whether the target was reached; if not, the time is the longest that was tried."""
    for coarse, fine in zip([results[0], *results], results, strict=False):
        if fine.error <= target:
            share = 1 if coarse is fine else math.log(coarse.error / target) / math.log(coarse.error / fine.error)
            return coarse.seconds * (fine.seconds / coarse.seconds) ** share, True
    return results[-1].seconds, False


def plot(results: Sequence[tuple[Contest, Curves]], path: Path) -> None:
    rows = math.ceil(len(results) / 2)
    figure = importlib.import_module("matplotlib.figure").Figure(figsize=(9, 3 * rows + 0.5), layout="constrained")
    lines = {}
    for number, (contest, curves) in enumerate(results, 1):
        axes = figure.add_subplot(rows, 2, number)
        for name, curve in curves.items():
            seconds, errors = [r.seconds for r in curve], [r.error for r in curve]
            (lines[name],) = axes.loglog(seconds, errors, "o-", color=f"C{SOLVERS.index(name)}", markersize=4)
        lines["target"] = axes.axhline(contest.target, color="grey", linestyle=":")
        axes.set(title=contest.name, xlabel="seconds", ylabel="mean nodal error")
    names = [name for name in [*SOLVERS, "target"] if name in lines]
    figure.legend([lines[name] for name in names], names, loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path)


def rows_of(contest: Contest, curves: Curves) -> Iterator[Sequence[object]]:
    times = {name: seconds_to(contest.target, results) for name, results in curves.items()}

    def describe(name: str) -> str:
        seconds, is_reached = times[name]
        return f"{seconds:.2g}" if is_reached else f"over {seconds:.2g}, at {curves[name][-1].error:.1e}"

    ours, we_reach = times["eikomesh"]
    for name, (theirs, they_reach) in times.items():
        if name != "eikomesh":
            bound = "" if we_reach and they_reach else "over " if we_reach else "under "
            ratio = f"{bound}{float(f'{theirs / ours:.2g}'):g}" if we_reach or they_reach else ""
            yield [contest.name, contest.target, describe("eikomesh"), name, describe(name), ratio]


def time_to_error(scale: Scale, picture: Path | None) -> None:
    results = [(contest, refine_until(contest, scale.rounds)) for contest in contests(scale.nodes)]
    header = ["case", "mean error", "eikomesh, s", "other solver", "its time, s", "times faster"]
    print_table(header, (row for contest, curves in results for row in rows_of(contest, curves)))
    if picture:
        plot(results, picture)
