"""Curves that a mesh follows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from numpy.typing import ArrayLike

from . import _native
from ._arguments import Space, encoded, listed, optional_number
from ._errors import InputError
from ._fields import Raster, free_field

Shape: TypeAlias = ArrayLike | Callable[..., ArrayLike] | Raster


@dataclass(frozen=True, eq=False)
class Curve:
    """An interface or a degeneracy with a mesh size or a name of its own. Without those, the shape alone will do.

    Attributes:
        shape: The points of a polyline, which is closed if it ends where it starts; or a function or `Raster`, whose
            zeros are the curve. In a volume only the latter makes sense.
        size: A bound on the edges on the curve, graded out to the mesh's size.
        name: Makes an interface a group of the mesh, for `reflect` and `Source.group`.
    """

    shape: Shape
    size: float | None = None
    name: str | None = None


Curves: TypeAlias = Sequence[Curve | Shape]


def native_curves(curves: Curves, name: str, space: Space, *, with_sizes: bool = True) -> list[_native.Curve]:
    result = []
    for index, given in enumerate(listed(curves, name)):
        item = f"{name}[{index}]"
        curve = given if isinstance(given, Curve) else Curve(given)
        size = optional_number(curve.size, f"the size of {item}")
        if size is not None and not with_sizes:
            raise InputError(f"{item} has a size, but this mesh is not refined; leave it out, or use triangulate")
        if curve.name is not None and name != "interfaces":
            raise InputError(f"{item} has a name, but only an interface can have one")
        title = b"" if curve.name is None else encoded(curve.name, f"the name of {item}")
        if isinstance(curve.shape, Raster) or callable(curve.shape):
            result.append(_native.Curve.level_set(free_field(curve.shape, item, space), size, title))
            continue
        points = space.points(curve.shape, item)
        if len(points) < 2:
            raise InputError(f"{item} must have at least 2 points")
        result.append(_native.Curve.polyline(points, size, title))
    return result
