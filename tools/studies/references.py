"""Times from dense shortest-path graphs, for media with no exact solution. shortest_paths.cpp does the searching."""

import ctypes
import hashlib
import itertools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from cases import Array
from numpy.typing import NDArray
from program import PROGRAM, ROOT

CACHE = ROOT / "build/references"


class Reference(NamedTuple):
    times: Array
    rougher: Array  # A less careful estimate, whose distance from `times` says how far to trust those.


def library(name: str) -> ctypes.CDLL:
    beside = PROGRAM.resolve().with_name(f"{name}.so")
    return ctypes.CDLL(str(beside if beside.exists() else ROOT / "build" / beside.name))


def search(function: str, keys: NDArray[Any], source: Any, wanted: NDArray[Any], *medium: Array) -> Array:
    """`keys` has a row for each cell, with a key for each of its points. Returns the times at the keys `wanted`."""
    known, numbers = np.unique(keys, return_inverse=True)
    points, times = np.ascontiguousarray(numbers, dtype=np.int32), np.full(len(known), np.inf)
    arrays = [np.ascontiguousarray(array, dtype=np.float64) for array in medium]
    start = int(np.searchsorted(known, source))
    getattr(library("shortest_paths"), function)(
        *keys.shape, points.ctypes, len(known), start, times.ctypes, *(array.ctypes for array in arrays)
    )
    return times[np.searchsorted(known, wanted)]


def pixel_graph(speed: Array, side: float, source: Sequence[int], divisions: int) -> Array:
    """At the corners of square pixels, from the corner (row, column), with each side divided into equal parts."""
    places = np.array([p for p in itertools.product(range(divisions + 1), repeat=2) if {0, divisions} & set(p)])
    lengths = np.linalg.norm(places[:, None] - places, axis=-1) * side / divisions
    strides = np.array([speed.shape[1] * divisions + 1, 1])
    corners = divisions * np.moveaxis(np.indices(np.add(speed.shape, 1).tolist()), 0, -1) @ strides
    keys = corners[:-1, :-1].reshape(-1, 1) + places @ strides
    return search("times_in_pixels", keys, corners[tuple(source)], corners, lengths, 1 / speed)


def at_pixel_corners(points: Array, side: float, reference: Reference) -> tuple[NDArray[Any], Reference]:
    """Those of some points that are corners of pixels, and the reference there. The first corner is the origin."""
    places = points[:, 1::-1] / side
    nodes = np.flatnonzero(np.abs(places - places.round()).max(axis=1) < 1e-6)
    corners = tuple(places[nodes].round().astype(int).T)
    return nodes, Reference(reference.times[corners], reference.rougher[corners])


def fibre_graph(points: Array, cells: NDArray[Any], fibres: Array, speeds: Array, source: int, divisions: int) -> Array:
    """At the nodes of tetrahedra with fibres on their nodes, with a lattice of points that divides each edge."""
    lattice = itertools.product(range(divisions + 1), repeat=4)
    places = np.array([place for place in lattice if sum(place) == divisions], dtype=np.uint64)
    # A point's key is the sum of random keys of the nodes around it, so every cell that has the point agrees on it.
    of_nodes = np.random.default_rng(0).integers(2**56, size=len(points), dtype=np.uint64)
    at_nodes = of_nodes * np.uint64(divisions)
    units = fibres / np.linalg.norm(fibres, axis=1, keepdims=True)
    medium = (places / divisions, points[cells], units[cells], speeds)
    return search("times_in_fibres", of_nodes[cells] @ places.T, at_nodes[source], at_nodes, *medium)


def cached(graph: Callable[..., Array], *arguments: Any) -> Array:
    """Keeps a graph's times under build/, for as long as its arguments and its code stay the same."""
    digest = hashlib.sha256(Path(__file__).read_bytes() + Path(__file__).with_name("shortest_paths.cpp").read_bytes())
    for argument in map(np.asarray, arguments):
        digest.update(str(argument.shape).encode() + argument.tobytes())
    path = CACHE / f"{graph.__name__}-{digest.hexdigest()[:16]}.npy"
    if not path.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        np.save(unfinished := path.with_suffix(".part.npy"), graph(*arguments))
        unfinished.replace(path)
    return np.asarray(np.load(path))


def extrapolated(times: Callable[[int], Array], divisions: tuple[int, int], order: int) -> Reference:
    """A graph's paths zigzag, and are late by a power of its spacing. Each of the two limits also takes half as many
    divisions. The order is 2 in pixels; under fibres that turn within a cell it is 1 at any affordable spacing."""
    rougher, best = (times(count) + (times(count) - times(count // 2)) / (2**order - 1) for count in divisions)
    return Reference(best, rougher)
