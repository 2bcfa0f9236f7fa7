"""The derivatives of a misfit, each in the shape in which its field was given."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _native
from ._arguments import Floats, instance, is_list, listed
from ._errors import InputError
from ._fields import Raster
from ._medium import FULL, SYMMETRIC, Fibres, is_mesh_array
from ._mesh import Mesh
from ._mesh_fields import mesh_array

Derivative: TypeAlias = Literal["ray", "scheme"]
Unknown: TypeAlias = Literal["f", "speed", "sigma", "tensor", "fibres", "drift", "sources", "g"]


def shaped_like(values: Floats, given: object) -> Any:
    if isinstance(given, Raster):
        return values.reshape(given._shape)
    return float(values[0]) if len(values) == 1 else values


def vector_like(components: list[Floats], given: Any, mesh: Mesh) -> Any:
    if is_mesh_array(given, mesh, 1):
        return np.column_stack(components)
    parts = [shaped_like(values, entry) for values, entry in zip(components, given, strict=True)]
    return np.array(parts) if all(np.ndim(part) == 0 for part in parts) else parts


def matrix_like(entries: list[Floats], given: Any, mesh: Mesh) -> Any:
    """A value that stands at several places of the matrix gets the sum of theirs."""
    if not is_mesh_array(given, mesh, 2):
        if not is_list(given) or not is_list(given[0]):
            return shaped_like(np.sum(entries[::4], axis=0), given)
        width = len(given[0])
        rows = [
            [shaped_like(entries[i * width + j], entry) for j, entry in enumerate(row)] for i, row in enumerate(given)
        ]
        return np.array(rows) if all(len(values) == 1 for values in entries) else rows
    shape = mesh_array(given, "the matrix", mesh)[0].shape
    if len(shape) == 3:
        return np.column_stack(entries).reshape(shape)
    if np.prod(shape) == shape[0]:
        return np.sum(entries[::4], axis=0).reshape(shape)
    packed = np.zeros(shape)
    for column, values in zip(np.ravel((FULL | SYMMETRIC)[shape[1]]), entries, strict=True):
        packed[:, column] += values
    return packed


@dataclass(frozen=True)
class GivenFields:
    """The fields of a solver's medium by their names. A problem file's solver has only its f or speed, as None."""

    fields: dict[str, Any]
    rate: str  # The name that the compiled part takes its derivative by.

    @property
    def rate_name(self) -> str:
        return "speed" if "speed" in self.fields else "f"

    def check(self, by: Unknown | Sequence[Unknown]) -> list[str]:
        names = [instance(name, str, "by") for name in ([by] if isinstance(by, str) else listed(by, "by"))]
        known = [*dict.fromkeys([self.rate_name, *self.fields]), "sources", "g"]
        for name in names:
            if name not in known:
                raise InputError(f"by names {name!r}, but this solver has only {', '.join(known)}")
        return names

    @staticmethod
    def wanted(names: list[str]) -> list[bool]:
        kinds = ({"f", "speed"}, {"sigma", "tensor", "fibres"}, {"drift"}, {"sources"})
        return [not kind.isdisjoint(names) for kind in kinds]

    @property
    def rate_sign(self) -> float:
        """A speed of 1 looks like no speed to the compiled part, and there d / d speed = -d / d f."""
        return 1.0 if self.rate == self.rate_name else -1.0

    def gradient(self, name: str, parts: _native._Misfit, mesh: Mesh) -> Any:
        _, rate, anisotropy, drift, places, starts = parts
        given: Any = self.fields.get(name)
        if name in ("f", "speed"):
            return self.rate_sign * (rate.reshape(given._shape) if isinstance(given, Raster) else rate)
        if name == "fibres":
            *direction, along, across = anisotropy
            return Fibres(
                vector_like(direction, given.direction, mesh),
                shaped_like(along, given.along),
                shaped_like(across, given.across),
            )
        if name in ("sigma", "tensor"):
            return matrix_like(anisotropy, given, mesh)
        if name == "drift":
            return vector_like(drift, given, mesh)
        return mesh._space.from_flat(places) if name == "sources" else starts
