"""Exact shortest distances in a polygon with holes, from its visibility graph."""

from pathlib import Path
from typing import Any

import numpy as np
from cases import Array
from numpy.typing import NDArray

# Paths turn this far from a corner, as a share of the polygon's width, so that one that leaves the polygon has to cross
# a side. It bounds the error of each turn.
CLEARANCE = 1e-9

# A point that is behind a side by less than this share of the width lies on it.
ROUNDING = 1e-13


def read_poly(path: Path) -> tuple[Array, NDArray[Any]]:
    """The vertices, and the two that each segment joins, of a file of Triangle's."""
    rows = [words for line in path.read_text().splitlines() if (words := line.partition("#")[0].split())]
    count = int(rows[0][0])
    segments = rows[count + 2 :][: int(rows[count + 1][0])]
    vertices = np.array([row[1:3] for row in rows[1 : count + 1]], dtype=float)
    return vertices, np.array([row[1:3] for row in segments], dtype=int) - int(rows[1][0])


def cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def is_inside(points: Array, sides: Array) -> NDArray[np.bool_]:
    first, last = sides[:, 0] - points[:, None], sides[:, 1] - points[:, None]
    straddles = (first[..., 1] > 0) != (last[..., 1] > 0)
    return np.asarray((straddles & (cross(first, last) * (last - first)[..., 1] > 0)).sum(axis=1) % 2 == 1)


def turning_points(vertices: Array, segments: NDArray[Any]) -> Array:
    """Just inside each re-entrant corner."""
    along = vertices[segments[:, 1]] - vertices[segments[:, 0]]
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    away = np.zeros_like(vertices)
    np.add.at(away, segments[:, 0], -along)
    np.add.at(away, segments[:, 1], along)
    bend = np.linalg.norm(away, axis=1)
    points = vertices[bend > 0] + CLEARANCE * np.ptp(vertices, axis=0).max() * away[bend > 0] / bend[bend > 0, None]
    return np.asarray(points[is_inside(points, vertices[segments])])


def distances_in_sight(eye: Array, targets: Array, sides: Array) -> Array:
    """Infinite where a side is in the way. Each side is tested only against the targets in the angle that it covers."""
    ends, rays = sides - eye, targets - eye
    ends = np.where((cross(ends[:, 0], ends[:, 1]) > 0)[:, None, None], ends, ends[:, ::-1])
    bearings = np.arctan2(rays[:, 1], rays[:, 0])
    order = np.argsort(bearings)
    twice_round = np.concatenate([bearings[order], bearings[order] + 2 * np.pi])
    low, high = np.arctan2(ends[..., 1], ends[..., 0]).T
    first = np.searchsorted(twice_round, low)
    counts = np.searchsorted(twice_round, np.where(high < low - 1, high + 2 * np.pi, high), side="right") - first
    counts = np.maximum(counts, 0)
    side = np.repeat(np.arange(len(sides)), counts)
    target = order[(np.arange(counts.sum()) + np.repeat(first - counts.cumsum() + counts, counts)) % len(targets)]
    along = ends[:, 1] - ends[:, 0]
    depth = cross(rays[target] - ends[side, 0], (along / np.linalg.norm(along, axis=1, keepdims=True))[side])
    distances = np.linalg.norm(rays, axis=1)
    distances[target[depth > ROUNDING * np.ptp(sides, axis=(0, 1)).max()]] = np.inf
    return np.asarray(distances)


def shortest_distances(vertices: Array, segments: NDArray[Any], source: Array, targets: Array) -> Array:
    """The source is inside the polygon; targets may also lie on its sides."""
    turns = np.vstack([source, turning_points(vertices, segments)])
    places = np.vstack([turns, targets])
    distances = np.full(len(places), np.inf)
    distances[0] = 0
    waiting = list(range(len(turns)))
    while waiting:
        turn = waiting.pop(int(distances[waiting].argmin()))
        distances = np.minimum(distances, distances[turn] + distances_in_sight(turns[turn], places, vertices[segments]))
    return distances[len(turns) :]
