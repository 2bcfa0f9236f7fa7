"""The benchmark's problems as arrays, for the other solvers. The examples of the same names state them for eikomesh."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Case:
    """Each function takes points along its argument's last axis."""

    example: str
    exact: Callable[[Array], Array]
    speed: Callable[[Array], Array] | None = None
    tensor: Callable[[Array], Array] | None = None  # b / f^2, if the medium is anisotropic
    source: tuple[float, ...] | None = (0.0, 0.0)  # None: the whole boundary
    coarsest: int = 8  # cells along a side; this and its multiples put the source on a node of a grid
    height: float = 1  # of the box around the domain, which runs from -height to height in y
    stretch: int = 1  # how many times finer a grid is along y

    @property
    def name(self) -> str:
        return self.example.removeprefix("hard/")

    @property
    def dimension(self) -> int:
        return 2 if self.source is None else len(self.source)


def speed_gradient_time(points: Array) -> Array:
    return np.asarray(np.arccosh(1 + (points**2).sum(axis=-1) / (4 * (2 + points[..., 1]))))


def depth_in_layer(points: Array) -> Array:
    return np.asarray((0.3 * points[..., 0] - points[..., 1] - 0.2) / np.sqrt(1.09))


def dipping_layer_time(points: Array) -> Array:
    height, depth = 0.85 / np.sqrt(1.09), depth_in_layer(points)
    offset = np.abs(points[..., 0] + 0.3 * points[..., 1] + 0.35) / np.sqrt(1.09)
    direct = np.hypot(offset, height + depth)
    head = np.where(offset > (height - depth) / np.sqrt(3), offset / 2 + (height - depth) * np.sqrt(3) / 2, np.inf)
    entry, step = offset / 2, offset / 4
    for _ in range(30):
        rest = offset - entry
        too_far = entry * np.hypot(rest, depth) > rest * np.hypot(entry, height) / 2
        entry, step = np.where(too_far, entry - step, entry + step), step / 2
    return np.where(depth > 0, np.hypot(entry, height) + np.hypot(offset - entry, depth) / 2, np.minimum(direct, head))


FIBRE = np.array([np.sqrt(0.75), 0.5])


def tilted_time(points: Array) -> Array:
    return np.asarray(np.sqrt((points**2).sum(axis=-1) - 0.99 * (points @ FIBRE) ** 2))


def tilted_tensor(points: Array) -> Array:
    return np.tile(np.eye(2) + 99 * np.outer(FIBRE, FIBRE), (len(points), 1, 1))


def soravia_time(points: Array) -> Array:
    across = -np.log(np.maximum(np.abs(points[..., 0]), 1e-300))
    return np.asarray(np.where(points[..., 0] > 0, 2, 1) * np.minimum(1 - np.abs(points[..., 1]), across))


def soravia_tensor(points: Array) -> Array:
    tensor = np.zeros((len(points), 2, 2))
    tensor[:, 0, 0], tensor[:, 1, 1] = points[:, 0] ** 2, 1
    return np.asarray(tensor / np.where(points[:, 0] > 0, 4, 1)[:, None, None])


def fisheye_speed(points: Array) -> Array:
    return np.asarray(1 + (points**2).sum(axis=-1))


def fisheye(example: str, source: tuple[float, ...]) -> Case:
    def time(points: Array) -> Array:
        speeds = fisheye_speed(points) * fisheye_speed(np.array(source))
        return np.asarray(np.arcsin(np.linalg.norm(points - source, axis=-1) / np.sqrt(speeds)))

    return Case(example, time, speed=fisheye_speed, source=source, coarsest=20)


WAVE_HEIGHT = 0.25
WAVY_RATIO = 30


def height_over_wave(points: Array) -> Array:
    return np.asarray(points[..., 1] - WAVE_HEIGHT * np.sin(np.pi * points[..., 0]))


def wavy_time(points: Array) -> Array:
    """NaN outside the domain."""
    height = height_over_wave(points)
    return np.where(np.abs(height) <= 1, np.hypot(points[..., 0] / WAVY_RATIO, height), np.nan)


def wavy_tensor(points: Array) -> Array:
    slope = WAVE_HEIGHT * np.pi * np.cos(np.pi * points[:, 0])
    fast = WAVY_RATIO * np.stack([np.ones_like(slope), slope], axis=-1)
    return np.asarray(fast[:, :, None] * fast[:, None, :] + np.diag([0, 1]))


SPEED_GRADIENT = Case("speed-gradient", speed_gradient_time, speed=lambda points: 2 + points[..., 1])
DIPPING_LAYER = Case(
    "dipping-layer", dipping_layer_time, speed=lambda at: np.where(depth_in_layer(at) > 0, 2.0, 1.0), source=(-0.5, 0.5)
)
TILTED = Case("tilted", tilted_time, tensor=tilted_tensor)
SORAVIA = Case("soravia", soravia_time, tensor=soravia_tensor, source=None)
FISHEYE = fisheye("hard/fisheye", (0.2, -0.1))
FISHEYE_3D = fisheye("hard/fisheye-3d", (0.1, -0.1, 0.1))
# Of the stretches from 0.2 to 128, 16 serves HamiltonFastMarching best: it leaves a thirtieth of a square grid's error.
WAVY_FIBRES = Case("hard/wavy-fibres", wavy_time, tensor=wavy_tensor, height=1 + WAVE_HEIGHT, stretch=16)
