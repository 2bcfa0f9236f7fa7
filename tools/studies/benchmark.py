"""The comparisons of docs/performance.md. Every ratio is between two times of one run on one core."""

import argparse
import importlib
import math
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import numpy as np
import peers
from cases import DIPPING_LAYER, SORAVIA, SPEED_GRADIENT, TILTED, Array, Case
from peers import Cells, Result
from program import CUBE, PROGRAM, command_line, converge, print_table, run

Curves = dict[str, list[Result]]


def size_for(nodes: float) -> float:
    """The mesh size that gives about so many nodes on [-1, 1]^2."""
    return 2.155 / math.sqrt(nodes)


def own(example: str, size: float, *settings: str, meshing: bool = False) -> Result:
    level = converge(example, [size], *settings)["levels"][0]
    return Result(level["nodes"], level["seconds" if meshing else "solve_seconds"], level["mean"])


def own_mesh(example: str, size: float, *settings: str) -> tuple[Array, Cells]:
    with tempfile.TemporaryDirectory() as folder:
        run("mesh", example, [f"mesh.size={size}", *settings], "-o", f"{folder}/mesh.vtu")
        mesh = importlib.import_module("meshio").read(f"{folder}/mesh.vtu")
    cells = mesh.cells[0].data.astype(np.int64)
    return np.ascontiguousarray(mesh.points[:, : cells.shape[1] - 1]), cells


def print_results(results: dict[str, Result], peer: str) -> None:
    base = results[peer].seconds
    rows = ([name, r.nodes, f"{r.seconds:.3g}", r.error, f"{base / r.seconds:.3g}"] for name, r in results.items())
    print_table(["solver", "nodes", "seconds", "mean error", f"times faster than {peer}"], rows)


def same_mesh(nodes: int) -> None:
    """The mesh solvers race on a small mesh, and the winner meets eikomesh on the large one."""
    solvers = {"ttcrpy": (peers.ttcrpy, "ttcrpy.tmesh"), "fim-python": (peers.fim_python, "fimpy")}
    rivals = {name: solve for name, (solve, module) in solvers.items() if peers.is_installed(module)}
    if not rivals:
        return
    for size, settings, coarser in ((size_for(nodes), [], 7), (2.65 / (nodes / 10) ** (1 / 3), CUBE, 3)):
        small = own_mesh(SPEED_GRADIENT.example, coarser * size, *settings)
        fastest = min(rivals, key=lambda name: rivals[name](SPEED_GRADIENT, *small).seconds)
        results = {fastest: rivals[fastest](SPEED_GRADIENT, *own_mesh(SPEED_GRADIENT.example, size, *settings))}
        for scheme in ("first-order", "second-order"):
            results[scheme] = own(SPEED_GRADIENT.example, size, *settings, f"solver.scheme={scheme}")
        print_results(results, fastest)


def same_count(nodes: int) -> None:
    if peers.is_installed("eikonalfm"):
        grid = peers.eikonalfm(SPEED_GRADIENT, 4 * round(math.sqrt(nodes) / 4), order=1, factored=False)
        mesh = own(SPEED_GRADIENT.example, size_for(nodes), "solver.scheme=first-order")
        print_results({"eikonalfm, order 1": grid, "first-order": mesh}, "eikonalfm, order 1")


def refine_until(solve: Callable[[int], Result], target: float, most_nodes: float) -> list[Result]:
    results = [solve(16)]
    while (results[-1].error > target or len(results) < 3) and 3 * results[-1].nodes < most_nodes:
        results.append(solve(16 * 2 ** len(results)))
    return results


def seconds_to(target: float, results: list[Result]) -> tuple[float, bool]:
    """The time, and whether the target was reached; if not, the time is the longest that was tried."""
    for coarse, fine in zip([results[0], *results], results, strict=False):
        if fine.error <= target:
            share = 1 if coarse is fine else math.log(coarse.error / target) / math.log(coarse.error / fine.error)
            return coarse.seconds * (fine.seconds / coarse.seconds) ** share, True
    return results[-1].seconds, False


def rivals_for(case: Case) -> dict[str, Callable[[int], Result]]:
    if case.tensor:
        # It knows no cut, so its mesh only follows Sigma_0.
        uncut = ["degeneracy=", 'interface=[{ level_set = "x" }]'] if case is SORAVIA else []
        on_mesh = {"fim-python": lambda cells: peers.fim_python(case, *own_mesh(case.example, 2 / cells, *uncut))}
        return on_mesh if peers.is_installed("fimpy") else {}
    on_grid: dict[str, tuple[Callable[[Case, int], Result], str]] = {
        "eikonalfm": (peers.eikonalfm, "eikonalfm"),
        "scikit-fmm": (peers.scikit_fmm, "skfmm"),
    }
    return {name: partial(solve, case) for name, (solve, module) in on_grid.items() if peers.is_installed(module)}


