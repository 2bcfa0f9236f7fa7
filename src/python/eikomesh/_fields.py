"""Fields: a number at each place."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import Floats, Space, corners, flag, floats
from ._errors import InputError

if TYPE_CHECKING:
    from ._mesh import Mesh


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


def mesh_array(value: object, name: str, mesh: Mesh) -> tuple[Floats, bool]:
    """An array, or the mesh's array of that name, and whether its rows belong to cells rather than nodes."""
    if isinstance(value, Interpolated):
        value = value.values
    if isinstance(value, str):
        for on_cells, arrays in ((True, mesh.cell_data), (False, mesh.point_data)):
            if value in arrays:
                return arrays[value], on_cells
        known = ", ".join(map(repr, [*mesh.cell_data, *mesh.point_data])) or "none"
        raise InputError(f"{name}: the mesh has no array {value!r} (it has {known}); write a formula as a function")
    array = floats(value, name)
    nodes, cells = len(mesh.points), len(mesh.cells)
    if array.shape[:1] not in ((nodes,), (cells,)):
        raise InputError(f"{name} has shape {array.shape}, but the mesh has {cells} cells and {nodes} nodes")
    if nodes == cells:
        raise InputError(
            f"{name} could be on the cells or on the nodes, as the mesh has {cells} of each; "
            "put it in the mesh's cell_data or point_data, and give its name"
        )
    return array, len(array) == cells


def mesh_columns(value: object, name: str, mesh: Mesh) -> tuple[Floats, Callable[[Floats], _native.Field]]:
    """As `mesh_array`, with the function that makes a field of one of its columns."""
    array, on_cells = mesh_array(value, name, mesh)

    def field_of(column: Floats) -> _native.Field:
        values = np.ascontiguousarray(column)
        if on_cells and isinstance(value, Interpolated):
            return _native.Field.interpolated(mesh._native, values)
        return _native.Field.per_cell(values) if on_cells else _native.Field.per_node(values)

    return array, field_of


def field(value: Field, name: str, mesh: Mesh) -> _native.Field:
    if not isinstance(value, str | Interpolated):
        if isinstance(value, Raster) or callable(value):
            return free_field(value, name, mesh._space)
        value = floats(value, name)
        if value.ndim == 0:
            return _native.Field(float(value))
    array, field_of = mesh_columns(value, name, mesh)
    if array.size != len(array):
        raise InputError(f"{name} has shape {array.shape}; it must have one value for each cell or node")
    return field_of(array)
