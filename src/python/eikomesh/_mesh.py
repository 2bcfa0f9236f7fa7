"""Meshes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _exchange, _native
from ._arguments import (
    FilePath,
    Floats,
    Indices,
    Space,
    decoded,
    encoded,
    file_name,
    flag,
    floats,
    listed,
    optional_flag,
    whole_numbers,
)
from ._curves import Curves, native_curves
from ._errors import InputError
from ._exchange import Arrays

NativeArrays = list[tuple[bytes, int, Floats]]


def native_arrays(arrays: Mapping[str, ArrayLike] | None, name: str, rows: int | None = None) -> NativeArrays:
    if not isinstance(arrays, Mapping | None):
        raise InputError(f"{name} must be a dict of arrays, not {type(arrays).__name__}")
    result = []
    for key, values in (arrays or {}).items():
        array = floats(values, f"{name}[{key!r}]", allow_nan=True)
        if rows is not None and (array.shape[:1] != (rows,) or array.size == 0):
            raise InputError(f"{name}[{key!r}] has shape {array.shape}; it must have {rows} rows")
        result.append((encoded(key, f"each key of {name}"), array.size // rows if rows else 1, array))
    return result


def named_arrays(arrays: NativeArrays) -> Arrays:
    return {decoded(name): flat if width == 1 else flat.reshape(-1, width) for name, width, flat in arrays}


class Mesh:
    """Triangles, in a plane or in space, or tetrahedra. A mesh never changes, and its arrays are read-only.

    Args:
        points: Of shape (n, 2) or (n, 3).
        cells: Node numbers from 0, of shape (m, 3) for triangles or (m, 4) for tetrahedra, in either orientation.
        regions: A whole number for each cell.
        point_data: Named arrays with a row for each node.
        cell_data: Named arrays with a row for each cell.
        merge_nodes: True joins nodes that coincide, and False leaves them apart. By default they get a warning.
        repair: Removes flat and repeated cells, with a warning. They are otherwise an error, so cells keep their order.
    """

    def __init__(
        self,
        points: ArrayLike,
        cells: ArrayLike,
        *,
        regions: ArrayLike | None = None,
        point_data: Mapping[str, ArrayLike] | None = None,
        cell_data: Mapping[str, ArrayLike] | None = None,
        merge_nodes: bool | None = None,
        repair: bool = False,
    ) -> None:
        given = floats(points, "points")
        nodes = Space().points(given, "points")
        corners = whole_numbers(cells, "cells", 0, len(nodes) - 1)
        if corners.ndim != 2 or corners.shape[1] not in (3, 4) or len(corners) == 0:
            raise InputError(f"cells has shape {corners.shape}; it must be (m, 3) or (m, 4), with m at least 1")
        if corners.shape[1] == 4 and given.shape[1] == 2:
            raise InputError("cells has 4 columns, which means tetrahedra, but points has 2; split each quadrilateral")
        on_cells = native_arrays(cell_data, "cell_data", len(corners))
        if regions is not None:
            labels = whole_numbers(regions, "regions", -(2**31))
            if labels.shape != (len(corners),):
                raise InputError(f"regions has shape {labels.shape}, but there are {len(corners)} cells")
            on_cells.insert(0, (b"region", 1, labels.astype(np.float64)))
        on_points = native_arrays(point_data, "point_data", len(nodes))
        elements = _native.Elements.simplices(nodes, corners, corners.shape[1])
        self._adopt(
            elements.assemble(on_points, on_cells, [], optional_flag(merge_nodes, "merge_nodes")), given.shape[1]
        )
        if not flag(repair, "repair") and len(self.cells) != len(corners):
            raise InputError("cells has flat or repeated cells; remove them, or pass repair=True")

    def _adopt(self, native: _native.Mesh, coordinates: int | None) -> None:
        lower, upper = native.bounds()
        self._native = native
        self._subdivisions = 0  # how often the point arrays were carried to a finer mesh
        self._space = Space(
            coordinates or (2 if lower[2] == upper[2] == 0 else 3), lower[2] if native.flat_axis() == 2 else None
        )

    @staticmethod
    def _wrap(native: _native.Mesh, coordinates: int | None = None, subdivisions: int = 0) -> Mesh:
        mesh = Mesh.__new__(Mesh)
        mesh._adopt(native, coordinates)
        mesh._subdivisions = subdivisions
        return mesh

    @property
    def points(self) -> Floats:
        """A row for each node: (x, y) if that is how they were given or read with z = 0, and otherwise (x, y, z)."""
        return self._space.from_flat(self._native.points())

    @property
    def cells(self) -> Indices:
        """A row of 3 or 4 node numbers for each cell."""
        return self._native.cells().reshape(-1, self._native.dimension() + 1)

    @property
    def centroids(self) -> Floats:
        """The middle of each cell."""
        centroids: Floats = self.points[self.cells].mean(axis=1)
        return centroids

    @property
    def regions(self) -> Indices:
        """The region of each cell; all 0 if the mesh has none."""
        regions = self._native.regions()
        return regions if len(regions) > 0 else np.broadcast_to(np.int32(0), len(self.cells))

    @property
    def point_data(self) -> Mapping[str, Floats]:
        """The named arrays on the nodes."""
        return MappingProxyType(named_arrays(self._native.arrays(False)))

    @property
    def cell_data(self) -> Mapping[str, Floats]:
        """The named arrays on the cells."""
        return MappingProxyType(named_arrays(self._native.arrays(True)))

    def subdivided(self, *, fibres: str | Sequence[str] = ()) -> Mesh:
        """The mesh with every edge halved. Cell c becomes the 4 triangles from 4 c, or the 8 tetrahedra from 8 c.

        Args:
            fibres: The point array that holds fibres, or one for each component. They are carried over as lines, whose
                signs do not matter, and other point arrays linearly. `Fibres` reads the mesh's own arrays as lines in
                any case, so this is needed only to write them out or compute with them.
        """
        names = [
            encoded(name, "fibres") for name in ([fibres] if isinstance(fibres, str) else listed(fibres, "fibres"))
        ]
        return Mesh._wrap(self._native.subdivided(names), self._space.coordinates, self._subdivisions + 1)

    def with_curves(self, *, interfaces: Curves = (), degeneracies: Curves = ()) -> Mesh:
        """The mesh with curves declared as `triangulate` takes them. They must run along its edges or faces.

        Nodes on a degeneracy get a copy for each further side, after all other nodes.
        """
        native = self._native.with_curves(
            native_curves(interfaces, "interfaces", self._space, with_sizes=False),
            native_curves(degeneracies, "degeneracies", self._space, with_sizes=False),
        )
        return Mesh._wrap(native, self._space.coordinates, self._subdivisions)

    def write(self, path: FilePath) -> None:
        """Writes .vtu, .msh or .ply, as the extension says."""
        self._native.write(file_name(path))

    @staticmethod
    def from_meshio(mesh: Any, *, merge_nodes: bool | None = None) -> Mesh:
        """Converts a `meshio.Mesh`. Other cells are split into simplices, and repairs are made, as by `read_mesh`."""
        return Mesh._of_grid(_exchange.grid_of_meshio(mesh), merge_nodes)

    @staticmethod
    def from_pyvista(mesh: Any, *, merge_nodes: bool | None = None) -> Mesh:
        """Converts a PyVista data set. Other cells are split into simplices and repairs are made, as by `read_mesh`."""
        return Mesh._of_grid(_exchange.grid_of_pyvista(mesh), merge_nodes)

    def to_meshio(self) -> Any:
        """A copy as a `meshio.Mesh`, with the cell array "region". Its field data keeps the curves and groups."""
        return _exchange.as_meshio(*self._parts())

    def to_pyvista(self) -> Any:
        """A copy as a `pyvista.UnstructuredGrid`, with the same arrays as `to_meshio` gives."""
        return _exchange.as_pyvista(*self._parts())

    @staticmethod
    def _of_grid(grid: _exchange.Grid, merge_nodes: bool | None) -> Mesh:
        points = Space().points(grid.points, "mesh.points")
        cells = (floats(part, "mesh.cells") for part in (grid.nodes, grid.ends, grid.types))
        native = _native.Elements.vtk_cells(points, *cells).assemble(
            native_arrays(grid.point_data, "mesh.point_data", len(points)),
            native_arrays(grid.cell_data, "mesh.cell_data", len(grid.types)),
            native_arrays(grid.labels, "mesh.field_data"),
            optional_flag(merge_nodes, "merge_nodes"),
        )
        for (dimension, number), name in grid.names.items():
            native = native.with_group_name(dimension, number, encoded(name, "a group's name"))
        return Mesh._wrap(native)

    def _parts(
        self, on_points: Arrays | None = None, on_cells: Arrays | None = None
    ) -> tuple[Floats, Indices, Arrays, Arrays, Arrays]:
        """Points, cells, their arrays and the stored labels. An array whose name is taken gets "input_" in front."""

        def joined(added: Arrays, held: Mapping[str, Floats]) -> Arrays:
            arrays = dict(added)
            for name, values in held.items():
                while name in arrays:
                    name = "input_" + name
                arrays[name] = values
            return arrays

        regions: Arrays = {"region": self.regions} if len(self._native.regions()) > 0 else {}
        return (
            self._native.points().reshape(-1, 3),
            self.cells,
            joined(on_points or {}, self.point_data),
            joined((on_cells or {}) | regions, self.cell_data),
            named_arrays(self._native.stored_labels()),
        )

    def __reduce__(self) -> tuple[Callable[..., Mesh], tuple[object, ...]]:
        return Mesh._unpickle, (self._space.coordinates, *self._parts(), self._subdivisions)

    @staticmethod
    def _unpickle(
        coordinates: int,
        points: Floats,
        cells: Indices,
        on_points: Arrays,
        on_cells: Arrays,
        labels: Arrays,
        subdivisions: int = 0,
    ) -> Mesh:
        native = _native.Elements.simplices(points, cells, cells.shape[1]).assemble(
            native_arrays(on_points, "point_data", len(points)),
            native_arrays(on_cells, "cell_data", len(cells)),
            native_arrays(labels, "labels"),
            False,
        )
        return Mesh._wrap(native, coordinates, subdivisions)

    def __repr__(self) -> str:
        kind = "triangles" if self._native.dimension() == 2 else "tetrahedra"
        return f"<eikomesh.Mesh of {len(self.points)} nodes and {len(self.cells)} {kind}>"


def read_mesh(path: FilePath, *, merge_nodes: bool | None = None) -> Mesh:
    """Reads .msh, .vtu, .vtp, .vtk, .mesh, .obj, .ply, .stl or .off.

    Nodes keep the file's order. Other cells are split into triangles or tetrahedra, and flat or repeated ones are
    removed, each with a warning. `merge_nodes` is as for `Mesh`.
    """
    return Mesh._wrap(_native.read_mesh(file_name(path), optional_flag(merge_nodes, "merge_nodes")))
