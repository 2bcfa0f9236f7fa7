#!/usr/bin/python3
"""Recovers the slow body of cross-well.toml from its travel times, by Gauss-Newton steps. See docs/tomography.md.

Usage: meshes/cross-well/invert.py [PROGRAM]

PROGRAM is eikomesh; the default is build/eikomesh. The recovered slowness goes to model.npy in the current folder.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import meshio
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

PROBLEM = Path(__file__).resolve().parents[1] / "cross-well.toml"
PROGRAM = sys.argv[1] if len(sys.argv) > 1 else str(PROBLEM.parents[1] / "build/eikomesh")
PIXEL, ROWS, COLUMNS = 5.0, 32, 20
NOISE = 0.02  # Milliseconds.
SMOOTHING = 4.0  # Metres.
STEPS = 4


def eikomesh(command: str, *arguments: str | Path) -> None:
    subprocess.run([PROGRAM, command, PROBLEM, "--quiet", *arguments], check=True)


def read_times(path: Path) -> Array:
    return np.loadtxt(path, delimiter=",", skiprows=1, usecols=2)


def forward(model: Array, folder: Path) -> tuple[Array, Array]:
    """The times through a slowness for each pixel, and their derivatives with respect to it."""
    np.save(folder / "model.npy", model)
    medium = ["--set", "equation.speed=", "--set", f"equation.f={{file='{folder / 'model.npy'}'}}"]
    eikomesh("table", *medium, "-o", folder / "times.csv", "--jacobian", folder / "jacobian.mtx")
    eikomesh("mesh", *medium, "-o", folder / "mesh.vtu")
    times = read_times(folder / "times.csv")

    # The matrix has a column for each cell, and the cells of a pixel share its slowness.
    mesh = meshio.read(folder / "mesh.vtu")
    x, y, _ = mesh.points[mesh.cells[0].data].mean(axis=1).T
    pixel_of_cell = (y // PIXEL * COLUMNS + x // PIXEL).astype(int)
    rows, cells, values = np.loadtxt(folder / "jacobian.mtx", skiprows=2).T
    jacobian = np.zeros((len(times), model.size))
    np.add.at(jacobian, (rows.astype(int) - 1, pixel_of_cell[cells.astype(int) - 1]), values)
    return times, jacobian


def roughness() -> Array:
    """The matrix of the sum of squared differences between neighbouring pixels."""
    down, across = (np.diff(np.eye(count), axis=0) for count in (ROWS, COLUMNS))
    total = np.kron(down.T @ down, np.eye(COLUMNS)) + np.kron(np.eye(ROWS), across.T @ across)
    return total.astype(np.float64)


def main() -> None:
    y, x = (np.indices((ROWS, COLUMNS)) + 0.5) * PIXEL
    rock = 1 / (2 + y / 400)
    penalty = SMOOTHING**2 * roughness()
    model = rock.copy()

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        eikomesh("table", "-o", folder / "observed.csv")
        observed = read_times(folder / "observed.csv")
        observed += np.random.default_rng(1).normal(0, NOISE, len(observed))
        for step in range(STEPS + 1):
            times, jacobian = forward(model, folder)
            residual = observed - times
            print(f"step {step}: the times are off by {np.sqrt(np.mean(residual**2)):.3f} ms")
            if step < STEPS:
                pull = jacobian.T @ residual - penalty @ (model - rock).ravel()
                model += np.linalg.solve(jacobian.T @ jacobian + penalty, pull).reshape(model.shape)

    np.save("model.npy", model)
    loss = 100 * (1 - rock / model)
    peak = loss.argmax()
    print(f"the speed is lowest at ({x.flat[peak]}, {y.flat[peak]}), by {loss.max():.1f}%")
    for row in loss.reshape(ROWS // 2, 2, COLUMNS).mean(axis=1):
        print("|" + "".join(f"{percent:2.0f}" if percent >= 1.5 else " ." for percent in row) + " |")


if __name__ == "__main__":
    main()
