"""Convergence studies."""

from __future__ import annotations

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from . import _native
from ._arguments import FilePath, floats, whole_number
from ._errors import InputError
from ._problem import Problem
from ._work import run, thread_count


@dataclass(frozen=True)
class Level:
    """One mesh of a study.

    Attributes:
        size: The mesh size.
        nodes: The number of nodes.
        l1: The integral of the error.
        mean: The mean error at the nodes.
        linf: The largest.
        order_l1: Against the level before; NaN for the first.
        order_linf: Likewise.
        estimate: The mean estimated error, unless the problem turns that off.
        seconds: The time to mesh and to solve.
    """

    size: float
    nodes: int
    l1: float
    mean: float
    linf: float
    order_l1: float
    order_linf: float
    estimate: float | None
    seconds: float


@dataclass(frozen=True)
class Study:
    """What `converge` returns. It prints as a table.

    Attributes:
        levels: From coarse to fine.
        order_l1: Fitted over all levels.
        order_linf: Likewise.
        reference_size: Without [exact], the size of the mesh whose solution stands in for it.
    """

    levels: tuple[Level, ...]
    order_l1: float
    order_linf: float
    reference_size: float | None

    def __str__(self) -> str:
        def order(value: float) -> str:
            return " " * 6 if math.isnan(value) else f"{value:6.2f}"

        rows = [f"{'size':>9} {'nodes':>9} {'L1':>10} {'order':>6} {'max':>10} {'order':>6}"]
        rows += [
            f"{level.size:9.4g} {level.nodes:9} {level.l1:10.3e} {order(level.order_l1)} "
            f"{level.linf:10.3e} {order(level.order_linf)}"
            for level in self.levels
        ]
        return "\n".join(rows)


def converge(
    problem: Problem | FilePath,
    *,
    levels: int | None = None,
    sizes: ArrayLike | None = None,
    threads: int | None = None,
) -> Study:
    """Solves a problem file on finer and finer meshes and measures the errors, as the command `converge` does.

    Args:
        problem: A `Problem`, or its path.
        levels: So many sizes, which start at the problem's own and halve; by default 4, or 3 in a volume.
        sizes: The mesh sizes, in place of `levels`.
        threads: At most so many threads work on it.
    """
    if levels is not None and sizes is not None:
        raise InputError("give levels or sizes, not both")
    given = problem if isinstance(problem, Problem) else Problem(problem)
    count = 0 if levels is None else whole_number(levels, "levels", 1, 20)
    chosen = None if sizes is None else floats(sizes, "sizes").ravel().tolist()
    meter = _native.Meter()
    rows, order_l1, order_linf, reference_size = run(
        lambda: _native.converge(given._native, chosen, count, meter),
        thread_count(threads) or given._threads,
        "converging",
        meter,
    )
    return Study(tuple(Level(*row) for row in rows), order_l1, order_linf, reference_size)
