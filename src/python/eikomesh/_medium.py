"""The coefficients f, sigma and the drift."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from . import _native
from ._arguments import Floats, encoded, instance, is_list, listed, try_numbers
from ._errors import InputError
from ._fields import Field, Interpolated
from ._mesh import Mesh
from ._mesh_fields import field, mesh_columns

Matrix: TypeAlias = Field | Sequence[Sequence[Field]]
Vector: TypeAlias = Field | Sequence[Field]
OnSurface: TypeAlias = Literal["project", "restrict"]
Rows = list[list[_native.Field]]

# Which of an array's columns stands at each place of a matrix.
FULL = {4: [[0, 1], [2, 3]], 9: [[0, 1, 2], [3, 4, 5], [6, 7, 8]]}
SYMMETRIC = {3: [[0, 2], [2, 1]], 6: [[0, 3, 5], [3, 1, 4], [5, 4, 2]]}


@dataclass(frozen=True, eq=False)
class Fibres:
    """One speed along a direction, and another across it.

    Attributes:
        direction: A field for each coordinate, or an array with a row for each cell or node, or its name. Neither its
            length nor its sign matters.
        along: A field.
        across: A field.
    """

    direction: Field | Sequence[Field]
    along: Field
    across: Field = 1.0


def is_mesh_array(value: object, mesh: Mesh, depth: int) -> bool:
    """Whether a value has a row for each cell or node, rather than being a list of fields nested `depth` deep."""
    if isinstance(value, str | Interpolated):
        return True
    array = try_numbers(value)
    if array is None or array.ndim < 2:
        return False
    fits = array.ndim > depth and len(array) == len(mesh.cells) and array.shape[-1] <= 3
    return len(array) > 3 or fits


def vector(value: Field | Sequence[Field], name: str, mesh: Mesh) -> list[_native.Field]:
    if not is_mesh_array(value, mesh, 1):
        return [field(entry, f"{name}[{i}]", mesh) for i, entry in enumerate(listed(value, name))]
    array, field_of = mesh_columns(value, name, mesh)
    if array.shape[1:] not in ((2,), (3,)):
        raise InputError(f"{name} has shape {array.shape}; it must have 2 or 3 columns")
    return [field_of(column) for column in array.T]


def own_point_array(value: object, mesh: Mesh) -> Floats | None:
    """The point array of the mesh that a value names or equals."""
    value = value.values if isinstance(value, Interpolated) else value
    if isinstance(value, str):
        return None if value in mesh.cell_data else mesh.point_data.get(value)
    given = try_numbers(value)
    arrays = () if given is None else mesh.point_data.values()
    return next((array for array in arrays if np.array_equal(array, np.asarray(given), equal_nan=True)), None)


def fibre_direction(value: Field | Sequence[Field], mesh: Mesh) -> list[_native.Field]:
    """`Mesh.subdivided` cannot tell fibres from other vectors, so the midpoints that it added are put right here."""
    name = "fibres.direction"
    fields = vector(value, name, mesh)
    if mesh._subdivisions == 0:
        return fields
    if is_mesh_array(value, mesh, 1):
        whole = own_point_array(value, mesh)
        columns = {} if whole is None else dict(enumerate(whole.T))
    else:
        found = (own_point_array(entry, mesh) for entry in listed(value, name))
        columns = {k: column for k, column in enumerate(found) if column is not None}
    if columns:
        stored = np.ascontiguousarray(np.column_stack(list(columns.values())))
        lines = mesh._native.carried_as_lines(stored, len(columns), mesh._subdivisions).reshape(stored.shape)
        for k, column in zip(columns, lines.T, strict=True):
            fields[k] = _native.Field.per_node(np.ascontiguousarray(column))
    return fields


def fibre_arrays(fibres: Fibres, mesh: Mesh) -> list[bytes]:
    """The names of the mesh's point arrays that hold the direction."""
    direction = fibres.direction
    parts = [direction] if is_mesh_array(direction, mesh, 1) else listed(direction, "fibres.direction")
    held = [array for part in parts if (array := own_point_array(part, mesh)) is not None]
    return [
        encoded(name, "fibres.direction")
        for name, array in mesh.point_data.items()
        if any(np.array_equal(array, own, equal_nan=True) for own in held)
    ]


def matrix(value: Matrix, name: str, mesh: Mesh) -> Rows:
    """Rows of fields. A single field, which stands for a multiple of the identity, gives one row of one."""
    if is_mesh_array(value, mesh, 2):
        array, field_of = mesh_columns(value, name, mesh)
        if array.size == len(array):
            return [[field_of(array)]]
        if array.ndim == 3 and max(array.shape[1:]) <= 3:
            return [[field_of(column) for column in array[:, i].T] for i in range(array.shape[1])]
        layouts = FULL | SYMMETRIC if name == "tensor" else FULL
        if array.ndim != 2 or array.shape[1] not in layouts:
            widths = ", ".join(map(str, sorted(layouts)))
            raise InputError(f"{name} has shape {array.shape}; each row must be a matrix, or {widths} numbers long")
        return [[field_of(array[:, k]) for k in row] for row in layouts[array.shape[1]]]
    rows = listed(value, name) if is_list(value) else []
    if not rows or not is_list(rows[0]):
        return [[field(value, name, mesh)]]  # type: ignore[arg-type]
    return [
        [field(entry, f"{name}[{i}][{j}]", mesh) for j, entry in enumerate(listed(row, f"{name}[{i}]"))]
        for i, row in enumerate(rows)
    ]


def native_medium(
    mesh: Mesh,
    f: Field | None,
    speed: Field | None,
    sigma: Matrix | None,
    tensor: Matrix | None,
    fibres: Fibres | None,
    on_surface: OnSurface | None,
    drift: Vector | None,
) -> _native.Medium:
    if f is not None and speed is not None:
        raise InputError("give f or speed, not both")
    if sum(value is not None for value in (sigma, tensor, fibres)) > 1:
        raise InputError("give at most one of sigma, tensor and fibres")
    medium = _native.Medium(
        field(1 if f is None else f, "f", mesh), field(1 if speed is None else speed, "speed", mesh)
    )
    if sigma is not None:
        medium.set_sigma(matrix(sigma, "sigma", mesh))
    elif tensor is not None:
        rows = matrix(tensor, "tensor", mesh)
        if [len(row) for row in rows] == [1]:
            rows = [[rows[0][0] if i == j else _native.Field(0) for j in range(3)] for i in range(3)]
        medium.set_tensor(rows)
    elif fibres is not None:
        medium.set_fibres(
            fibre_direction(instance(fibres, Fibres, "fibres").direction, mesh),
            field(fibres.along, "fibres.along", mesh),
            field(fibres.across, "fibres.across", mesh),
        )
    if drift is not None:
        components = vector(drift, "drift", mesh)
        if not components:
            raise InputError("drift is empty; it needs a field for each coordinate")
        medium.set_drift(components)
    if on_surface is not None:
        medium.set_on_surface(encoded(on_surface, "on_surface"))
    return medium
