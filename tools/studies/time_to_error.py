"""How long each solver takes to reach a given error, on finer and finer meshes or grids of its own."""

import importlib
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

import peers
from cases import DIPPING_LAYER, SORAVIA, SPEED_GRADIENT, TILTED, Case
from peers import Result
from program import print_table
from timing import Scale, own, own_mesh, race

Solve = Callable[[int], Result]  # with so many cells along a side
Curves = dict[str, list[Result]]

TARGETS = {SORAVIA: 6e-5, DIPPING_LAYER: 3e-4, TILTED: 2e-5, SPEED_GRADIENT: 1e-6}
SOLVERS = ["eikomesh", "HamiltonFastMarching", "eikonalfm", "scikit-fmm", "fim-python"]


def solvers_for(case: Case, nodes: int) -> dict[str, tuple[Solve, float]]:
    """Each with the most nodes that it is tried on."""
    # fim-python knows no cut, so its mesh only follows Sigma_0.
    uncut = ["degeneracy=", 'interface=[{ level_set = "x" }]'] if case is SORAVIA else []
    solvers: dict[str, tuple[Solve, float]] = {
        "eikomesh": (lambda cells: own(case.example, 4 / cells, meshing=case is not SPEED_GRADIENT), nodes)
    }
    if peers.is_installed("agd") and peers.is_installed("HFMpy"):
        solvers["HamiltonFastMarching"] = (partial(peers.hamilton_fast_marching, case), 5 * nodes)
    if case.speed and peers.is_installed("eikonalfm"):
        solvers["eikonalfm"] = (partial(peers.eikonalfm, case), 5 * nodes)
    if case.speed and peers.is_installed("skfmm"):
        solvers["scikit-fmm"] = (partial(peers.scikit_fmm, case), 2 * nodes)
    if case.tensor and peers.is_installed("fimpy"):
        solvers["fim-python"] = (
            lambda cells: peers.fim_python(case, *own_mesh(case.example, 2 / cells, *uncut)),
            nodes / 30,
        )
    return solvers


def refine_until(target: float, solvers: dict[str, tuple[Solve, float]], rounds: int) -> Curves:
    curves: Curves = {name: [] for name in solvers}
    cells = 8
    while solvers:
        for name, result in race(rounds, {name: partial(solve, cells) for name, (solve, _) in solvers.items()}).items():
            curves[name].append(result)
        solvers = {
            name: (solve, most_nodes)
            for name, (solve, most_nodes) in solvers.items()
            if (curves[name][-1].error > target or len(curves[name]) < 5) and 3 * curves[name][-1].nodes < most_nodes
        }
        cells *= 2
    return curves


def seconds_to(target: float, results: list[Result]) -> tuple[float, bool]:
    """The time, and whether the target was reached; if not, the time is the longest that was tried."""
    for coarse, fine in zip([results[0], *results], results, strict=False):
        if fine.error <= target:
            share = 1 if coarse is fine else math.log(coarse.error / target) / math.log(coarse.error / fine.error)
            return coarse.seconds * (fine.seconds / coarse.seconds) ** share, True
    return results[-1].seconds, False


def plot(curves: dict[Case, Curves], path: Path) -> None:
    figure = importlib.import_module("matplotlib.figure").Figure(figsize=(9, 7), layout="constrained")
    lines = {}
    for axes, (case, solvers) in zip(figure.subplots(2, 2).flat, curves.items(), strict=True):
        for name, results in solvers.items():
            seconds, errors = [r.seconds for r in results], [r.error for r in results]
            (lines[name],) = axes.loglog(seconds, errors, "o-", color=f"C{SOLVERS.index(name)}", markersize=4)
        lines["target"] = axes.axhline(TARGETS[case], color="grey", linestyle=":")
        axes.set(title=case.example, xlabel="seconds", ylabel="mean nodal error")
    names = [name for name in [*SOLVERS, "target"] if name in lines]
    figure.legend([lines[name] for name in names], names, loc="outside upper center", ncols=len(names), frameon=False)
    figure.savefig(path)


def time_to_error(scale: Scale, picture: Path | None) -> None:
    curves = {
        case: refine_until(target, solvers_for(case, scale.nodes), scale.rounds) for case, target in TARGETS.items()
    }
    rows = []
    for case, target in TARGETS.items():
        times = {name: seconds_to(target, results) for name, results in curves[case].items()}
        ours, is_reached = times.pop("eikomesh")
        if not is_reached:
            rows.append([case.example, target, f"over {ours:.2g}", "", "", ""])
            continue
        for name, (theirs, reached) in times.items():
            more = "" if reached else "over "
            rows.append(
                [case.example, target, f"{ours:.2g}", name, f"{more}{theirs:.2g}", f"{more}{theirs / ours:.1f}"]
            )
    print_table(["case", "mean error", "eikomesh, s", "other solver", "its time, s", "times faster"], rows)
    if picture:
        plot(curves, picture)
