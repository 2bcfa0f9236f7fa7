"""Distances on real surfaces and on shapes as CAD exports them, against CGAL's exact geodesics."""

import importlib
import os
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from cases import Array
from numpy.typing import NDArray
from program import print_table, run, solve_text
from references import library

PUBLIC_SURFACES = ("spot.ply", "cat_head.obj", "room.off")


class Surface(NamedTuple):
    points: Array
    cells: NDArray[Any]


def prism(outline: Array, height: float) -> Surface:
    """A convex outline, extruded. Each cap is a fan from one corner, and each side two triangles."""
    count = len(outline)
    points = np.concatenate([np.column_stack([outline, np.full(count, z)]) for z in (0.0, height)])
    cells = [(first, first + k, first + k + 1) for first in (0, count) for k in range(1, count - 1)]
    for k in range(count):
        after = (k + 1) % count
        cells += [(k, after, count + after), (k, count + after, count + k)]
    return Surface(points, np.array(cells))


def cylinder(sides: int, height: float) -> Surface:
    angles = 2 * np.pi * np.arange(sides) / sides
    return prism(np.column_stack([np.cos(angles), np.sin(angles)]), height)


def box(length: float, width: float, height: float) -> Surface:
    return prism(np.array([[0, 0], [length, 0], [length, width], [0, width]], dtype=float), height)


def subdivided(surface: Surface, times: int) -> Surface:
    points, cells = surface
    for _ in range(times):
        edges, numbers = np.unique(np.sort(cells[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0, return_inverse=True)
        six = np.column_stack([cells, len(points) + numbers.reshape(-1, 3)])
        cells = six[:, [0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5]].reshape(-1, 3)
        points = np.concatenate([points, points[edges].mean(axis=1)])
    return Surface(points, cells)


CAD_SHAPES = {
    "cube": box(1, 1, 1),
    "plate": box(10, 1, 0.2),
    "rod, 16 sides": cylinder(16, 10),
    "drum, 48 sides": cylinder(48, 3),
}


def public_surface(data: Path, name: str) -> Surface:
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder) / "problem.toml"
        problem.write_text(f"mesh.file = '{data / 'meshes' / name}'")
        run("mesh", problem, [], "-o", f"{folder}/mesh.vtu")
        result = importlib.import_module("meshio").read(f"{folder}/mesh.vtu")
    return Surface(result.points, result.cells_dict["triangle"])


def exact_distances(surface: Surface, sources: Array, targets: Array) -> Array:
    """A row for each source, with its distance to each target. Both are points on the surface."""
    arrays = [np.ascontiguousarray(array, dtype=np.float64) for array in (surface.points, sources, targets)]
    arrays.insert(1, np.ascontiguousarray(surface.cells, dtype=np.int32))
    distances = np.empty((len(sources), len(targets)))
    sized = (part for array in arrays for part in (len(array), array.ctypes))
    if not library("exact_geodesics").exact_geodesics(*sized, distances.ctypes):
        raise ValueError("the surface is no manifold")
    return distances


def solved_distances(surface: Surface, sources: Array) -> Array:
    """At the nodes, from some points that are fired together."""
    with tempfile.TemporaryDirectory() as folder:
        lines = [f"OFF\n{len(surface.points)} {len(surface.cells)} 0"]
        lines += [" ".join(map(repr, point)) for point in surface.points.tolist()]
        lines += [f"3 {a} {b} {c}" for a, b, c in surface.cells.tolist()]
        (Path(folder) / "surface.off").write_text("\n".join(lines) + "\n")
        problem = "mesh.file = 'surface.off'\n" + "".join(f"[[source]]\npoint = {p}\n" for p in sources.tolist())
        return np.array(solve_text(Path(folder), problem, [])[1].point_data["u"]).ravel()


def scattered_points(surface: Surface, count: int) -> Array:
    """Nodes and points inside cells, by turns."""
    random = np.random.default_rng(0)
    weights = random.dirichlet([1, 1, 1], count)
    weights[::2] = [1, 0, 0]
    corners = surface.points[surface.cells[random.integers(len(surface.cells), size=count)]]
    return np.array(np.einsum("sk,skx->sx", weights, corners))


def relative_errors(solved: Array, exact: Array) -> Array:
    away = exact > 1e-5 * exact.max()
    return np.array(solved[away] / exact[away] - 1)


def errors_on(surface: Surface, subdivisions: int, sources: int) -> Array:
    """From each of some sources alone, at all nodes. Subdividing changes no distance, so CGAL gets the coarse cells."""
    fine, starts = subdivided(surface, subdivisions), scattered_points(surface, sources)
    solved = np.array([solved_distances(fine, start[None]) for start in starts])
    return relative_errors(solved, exact_distances(surface, starts, fine.points))


def errors_together(surface: Surface, subdivisions: int, sources: int) -> Array:
    fine, starts = subdivided(surface, subdivisions), scattered_points(surface, sources)
    return relative_errors(solved_distances(fine, starts), exact_distances(surface, starts, fine.points).min(axis=0))


def swap_changes(surface: Surface, nodes: int) -> Array:
    """Between each two of some nodes."""
    chosen = np.random.default_rng(0).permutation(len(surface.points))[:nodes]
    times = np.array([solved_distances(surface, surface.points[[node]])[chosen] for node in chosen])
    return relative_errors(times, times.T)


def percent(error: float) -> str:
    """The reference is set a hair inside its cells, which leaves it this much doubt."""
    return "exact" if error < 2e-5 else f"{100 * error:.2g}%"


def surfaces() -> None:
    data = os.environ.get("EIKOMESH_DATA")
    public = {name: public_surface(Path(data).resolve(), name) for name in PUBLIC_SURFACES} if data else {}

    def rows() -> Iterator[Sequence[object]]:
        for name, surface in (public | CAD_SHAPES).items():
            for times in (0, 1, 2) if len(surface.points) > 1000 else (0, 2, 4):
                fine, alone = subdivided(surface, times), np.abs(errors_on(surface, times, 12))
                others = (np.abs(e).max() for e in (errors_together(surface, times, 50), swap_changes(fine, 12)))
                yield [name, times, len(fine.points), *map(percent, (alone.mean(), alone.max(), *others))]

    header = ["surface", "subdivided", "nodes", "mean error", "max error", "50 sources, max", "swapped, max"]
    print_table(header, rows())
