"""Checks arguments, and gives them the types and layout that the compiled part relies on. Errors name the argument."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
FilePath = str | os.PathLike[str]

T = TypeVar("T")

LARGEST_INDEX = 2**31 - 1
# Products of four lengths must stay within the range of a double.
FARTHEST = 1e50


def try_numbers(value: object) -> NDArray[Any] | None:
    """The value as an array of real numbers in its own type, or None if it is not one."""
    try:
        array = np.asarray(value)
    except (ValueError, TypeError):
        return None
    return array if array.dtype.kind in "biuf" else None


def numbers(value: object, name: str) -> NDArray[Any]:
    if np.ma.is_masked(value):  # type: ignore[no-untyped-call, unused-ignore]
        raise InputError(f"{name} has masked entries; say what they stand for with {name}.filled(value)")
    array = try_numbers(value)
    if array is None:
        found = f"an array of {value.dtype}" if isinstance(value, np.ndarray) else f"this {type(value).__name__}"
        raise InputError(f"{name} must be real numbers, in rows of equal length, and {found} is not")
    return array


def refuse_where(bad: NDArray[np.bool_], array: NDArray[Any], name: str, rule: str) -> None:
    """Names the first entry that breaks a rule."""
    if bad.any():
        place = np.unravel_index(int(np.argmax(bad)), bad.shape)
        index = f"[{', '.join(map(str, place))}]" if place else ""
        raise InputError(f"{name}{index} is {array[place]}; {rule}")


def floats(value: object, name: str, *, allow_nan: bool = False) -> Floats:
    """A C-ordered array of doubles, which is the value itself if it already is one."""
    array = np.asarray(numbers(value, name), dtype=np.float64, order="C")
    if not allow_nan:
        refuse_where(np.isnan(array), array, name, "it must be a number")
    return array


def number(value: object, name: str) -> float:
    array = floats(value, name)
    if array.ndim != 0:
        raise InputError(f"{name} must be one number, but has shape {array.shape}")
    return float(array)


def optional_number(value: object, name: str) -> float | None:
    return None if value is None else number(value, name)


def whole_numbers(value: object, name: str, lowest: int, highest: int = LARGEST_INDEX) -> Indices:
    array = numbers(value, name)
    if array.dtype.kind == "b":
        raise InputError(f"{name} must be whole numbers, not True and False; numpy.flatnonzero turns a mask into those")
    if array.dtype.kind == "f":
        array = array.astype(np.float64, copy=False)
        refuse_where(array != np.floor(array), array, name, "it must be a whole number")
    refuse_where((array < lowest) | (array > highest), array, name, f"it must be from {lowest} to {highest}")
    return np.asarray(array, dtype=np.int32, order="C")


def whole_number(value: object, name: str, lowest: int, highest: int = LARGEST_INDEX) -> int:
    number(value, name)
    return int(whole_numbers(value, name, lowest, highest))


def flag(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def optional_flag(value: object, name: str) -> bool | None:
    return None if value is None else flag(value, name)


def instance(value: object, kind: type[T], name: str) -> T:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, not {type(value).__name__}")
    return value


def is_list(value: object) -> bool:
    return value.ndim > 0 if isinstance(value, np.ndarray) else isinstance(value, list | tuple)


def listed(value: Any, name: str) -> Sequence[Any]:
    if not is_list(value):
        raise InputError(f"{name} must be a list, not {type(value).__name__}")
    return list(value)


def encoded(text: object, name: str) -> bytes:
    """Names that were read from a file keep their bytes, even where those are not UTF-8."""
    try:
        return instance(text, str, name).encode(errors="surrogateescape")
    except UnicodeEncodeError as error:
        raise InputError(f"{name} is not valid text: {error}") from None


def decoded(text: bytes) -> str:
    return text.decode(errors="surrogateescape")


def file_name(path: FilePath, name: str = "path") -> bytes:
    try:
        result = os.fsencode(path)
    except (TypeError, UnicodeEncodeError):
        raise InputError(f"{name} must be the path of a file, not {path!r}") from None
    if b"\0" in result:
        raise InputError(f"{name} holds a null character, which no path may")
    return result


@dataclass(frozen=True)
class Space:
    """How the user writes points. The compiled part always has three coordinates."""

    coordinates: int = 3  # Of the points that are handed out.
    z: float | None = 0.0  # That of a point with two coordinates; None if three are needed.

    def points(self, value: ArrayLike, name: str, ndim: int | None = 2) -> Floats:
        """Points along the last axis, padded to three coordinates."""
        array = floats(value, name)
        if array.shape == (0,) and ndim != 1:
            array = array.reshape(0, 3)
        widths = (3,) if self.z is None else (2, 3)
        if array.ndim == 0 or array.shape[-1] not in widths or ndim not in (None, array.ndim):
            pattern = {None: "(..., {})", 1: "({},)", 2: "(n, {})"}[ndim]
            wanted = " or ".join(pattern.format(width) for width in widths)
            raise InputError(f"{name} has shape {array.shape}; it must be {wanted}")
        refuse_where(np.abs(array) > FARTHEST, array, name, f"coordinates must be finite, and within {FARTHEST}")
        if array.shape[-1] == 3:
            return array
        padded = np.full((*array.shape[:-1], 3), self.z)
        padded[..., :2] = array
        return padded

    def from_flat(self, flat: Floats) -> Floats:
        """A view of the compiled part's points or vectors."""
        return flat.reshape(-1, 3)[:, : self.coordinates]


def corners(box: ArrayLike) -> list[list[float]]:
    lower_and_upper = Space().points(box, "box")
    if len(lower_and_upper) != 2:
        raise InputError(f"box has {len(lower_and_upper)} corners; it must be [[x0, y0], [x1, y1]], or the same with z")
    return [list(map(float, corner)) for corner in lower_and_upper]