def time_to_error(nodes: int) -> dict[str, Curves]:
    curves: dict[str, Curves] = {}
    rows = []
    for case, target in ((SORAVIA, 6e-5), (DIPPING_LAYER, 3e-4), (TILTED, 2e-5), (SPEED_GRADIENT, 1e-6)):

        def solve(cells: int, case: Case = case) -> Result:
            return own(case.example, 4 / cells, meshing=case is not SPEED_GRADIENT)

        curves[case.example] = {"eikomesh": refine_until(solve, target, nodes)}
        ours, _ = seconds_to(target, curves[case.example]["eikomesh"])
        for name, rival in rivals_for(case).items():
            results = curves[case.example][name] = refine_until(rival, target, nodes / 10 if case.tensor else 5 * nodes)
            theirs, reached = seconds_to(target, results)
            more = "" if reached else "over "
            rows.append(
                [case.example, target, f"{ours:.2g}", name, f"{more}{theirs:.2g}", f"{more}{theirs / ours:.1f}"]
            )
    print_table(["case", "mean error", "eikomesh, s", "other solver", "its time, s", "times faster"], rows)
    return curves


def plot(curves: dict[str, Curves], path: Path) -> None:
    figure = importlib.import_module("matplotlib.figure").Figure(figsize=(9, 6.5), layout="constrained")
    for axes, (example, solvers) in zip(figure.subplots(2, 2).flat, curves.items(), strict=True):
        for name, results in solvers.items():
            axes.loglog([r.seconds for r in results], [r.error for r in results], "o-", label=name)
        axes.set(title=example, xlabel="seconds", ylabel="mean nodal error")
        axes.legend()
    figure.savefig(path)


def peak_bytes(command: list[str]) -> int:
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise subprocess.CalledProcessError(status, command)
    return 1024 * usage.ru_maxrss


def against_itself(nodes: int) -> None:
    def rows(output: str) -> Iterable[list[str]]:
        example, size = SPEED_GRADIENT.example, size_for(nodes)
        step = 0.00625 * math.sqrt(1e6 / nodes)
        sweep, plain = map(float, subprocess.check_output([PROGRAM.with_name("plain_iteration"), str(step)]).split())
        yield [f"festa-falcone on Test 2 at size {step:.3g}", "plain iteration", f"{plain / sweep:.3g} times faster"]

        solved = run("solve", example, [f"mesh.size={size}"], "-o", output)["seconds"]
        refined = run("mesh", example, [f"mesh.size={size}", "mesh.lattice=false"], "-o", output)["seconds"]
        yield [f"meshing {nodes} nodes", "plain refinement", f"{refined['mesh'] / solved['mesh']:.3g} times faster"]
        yield [
            "writing the VTU",
            "meshing and solving",
            f"{solved['write'] / (solved['mesh'] + solved['solve']):.2f} of it",
        ]

        small, large = (own(example, size_for(count)) for count in (nodes / 10, nodes * 10))
        growth = (large.seconds / large.nodes) / (small.seconds / small.nodes)
        yield [f"time per node at {large.nodes} nodes", f"{small.nodes} nodes", f"{growth:.2f} times as long"]

        peak = peak_bytes(command_line("solve", example, [f"mesh.size={size / 2}"], "-o", output))
        yield [f"peak memory of solve at {4 * nodes} nodes", "", f"{peak / (4 * nodes):.0f} bytes a node"]

    with tempfile.TemporaryDirectory() as folder:
        print_table(["what", "against", "result"], rows(f"{folder}/out.vtu"))


def main() -> None:
    sections = {"mesh": same_mesh, "grid": same_count, "error": time_to_error, "itself": against_itself}
    parser = argparse.ArgumentParser(prog="tools/benchmark", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; all by default")
    parser.add_argument("--nodes", type=int, default=1_000_000, help="of the main mesh; all other sizes follow it")
    parser.add_argument("--plot", type=Path, help="where to draw error against time")
    arguments = parser.parse_args()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    for name in arguments.sections or sections:
        if name not in sections:
            parser.error(f"there is no section {name}")
        if name == "error" and arguments.plot:
            plot(time_to_error(arguments.nodes), arguments.plot)
        else:
            sections[name](arguments.nodes)


if __name__ == "__main__":
    main()
