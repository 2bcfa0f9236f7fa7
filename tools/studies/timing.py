"""What the benchmark's sections share: eikomesh's own runs, and how runs are repeated."""

import importlib
import math
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from cases import Array
from peers import Cells, Result
from program import converge, run

CORES = sorted(os.sched_getaffinity(0))


class Scale(NamedTuple):
    nodes: int  # of the main mesh
    rounds: int


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    """For this process and the programs that it starts."""
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, CORES[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


def race(rounds: int, runners: Mapping[str, Callable[[], Result]], patience: float = math.inf) -> dict[str, Result]:
    """The runners take turns, so that a slow spell of the machine meets them all, and each keeps its best time.

    One that has run for `patience` seconds in all takes no more turns.
    """
    laps: dict[str, list[Result]] = {name: [] for name in runners}
    for _ in range(rounds):
        for name, runner in runners.items():
            if sum(lap.seconds for lap in laps[name]) < patience:
                laps[name].append(runner())
    return {name: min(results, key=lambda result: result.seconds) for name, results in laps.items()}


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
