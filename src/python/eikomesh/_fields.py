"""Fields: a number at each place."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import Floats, Space, corners, flag, floats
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
        self._box = lower, upper = corners(box)
        axes = [axis for axis in range(3) if upper[axis] != lower[axis]]
        if pixels.ndim != len(axes) or pixels.ndim < 2 or pixels.size == 0:
            raise InputError(
                f"values has shape {pixels.shape}, and box extends along {len(axes)} axes; "
                "a raster needs two or three of each, and some pixels"
            )
        shape = [1, 1, 1]
        for axis, count in zip(axes, reversed(pixels.shape), strict=True):
            shape[axis] = count
        self._native = _native.Field.raster(shape, pixels, [lower, upper], flag(interpolate, "interpolate"))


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
