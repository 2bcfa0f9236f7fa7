"""Public data from end to end through the command, against graphs and finer solves."""

import importlib
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from cases import Array
from program import print_table, solve_text
from references import Reference, at_pixel_corners, cached, extrapolated, fibre_graph, pixel_graph
from visibility import read_poly, shortest_distances

MARMOUSI_PIXEL = 10.0
MARMOUSI_SHOT = (0, 470)  # a corner of the pixels, as its row and column
VENTRICLE_SPEEDS = (0.6, 0.2)
PACING_NODE = 0
LAKE_SOURCE = (0.15, -0.61)


class RealCase(NamedTuple):
    problem: str
    # Given a result: the nodes at which the reference is known, and its values there.
    reference: Callable[[Any], tuple[Any, Reference]]


def marmousi(data: Path, divisions: tuple[int, int] = (8, 16)) -> RealCase:
    path = data / "fields/marmousi_dz10.npy"
    speed = np.load(path).astype(np.float64)
    problem = f"""
        domain.box = [[0, 0], {[MARMOUSI_PIXEL * count for count in speed.shape[::-1]]}]
        equation.speed = {{ file = '{path}' }}
        source.point = {[MARMOUSI_PIXEL * index for index in MARMOUSI_SHOT[::-1]]}"""
    reference = extrapolated(partial(cached, pixel_graph, speed, MARMOUSI_PIXEL, MARMOUSI_SHOT), divisions, order=2)
    return RealCase(problem, lambda result: at_pixel_corners(result.points, MARMOUSI_PIXEL, reference))


def ventricle(data: Path, divisions: tuple[int, int] = (6, 8)) -> RealCase:
    path, fibre_path = (data / f"meshes/crtdemo_{name}_oriented.vtk" for name in ("mesh", "f0"))
    mesh = importlib.import_module("meshio").read(path)
    points = mesh.points.astype(np.float64)
    problem = f"""
        mesh.file = '{path}'
        equation.fibres.direction = {{ array = 'fiber', file = '{fibre_path}' }}
        equation.fibres.along = {VENTRICLE_SPEEDS[0]}
        equation.fibres.across = {VENTRICLE_SPEEDS[1]}
        source.point = {points[PACING_NODE].tolist()}"""
    medium = (points, mesh.cells_dict["tetra"], read_fibres(fibre_path, points), np.array(VENTRICLE_SPEEDS))
    reference = extrapolated(partial(cached, fibre_graph, *medium, PACING_NODE), divisions, order=1)
    # Subdividing keeps the numbers of the nodes.
    return RealCase(problem, lambda _: (np.arange(len(points)), reference))


def read_fibres(path: Path, points: Array) -> Array:
    """From a binary VTK file with no cells, which meshio refuses, in the order of `points`."""
    content = path.read_bytes()

    def vectors(after: bytes) -> Array:
        start = content.index(b"\n", content.index(after)) + 1
        return np.frombuffer(content, ">f4", points.size, start).reshape(-1, 3).astype(np.float64)

    stored = vectors(b"POINTS")
    return vectors(b"VECTORS fiber")[[np.abs(stored - point).sum(axis=1).argmin() for point in points]]


def lake(data: Path) -> RealCase:
    path = data / "domains/superior.poly"

    @cache
    def distances(points: bytes) -> Array:
        return shortest_distances(*read_poly(path), np.array(LAKE_SOURCE), np.frombuffer(points).reshape(-1, 2))

    def reference(result: Any) -> tuple[Any, Reference]:
        exact = distances(result.points[:, :2].tobytes())
        return np.arange(len(exact)), Reference(exact, exact)

    return RealCase(f"domain.file = '{path}'\nsource.point = {list(LAKE_SOURCE)}", reference)


@cache
def solved(problem: str, *settings: str) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        return solve_text(Path(folder), problem, settings)[1]


def against_finer(case: RealCase, subdivisions: int) -> RealCase:
    """A ready mesh against itself subdivided. At order 2 the finest level's error is a third of its last change."""
    coarsest, before, finest = (
        solved(case.problem, f"mesh.subdivide={times}", "solver.scheme=auto").point_data["u"].ravel()
        for times in (0, subdivisions - 1, subdivisions)
    )
    nodes = np.arange(len(coarsest))
    reference = Reference(finest[nodes], finest[nodes] + (before[nodes] - finest[nodes]) / 3)
    return RealCase(case.problem, lambda _: (nodes, reference))


class Comparison(NamedTuple):
    """Relative errors, at every node where the reference is known but the source."""

    nodes: int
    errors: Array
    doubts: Array  # of the reference


def compare(case: RealCase, *settings: str) -> Comparison:
    result = solved(case.problem, *settings)
    nodes, (times, rougher) = case.reference(result)
    away = times > 1e-9 * times.max()
    u = result.point_data["u"].ravel()[nodes]
    return Comparison(len(result.points), u[away] / times[away] - 1, rougher[away] / times[away] - 1)


def mean_and_max(errors: Array) -> list[str]:
    return [f"{100 * value:.2g}%" for value in (np.abs(errors).mean(), np.abs(errors).max())]


def real() -> None:
    if not os.environ.get("EIKOMESH_DATA"):
        print("real is left out: EIKOMESH_DATA does not name the folder of public data\n")
        return
    data = Path(os.environ["EIKOMESH_DATA"]).resolve()

    def studies() -> Iterator[tuple[str, str, RealCase, list[str]]]:
        yield "Marmousi", "graph", marmousi(data), ["mesh.size=14.2", "mesh.size=7.1"]
        subdivided = [f"mesh.subdivide={times}" for times in range(3)]
        yield "ventricle", "graph", (heart := ventricle(data)), subdivided
        yield "ventricle", "subdivided twice", against_finer(heart, 2), subdivided[:2]
        yield "Lake Superior", "visibility graph", lake(data), ["mesh.size=0.008", "mesh.size=0.002"]

    def rows() -> Iterator[Sequence[object]]:
        for name, kind, case, meshes in studies():
            for mesh in meshes:
                best, first = (compare(case, mesh, f"solver.scheme={scheme}") for scheme in ("auto", "first-order"))
                doubt = ", ".join(mean_and_max(best.doubts)) if best.doubts.any() else "exact"
                yield [
                    name,
                    f"`{mesh}`",
                    best.nodes,
                    *mean_and_max(best.errors),
                    *mean_and_max(first.errors),
                    kind,
                    doubt,
                ]

    header = ["input", "mesh", "nodes", "mean error", "max error", "first-order, mean", "first-order, max"]
    print_table([*header, "reference", "its doubt, mean and max"], rows())
