#!/usr/bin/python3
"""Writes the image, the mask and the heights of an invented basilica, seen from above under a vertical light.

Usage: meshes/building/generate.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

PIXEL_SIZE = 0.25  # In metres, as all lengths here.
ROWS, COLUMNS = 160, 240


def roofs() -> tuple[Array, Array]:
    """The height and the slope of the highest roof over each pixel; both are 0 on the ground."""
    x, y = np.meshgrid((np.arange(COLUMNS) + 0.5) * PIXEL_SIZE, (np.arange(ROWS) + 0.5 - ROWS / 2) * PIXEL_SIZE)
    from_apse = np.hypot(x - 52, y)
    parts = {  # Where each is, its height, its slope.
        "aisles": ((x > 2) & (x < 42) & (abs(y) < 14), 7 + 0.3 * (14 - abs(y)), 0.3),
        "nave": ((x > 2) & (x < 46) & (abs(y) < 6), 20 - abs(y), 1.0),
        "transept": ((abs(x - 46) < 6) & (abs(y) < 18), 20 - abs(x - 46), 1.0),
        "apse": ((x > 52) & (from_apse < 6), 8 + 0.5 * (6 - from_apse), 0.5),
    }
    height, slope = np.zeros_like(x), np.zeros_like(x)
    for footprint, roof, pitch in parts.values():
        on_top = footprint & (roof > height)
        height[on_top], slope[on_top] = roof[on_top], pitch
    return height, slope


def write_pgm(path: Path, brightness: Array) -> None:
    header = f"P5\n{COLUMNS} {ROWS}\n255\n".encode()
    path.write_bytes(header + np.round(255 * brightness).astype(np.uint8).tobytes())


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    height, slope = roofs()
    inside = height > 0
    surrounded = np.all([np.roll(inside, shift, axis) for shift in (-1, 1) for axis in (0, 1)], axis=0)
    write_pgm(folder / "image.pgm", 1 / np.hypot(1, slope))
    write_pgm(folder / "mask.pgm", inside.astype(np.float64))
    np.save(folder / "true.npy", height.astype(np.float32))
    np.save(folder / "silhouette.npy", np.where(inside & ~surrounded, height, np.nan).astype(np.float32))


if __name__ == "__main__":
    main()
