"""Meshes of meshio and PyVista. Both are imported only when they are asked for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arguments import floats, try_numbers
from ._errors import InputError, warn

Arrays = dict[str, NDArray[Any]]

# Labels that neither library has a place for travel in its field data, under the names that a .vtu file gives them.
LABEL_PREFIX = "eikomesh:"

# meshio's names for the cells that can be split into simplices. Its node order is VTK's, but for the wedge, where
# either orientation will do.
VTK_TYPES = {
    "vertex": 1,
    "line": 3,
    "triangle": 5,
    "polygon": 7,
    "quad": 9,
    "tetra": 10,
    "hexahedron": 12,
    "wedge": 13,
    "pyramid": 14,
    "line3": 21,
    "triangle6": 22,
    "quad8": 23,
    "tetra10": 24,
    "hexahedron20": 25,
    "wedge15": 26,
    "pyramid13": 27,
    "quad9": 28,
    "hexahedron27": 29,
    "wedge18": 32,
}


@dataclass
class Grid:
    """Cells of any types, as VTK lists them."""

    points: NDArray[Any]
    nodes: NDArray[Any]
    ends: NDArray[Any]
    types: NDArray[Any]
    point_data: Arrays
    cell_data: Arrays
    labels: Arrays
    names: dict[tuple[int, int], str] = field(default_factory=dict)  # Of groups, by dimension and number.


def numeric(arrays: Mapping[str, Any]) -> Arrays:
    found = {name: try_numbers(values) for name, values in arrays.items()}
    for name in [name for name, values in found.items() if values is None]:
        warn(f"the array {name!r} is left out, because it does not hold real numbers")
    return {name: values for name, values in found.items() if values is not None}


def labels_among(field_data: Mapping[str, Any]) -> Arrays:
    return numeric({name: values for name, values in field_data.items() if name.startswith(LABEL_PREFIX)})


def grid_of_meshio(mesh: Any) -> Grid:
    import meshio

    if not isinstance(mesh, meshio.Mesh):
        raise InputError(f"mesh must be a meshio.Mesh, not {type(mesh).__name__}")
    if not mesh.cells:
        raise InputError("mesh has no cells")
    for block in mesh.cells:
        if block.type not in VTK_TYPES:
            raise InputError(f"mesh has cells of type {block.type!r}; the known types are {', '.join(VTK_TYPES)}")
    blocks = [floats(block.data, f"mesh.cells[{index}]") for index, block in enumerate(mesh.cells)]
    counts = [len(block) for block in blocks]
    grid = Grid(
        points=mesh.points,
        nodes=np.concatenate([block.ravel() for block in blocks]),
        ends=np.cumsum(np.repeat([block.shape[-1] for block in blocks], counts)),
        types=np.repeat([VTK_TYPES[block.type] for block in mesh.cells], counts),
        point_data=numeric(mesh.point_data),
        cell_data=numeric({name: np.concatenate(parts) for name, parts in mesh.cell_data.items()}),
        labels=labels_among(mesh.field_data),
    )
    if "gmsh:physical" in grid.cell_data:
        for name, entry in mesh.field_data.items():
            if name not in grid.labels and np.shape(entry) == (2,):
                grid.names[int(entry[1]), int(entry[0])] = name
    return grid


def grid_of_pyvista(mesh: Any) -> Grid:
    import pyvista

    if not isinstance(mesh, pyvista.DataSet):
        raise InputError(f"mesh must be a PyVista data set, not {type(mesh).__name__}")
    if mesh.n_cells == 0:
        raise InputError("mesh has no cells")
    cast = mesh if isinstance(mesh, pyvista.UnstructuredGrid) else mesh.cast_to_unstructured_grid()
    cells = cast.GetCells()
    return Grid(
        points=cast.points,
        nodes=pyvista.convert_array(cells.GetConnectivityArray()),
        ends=pyvista.convert_array(cells.GetOffsetsArray())[1:],
        types=cast.celltypes,
        point_data=numeric(cast.point_data),
        cell_data=numeric(cast.cell_data),
        labels=labels_among(mesh.field_data),
    )


def copies(arrays: Arrays) -> Arrays:
    """Ours are read-only, which VTK would not respect and users of either library do not expect."""
    return {name: values.copy() for name, values in arrays.items()}


def as_meshio(points: NDArray[Any], cells: NDArray[Any], point_data: Arrays, cell_data: Arrays, labels: Arrays) -> Any:
    import meshio

    return meshio.Mesh(
        points.copy(),
        [("triangle" if cells.shape[1] == 3 else "tetra", cells.copy())],
        point_data=copies(point_data),
        cell_data={name: [values] for name, values in copies(cell_data).items()},
        field_data=labels,
    )


def as_pyvista(points: NDArray[Any], cells: NDArray[Any], point_data: Arrays, cell_data: Arrays, labels: Arrays) -> Any:
    import pyvista

    kind = VTK_TYPES["triangle" if cells.shape[1] == 3 else "tetra"]
    grid = pyvista.UnstructuredGrid({kind: cells.astype(np.int64)}, points.copy())
    grid.point_data.update(copies(point_data))
    grid.cell_data.update(copies(cell_data))
    grid.field_data.update(labels)
    return grid
