"""Fields that are given as values on a mesh."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from . import _native
from ._arguments import Floats, floats
from ._errors import InputError
from ._fields import Field, Interpolated, Raster, free_field
from ._mesh import Mesh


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
