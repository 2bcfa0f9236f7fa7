"""Seeded random pixels, with a source at the middle. Errors are taken at the corners of the pixels."""

import math
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import peers
from peers import Result
from program import solve_text
from references import at_pixel_corners, cached, extrapolated, pixel_graph

SPEEDS = (1, 3)
WIDTH = 2


class PixelModel:
    """Each solver takes a number of cells along a side, which is a multiple of the even number `pixels`."""

    def __init__(self, pixels: int) -> None:
        self.pixels = pixels
        self.speed = np.random.default_rng(0).uniform(*SPEEDS, (pixels, pixels))
        graph = partial(cached, pixel_graph, self.speed, WIDTH / pixels, (pixels // 2, pixels // 2))
        self.reference = extrapolated(graph, (8, 16), order=2)
        self.doubt = float(np.abs(self.reference.times - self.reference.rougher).mean())

    def fteikpy(self, cells: int) -> Result:
        split = cells // self.pixels
        speed = np.kron(self.speed, np.ones((split, split)))
        times, seconds = peers.fteikpy(speed, WIDTH / cells, np.full(2, WIDTH / 2))
        return Result(times.size, seconds, float(np.abs(times[::split, ::split] - self.reference.times).mean()))

    def eikomesh(self, cells: int) -> Result:
        # The size bounds the longest edge, which is a cell's diagonal.
        problem = f"""
            domain.box = [[0, 0], [{WIDTH}, {WIDTH}]]
            mesh.size = {1.001 * math.sqrt(2) * WIDTH / cells}
            equation.speed = {{ file = "speed.npy" }}
            source.point = [{WIDTH / 2}, {WIDTH / 2}]"""
        with tempfile.TemporaryDirectory() as folder:
            np.save(f"{folder}/speed.npy", self.speed)
            report, result = solve_text(Path(folder), problem, [])
        nodes, reference = at_pixel_corners(result.points, WIDTH / self.pixels, self.reference)
        error = np.abs(result.point_data["u"].ravel()[nodes] - reference.times).mean()
        return Result(report["nodes"], report["seconds"]["mesh"] + report["seconds"]["solve"], float(error))
