"""The places where u starts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import encoded, flag, floats, is_list, listed, whole_number, whole_numbers
from ._errors import InputError
from ._fields import Field
from ._mesh import Mesh
from ._mesh_fields import field


class Source:
    """A place where u starts, with the field g as its value there. The static methods make each kind.

    The values of the field `carry` on it travel unchanged along the paths, into `Solution.carried`.

    A source belongs to no mesh, so its arguments are checked when it is used.
    """

    _place: Callable[[Mesh, str], _native.Source]

    def __init__(self) -> None:
        raise TypeError("make a source with Source.point, polyline, level_set, nodes, group or boundary")

    @staticmethod
    def _placed_by(place: Callable[[Mesh, str], _native.Source], carry: Field | None = None) -> Source:
        def place_and_load(mesh: Mesh, name: str) -> _native.Source:
            native = place(mesh, name)
            return native if carry is None else native.carrying(field(carry, f"{name}.carry", mesh))

        source = Source.__new__(Source)
        source._place = place_and_load
        return source

    @staticmethod
    def point(point: ArrayLike, g: Field = 0.0, *, carry: Field | None = None) -> Source:
        """Anywhere in the mesh, not only at a node. A point near a surface is projected onto it."""

        def place(mesh: Mesh, name: str) -> _native.Source:
            position = mesh._space.points(point, name, 1).tolist()
            return _native.Source.point(position, field(g, f"{name}.g", mesh))

        return Source._placed_by(place, carry)

    @staticmethod
    def polyline(points: ArrayLike, g: Field = 0.0, *, carry: Field | None = None) -> Source:
        """The part of a polyline that lies in the mesh, which need not follow it."""

        def place(mesh: Mesh, name: str) -> _native.Source:
            return _native.Source.polyline(mesh._space.points(points, f"{name}.points"), field(g, f"{name}.g", mesh))

        return Source._placed_by(place, carry)

    @staticmethod
    def level_set(level_set: Field, g: Field = 0.0, *, signed: bool = False, carry: Field | None = None) -> Source:
        """Where a field changes sign. The front leaves on both sides. If `signed`, u is negative where the field is."""

        def place(mesh: Mesh, name: str) -> _native.Source:
            zeros = field(level_set, f"{name}.level_set", mesh)
            return _native.Source.level_set(zeros, field(g, f"{name}.g", mesh), flag(signed, f"{name}.signed"))

        return Source._placed_by(place, carry)

    @staticmethod
    def nodes(nodes: ArrayLike, g: ArrayLike = 0.0, *, carry: Field | None = None) -> Source:
        """Separate nodes, by number. Here g is one number, or one for each of these nodes."""

        def place(mesh: Mesh, name: str) -> _native.Source:
            chosen = whole_numbers(nodes, f"{name}.nodes", 0, len(mesh.points) - 1)
            values = floats(g, f"{name}.g")
            if chosen.ndim > 1 or chosen.size == 0:
                raise InputError(f"{name}.nodes has shape {chosen.shape}; it must be a list of at least one node")
            if values.ndim == 0:
                return _native.Source.nodes(chosen, _native.Field(float(values)))
            if values.shape != (chosen.size,):
                raise InputError(f"{name}.g has shape {values.shape}, but there are {chosen.size} nodes")
            # A node that is listed twice takes the earlier start.
            everywhere = np.full(len(mesh.points), values.max())
            np.minimum.at(everywhere, chosen.ravel(), values)
            return _native.Source.nodes(chosen, _native.Field.per_node(everywhere))

        return Source._placed_by(place, carry)

    @staticmethod
    def group(group: str | int, g: Field = 0.0, *, dimension: int | None = None, carry: Field | None = None) -> Source:
        """A physical group or a region, by name or number. `dimension` chooses among groups that share a number."""

        def place(mesh: Mesh, name: str) -> _native.Source:
            lowest, highest = (0, 3) if dimension is None else [whole_number(dimension, f"{name}.dimension", 0, 3)] * 2
            title = encoded(str(group), f"{name}.group")
            return _native.Source.group(mesh._native, title, field(g, f"{name}.g", mesh), lowest, highest)

        return Source._placed_by(place, carry)

    @staticmethod
    def boundary(g: Field = 0.0, *, where: Field | None = None, carry: Field | None = None) -> Source:
        """The whole boundary, or the part where the field `where` is true. Boundary without data is a wall."""

        def place(mesh: Mesh, name: str) -> _native.Source:
            part = None if where is None else field(where, f"{name}.where", mesh)
            return _native.Source.boundary(mesh._native, field(g, f"{name}.g", mesh), part)

        return Source._placed_by(place, carry)


Sources: TypeAlias = Source | ArrayLike | Sequence[Source | ArrayLike]


def native_sources(sources: Sources, mesh: Mesh) -> list[_native.Source]:
    """Takes one source or a list, in which a point stands for a source at it."""
    if isinstance(sources, Source):
        sources = [sources]
    items: Sequence[Any] = listed(sources if is_list(sources) else floats(sources, "sources"), "sources")
    if not items:
        raise InputError("sources is empty, so u has nowhere to start")
    if not any(isinstance(item, Source) or is_list(item) for item in items):
        return [Source.point(items)._place(mesh, "sources")]
    return [
        (item if isinstance(item, Source) else Source.point(item))._place(mesh, f"sources[{index}]")
        for index, item in enumerate(items)
    ]
