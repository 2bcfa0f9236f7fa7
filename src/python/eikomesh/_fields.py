"""Fields: a number at each place."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import FilePath, Floats, Space, corners, encoded, file_name, flag, floats, whole_number
from ._errors import InputError


class Raster:
    """A field given by pixels or voxels that fill a box.

    Args:
        values: Indexed [y, x] or [z, y, x], starting at the box's lower corner. An image whose first row is its top
            needs `values[::-1]`.
        box: `[[x0, y0], [x1, y1]]`, or the same with z. Rows and columns span the axes along which it has some extent.
        interpolate: Linear between the pixels' centres, rather than constant in each pixel.
    """

    def __init__(self, values: ArrayLike, box: ArrayLike, *, interpolate: bool = False) -> None:
        pixels = floats(values, "values", allow_nan=True)
        self._box = corners(box)
        shape = pixels_along_axes(pixels.shape, self._box, "values has shape")
        self._native = _native.Field.raster(shape, pixels, self._box, flag(interpolate, "interpolate"))
        self._shape = pixels.shape


def pixels_along_axes(shape: tuple[int, ...], box: list[list[float]], what: str) -> list[int]:
    """Along x, y and z, for an array that is indexed [y, x] or [z, y, x]."""
    axes = [axis for axis in range(3) if box[1][axis] != box[0][axis]]
    if len(shape) != len(axes) or len(shape) < 2 or 0 in shape:
        raise InputError(
            f"{what} {shape}, and box extends along {len(axes)} axes; "
            "a raster needs two or three of each, and some pixels"
        )
    counts = [1, 1, 1]
    for axis, count in zip(axes, reversed(shape), strict=True):
        counts[axis] = count
    return counts


def read_raster(path: FilePath, *, band: int | str | None = None, nodata: float | None = None) -> tuple[Floats, Floats]:
    """The values of a raster file and the box that they fill, as `Raster` takes them.

    Args:
        path: Any of the rasters that a problem file can name. Without a place of its own, a pixel is a unit square.
        band: Of a file with several: its number from 1, or its name.
        nodata: The value of pixels that have none. By default they are NaN, with a warning.
    """
    chosen: int | bytes | None = None
    if band is not None:
        chosen = encoded(band, "band") if isinstance(band, str) else whole_number(band, "band", 1)
    fill = None if nodata is None else float(floats(nodata, "nodata", allow_nan=True))
    shape, values, box = _native.read_raster(file_name(path), chosen, fill)
    lengths = [shape[axis] for axis in (2, 1, 0) if box[1][axis] != box[0][axis]]
    extent = np.array(box)
    return values.reshape(lengths), extent if extent[:, 2].any() else extent[:, :2]


@dataclass(frozen=True, eq=False)
class Interpolated:
    """Values on cells, read as samples of a field that is smooth within each region and may jump between regions.

    It may stand wherever an array does: for a field, for a matrix, or for the direction of fibres.

    Attributes:
        values: An array with a row for each cell, or the name of one of the mesh's arrays.
    """

    values: ArrayLike | str


Field: TypeAlias = ArrayLike | Callable[..., ArrayLike] | Raster | Interpolated | str


def field_of_function(function: Callable[..., ArrayLike], name: str, space: Space) -> _native.Field:
    def evaluate(flat: Floats) -> Floats:
        points = space.from_flat(flat)
        values = floats(function(*points.T), f"the result of {name}", allow_nan=True)
        if values.shape not in ((), (len(points),)):
            raise InputError(f"{name} returned shape {values.shape} for {len(points)} points; it must give one each")
        return np.ascontiguousarray(np.broadcast_to(values, len(points)))

    return _native.Field.calling(evaluate)


def free_field(value: Field, name: str, space: Space) -> _native.Field:
    """A field that needs no mesh."""
    if isinstance(value, Raster):
        return value._native
    if callable(value):
        return field_of_function(value, name, space)
    if isinstance(value, str | Interpolated) or floats(value, name).ndim != 0:
        raise InputError(f"{name} must be a number, a function of the coordinates or a Raster")
    return _native.Field(float(floats(value, name)))
