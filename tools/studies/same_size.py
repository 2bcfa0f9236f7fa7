"""eikomesh and other solvers on the same mesh, or on as many nodes."""

import math
from collections.abc import Callable
from functools import partial

import peers
from cases import SPEED_GRADIENT
from peers import Result
from program import CUBE, print_table
from timing import Scale, own, own_mesh, race, size_for

EXAMPLE = SPEED_GRADIENT.example


def print_results(results: dict[str, Result], peer: str) -> None:
    base = results[peer].seconds
    rows = ([name, r.nodes, f"{r.seconds:.3g}", r.error, f"{base / r.seconds:.3g}"] for name, r in results.items())
    print_table(["solver", "nodes", "seconds", "mean error", f"times faster than {peer}"], rows)


def same_mesh(scale: Scale) -> None:
    """The mesh solvers race on a small mesh, and the winner meets eikomesh on the large one."""
    solvers = {"ttcrpy": (peers.ttcrpy, "ttcrpy.tmesh"), "fim-python": (peers.fim_python, "fimpy")}
    rivals = {name: solve for name, (solve, module) in solvers.items() if peers.is_installed(module)}
    if not rivals:
        return
    for size, settings, coarser in ((size_for(scale.nodes), [], 7), (2.65 / (scale.nodes / 10) ** (1 / 3), CUBE, 3)):
        small = own_mesh(EXAMPLE, coarser * size, *settings)
        fastest = min(rivals, key=lambda name: rivals[name](SPEED_GRADIENT, *small).seconds)
        runners: dict[str, Callable[[], Result]] = {
            fastest: partial(rivals[fastest], SPEED_GRADIENT, *own_mesh(EXAMPLE, size, *settings))
        }
        for scheme in ("first-order", "second-order"):
            runners[scheme] = partial(own, EXAMPLE, size, *settings, f"solver.scheme={scheme}")
        print_results(race(scale.rounds, runners), fastest)


def same_count(scale: Scale) -> None:
    if not peers.is_installed("eikonalfm"):
        return
    cells = 4 * round(math.sqrt(scale.nodes) / 4)
    runners = {
        "eikonalfm, order 1": partial(peers.eikonalfm, SPEED_GRADIENT, cells, order=1, factored=False),
        "first-order": partial(own, EXAMPLE, size_for(scale.nodes), "solver.scheme=first-order"),
    }
    print_results(race(scale.rounds, runners), "eikonalfm, order 1")
