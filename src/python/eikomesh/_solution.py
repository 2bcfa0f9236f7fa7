"""Solutions."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _exchange, _native
from ._arguments import (
    FilePath,
    Floats,
    Indices,
    Space,
    corners,
    encoded,
    file_name,
    flag,
    listed,
    number,
    whole_number,
)
from ._errors import InputError, warn
from ._exchange import Arrays
from ._fields import Raster, pixels_along_axes
from ._mesh import Mesh
from ._pictures import Picture, drawn_by
from ._work import Result, run, thread_count

NO_PATH = {"outside": "is outside the mesh", "unreached": "is not reached by any path"}


@dataclass(frozen=True)
class Adaptation:
    """How a mesh was adapted.

    Attributes:
        met: Whether the estimated error is within the accuracy that was asked for.
        history: The number of nodes and the largest estimate of each round.
    """

    met: bool
    history: tuple[tuple[int, float], ...]

    @property
    def rounds(self) -> int:
        """The number of solves."""
        return len(self.history)


class Solution:
    """What `solve` returns. Its arrays are read-only views of the solver's memory.

    Its methods work on as many threads as the solve did, unless they are given `threads`.
    """

    _result: _native.Solution
    _mesh: Mesh
    _sources: list[_native.Source]
    _threads: int
    _adaptation: Adaptation | None = None

    def __init__(self) -> None:
        raise TypeError("a Solution comes from solve")

    @staticmethod
    def _wrap(native: _native.Solution, mesh: Mesh, sources: list[_native.Source], threads: int) -> Solution:
        solution = Solution.__new__(Solution)
        solution._result, solution._mesh, solution._sources, solution._threads = native, mesh, sources, threads
        return solution

    @staticmethod
    def _wrap_adapted(parts: _native._Adapted, coordinates: int, threads: int) -> Solution:
        mesh, sources, native, met, history = parts
        solution = Solution._wrap(native, Mesh._wrap(mesh, coordinates), sources, threads)
        solution._adaptation = Adaptation(met, tuple(history))
        return solution

    @property
    def adapt(self) -> Adaptation | None:
        """How the mesh was adapted, if an accuracy was asked for."""
        return self._adaptation

    @property
    def mesh(self) -> Mesh:
        """The mesh that was solved on."""
        return self._mesh

    @property
    def u(self) -> Floats:
        """The value at each node; inf where no path arrives."""
        return self._result.u()

    @property
    def gradient(self) -> Floats:
        """The gradient of u at each node, shaped like `mesh.points`; 0 where no path arrives."""
        return self._mesh._space.from_flat(self._result.gradient())

    @property
    def source(self) -> Indices:
        """For each node, the index of the source that arrives first, or -1."""
        return self._result.source()

    @property
    def carried(self) -> Floats | None:
        """For each node, its source's `carry` where its path starts, or NaN. None unless a source has one."""
        values = self._result.carried()
        return values if len(values) > 0 else None

    @property
    def incident(self) -> Solution | None:
        """With `reflect`, the wave on its way to the reflector."""
        native = self._result.incident()
        return None if native is None else Solution._wrap(native, self._mesh, self._sources, self._threads)

    @property
    def f(self) -> Floats:
        """f, or 1 / speed, at each cell's centroid."""
        return self._result.f()

    @property
    def scheme(self) -> str:
        """The scheme that was used, so never "auto"."""
        return self._result.scheme()

    @property
    def first_order_share(self) -> float:
        """The share of the reached nodes that took first-order steps; in second-order, those that fell back."""
        return self._result.first_order_share()

    def at(self, points: ArrayLike) -> Floats:
        """u at any points, to the scheme's order: inf where no path arrives, and NaN outside the mesh.

        The last axis of `points` holds the coordinates, and the result has the other axes. One point gives a number.
        """
        places = self._mesh._space.points(points, "points", None)
        return self._result.at(places).reshape(places.shape[:-1])[()]

    def gradient_at(self, points: ArrayLike) -> Floats:
        """The gradient of u at any points, along the last axis: 0 where no path arrives, and NaN outside the mesh."""
        return self._vectors(self._result.gradient_at, points, "points")

    def takeoff(self, receivers: ArrayLike, *, threads: int | None = None) -> Floats:
        """For each receiver, the unit direction in which its ray left the source; NaN without a ray."""
        return self._run(lambda: self._vectors(self._result.takeoff, receivers, "receivers"), threads)

    def _vectors(self, read: Callable[[Floats], Floats], points: ArrayLike, name: str) -> Floats:
        places = self._mesh._space.points(points, name, None)
        return read(places).reshape(places.shape)[..., : self._mesh._space.coordinates]

    @property
    def error_estimate(self) -> Floats:
        """An estimate of the error of u at each node, not a bound; inf where no path arrives.

        It is computed when first asked for, and then calls the functions of the medium, the sources and the domain
        again.
        """
        return run(self._result.error_estimate, self._threads)

    def error_estimate_at(self, points: ArrayLike) -> Floats:
        """The same for the values that `at` gives."""
        places = self._mesh._space.points(points, "points", None)
        return run(lambda: self._result.error_estimate_at(places), self._threads).reshape(places.shape[:-1])[()]

    def on_grid(
        self, grid: Raster | Sequence[int], box: ArrayLike | None = None, *, threads: int | None = None
    ) -> Floats:
        """u at the centres of a grid's pixels, indexed [y, x] or [z, y, x] like a `Raster`'s values.

        Args:
            grid: A `Raster` whose pixels are used, or the shape of the result.
            box: With a shape, what the pixels fill; by default the bounds of the mesh.
            threads: At most so many threads work on it.
        """
        if isinstance(grid, Raster):
            if box is not None:
                raise InputError("a Raster has its own box; leave box out")
            shape, extent = grid._shape, grid._box
        else:
            shape = tuple(whole_number(length, "grid", 1) for length in listed(grid, "grid"))
            extent = [list(corner) for corner in self._mesh._native.bounds()] if box is None else corners(box)
        counts = pixels_along_axes(shape, extent, "grid is")
        return self._run(lambda: self._result.on_grid(counts, extent), threads).reshape(shape)

    def path(self, receiver: ArrayLike) -> Floats:
        """The points of the optimal path from a receiver to its source. If there is none: no rows, and a warning."""
        return self._trace(self._mesh._space.points(receiver, "receiver", 1)[np.newaxis])[0]

    def paths(self, receivers: ArrayLike, *, threads: int | None = None) -> list[Floats]:
        """`path` for each receiver."""
        return self._run(lambda: self._trace(self._mesh._space.points(receivers, "receivers")), threads)

    def plot(
        self,
        path: FilePath | None = None,
        *,
        field: Literal["u", "error_estimate", "carried", "mesh"] = "u",
        receivers: ArrayLike | None = None,
        paths: bool = False,
        title: str = "",
        slice: tuple[Literal["x", "y", "z"], float] | None = None,
        view: ArrayLike | None = None,
        depth_down: bool = False,
        width: int = 900,
    ) -> Picture:
        """Draws what the command's `--plot` does. A notebook shows the result.

        Args:
            path: A .png file to write it to as well.
            field: What to show.
            receivers: Points to mark.
            paths: Whether to draw the path from each of them.
            title: Written above the picture.
            slice: For tetrahedra, the plane to show, such as `("y", 0.5)`.
            view: For a surface, the direction from it to the eye.
            depth_down: Draws the vertical axis downwards.
            width: In pixels, from 400 to 4000.
        """
        if field not in ("u", "error_estimate", "carried", "mesh") or (field == "carried" and self.carried is None):
            raise InputError(f"field is {field!r}; use u, error_estimate, mesh, or carried if a source has carry")
        plane = None if slice is None else listed(slice, "slice")
        if plane is not None and (len(plane) != 2 or plane[0] not in ("x", "y", "z")):
            raise InputError("slice must be an axis and a position, such as ('y', 0.5)")
        marks = self._mesh._space.points([] if receivers is None else receivers, "receivers", None).reshape(-1, 3)
        routes = [flat for _, flat in self._result.paths(marks) if len(flat) > 3] if flag(paths, "paths") else []
        options = _native.PlotOptions(
            encoded(title, "title"),
            field.replace("_", " "),
            self._sources,
            marks,
            routes,
            None if plane is None else ("xyz".index(plane[0]), number(plane[1], "slice")),
            None if view is None else Space(3, None).points(view, "view", 1).tolist(),
            flag(depth_down, "depth_down"),
            whole_number(width, "width", 400, 4000),
        )

        def draw(name: bytes) -> None:
            if field == "u":
                _native.plot_solution(name, self._mesh._native, self._result, options)
            elif field == "mesh":
                _native.plot_mesh(name, self._mesh._native, options)
            else:
                _native.plot_field(name, self._mesh._native, getattr(self, field), options)

        return run(lambda: drawn_by(draw, path), self._threads)

    def _run(self, work: Callable[[], Result], threads: int | None) -> Result:
        return run(work, thread_count(threads) or self._threads)

    def _trace(self, receivers: Floats) -> list[Floats]:
        space = self._mesh._space
        traced = self._result.paths(receivers)
        for status, fault in NO_PATH.items():
            lost = [index for index, (found, _) in enumerate(traced) if found == status]
            if lost:
                others = f"; the same holds for {len(lost) - 1} more" if len(lost) > 1 else ""
                warn(f"the receiver at {receivers[lost[0], : space.coordinates].tolist()} {fault}{others}")
        return [space.from_flat(flat) for _, flat in traced]

    def write(self, path: FilePath) -> None:
        """Writes the mesh and the result as a .vtu file, with the arrays u, reached, gradient, source, f, carried."""
        name = file_name(path)
        if not name.lower().endswith(b".vtu"):
            raise InputError(
                f"path is {os.fsdecode(name)!r}, but a solution is written as .vtu; for others, use to_meshio"
            )
        self._result.write(self._mesh._native, name)

    def to_meshio(self) -> Any:
        """As `Mesh.to_meshio`, with the arrays that `write` writes. So u is NaN where no path arrives."""
        return _exchange.as_meshio(*self._mesh._parts(self._on_points(), {"f": self.f}))

    def to_pyvista(self) -> Any:
        """As `Mesh.to_pyvista`, with the arrays that `write` writes. So u is NaN where no path arrives."""
        grid = _exchange.as_pyvista(*self._mesh._parts(self._on_points(), {"f": self.f}))
        grid.set_active_scalars("u")
        return grid

    def _on_points(self) -> Arrays:
        reached = np.isfinite(self.u)
        return {
            "u": np.where(reached, self.u, np.nan),
            "reached": reached.astype(np.uint8),
            "gradient": self._result.gradient().reshape(-1, 3),
            "source": self.source,
        } | ({} if self.carried is None else {"carried": self.carried})

    def __repr__(self) -> str:
        return f"<eikomesh.Solution by {self.scheme} on {len(self.u)} nodes>"
