"""Arrays in and arrays out, for problems that live on a grid."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import floats, instance
from ._errors import InputError
from ._fields import Raster
from ._mesher import triangulate
from ._solver import Scheme, solve
from ._sources import Source


def travel_time(
    speed: ArrayLike,
    sources: ArrayLike,
    *,
    spacing: ArrayLike = 1.0,
    interpolate: bool = False,
    scheme: Scheme = "auto",
    max_value: float = math.inf,
    threads: int | None = None,
) -> NDArray[Any]:
    """The time from the sources to each entry of a 2D or 3D array of speeds, in an array of the same shape.

    Entry [i, j] lies at (i * spacing[0], j * spacing[1]), and is the centre of its pixel. The time is inf where no path
    arrives. A masked array gives a masked array, in which those entries are masked.

    Args:
        speed: The speeds. A masked entry, or a 0, is an obstacle.
        sources: A point or a list of points, with coordinates in the order of the array's axes. Or an array of the
            shape of `speed`: the front then starts where that changes sign or, if it is boolean, at its true entries.
        spacing: The distance between entries: a number, or one for each axis.
        interpolate: The speed is linear between the entries, rather than constant in each pixel. That is more accurate
            where it is smooth, and cannot be combined with obstacles.
        scheme: As for `Solver`.
        max_value: The front stops at this time.
        threads: At most so many threads work on it.
    """
    is_masked = isinstance(speed, np.ma.MaskedArray)
    speeds = floats(np.where(speed.mask, 0, speed.data) if isinstance(speed, np.ma.MaskedArray) else speed, "speed")
    if speeds.ndim not in (2, 3) or speeds.size == 0:
        raise InputError(f"speed has shape {speeds.shape}; it must have two or three axes, and some entries")
    steps = floats(spacing, "spacing")
    if steps.shape not in ((), (speeds.ndim,)) or not np.all((steps > 0) & np.isfinite(steps)):
        raise InputError(f"spacing must be a positive number, or one for each of the {speeds.ndim} axes")
    if instance(interpolate, bool, "interpolate") and not speeds.all():
        raise InputError("a speed with obstacles cannot be interpolated; leave interpolate out")

    # A raster's x is an array's last axis.
    steps = np.broadcast_to(steps, speeds.ndim)[::-1]
    box = np.array([-steps / 2, (np.array(speeds.shape[::-1]) - 0.5) * steps])
    pixels = Raster(speeds, box, interpolate=interpolate)
    mesh = triangulate(pixels=pixels, max_nodes=2**31 - 1, threads=threads)
    starts = grid_sources(sources, speeds.shape, steps, box)
    solution = solve(mesh, starts, speed=pixels, scheme=scheme, max_value=max_value, threads=threads)
    times = solution.on_grid(pixels)
    return np.ma.MaskedArray(times, np.isinf(times)) if is_masked else times  # type: ignore[no-untyped-call, unused-ignore]


def grid_sources(sources: ArrayLike, shape: tuple[int, ...], steps: NDArray[Any], box: NDArray[Any]) -> list[Source]:
    given = np.ma.getdata(sources)  # type: ignore[no-untyped-call, unused-ignore]
    values = floats(given, "sources")
    if values.shape == shape and given.dtype == bool:
        points = np.argwhere(given)[:, ::-1] * steps
    elif values.shape == shape and isinstance(sources, np.ndarray):
        return [Source.level_set(Raster(values, box, interpolate=True))]
    elif values.ndim in (1, 2) and values.shape[-1] == len(shape):
        points = values.reshape(-1, len(shape))[:, ::-1]
    else:
        raise InputError(
            f"sources has shape {values.shape}; give points with {len(shape)} coordinates, or an array of shape {shape}"
        )
    return [Source.point(point) for point in points]
