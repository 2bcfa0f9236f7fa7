"""Shape from shading."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import Floats, floats, number, numbers
from ._errors import InputError
from ._solver import Scheme, native_options
from ._work import run, thread_count


def shape_from_shading(
    brightness: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    heights: ArrayLike | None = None,
    pixel_size: float = 1.0,
    edges: float = 0.0,
    scheme: Scheme = "auto",
    threads: int | None = None,
) -> Floats:
    """The highest surface that has this brightness under a vertical light, and rises above no known height.

    Args:
        brightness: An image, from 0 for black to 1 for white. In uint8 and uint16, the type's largest value is white.
        mask: The object is where this exceeds half of its largest value. By default it is the whole image.
        heights: Known heights, and NaN elsewhere. By default the height is 0 on the object's outermost pixels.
        pixel_size: A pixel's side, in the unit of the heights.
        edges: Lets the surface jump where the brightness does; the larger, the higher the jumps.
        scheme: Here "auto" is "first-order".
        threads: At most so many threads work on it.

    Returns:
        The height of each pixel. It is NaN outside the object, and in parts of it that hold no known height.
    """
    pixels = numbers(brightness, "brightness")
    if pixels.dtype.kind == "u" and pixels.itemsize <= 2:
        pixels = pixels / np.iinfo(pixels.dtype).max
    image = floats(pixels, "brightness", allow_nan=mask is not None)
    if image.ndim != 2 or image.size == 0:
        raise InputError(f"brightness has shape {image.shape}; it must be (rows, columns), with one value for a pixel")

    def companion(values: ArrayLike | None, name: str, *, allow_nan: bool = False) -> Floats | None:
        array = None if values is None else floats(values, name, allow_nan=allow_nan)
        if array is not None and array.shape != image.shape:
            raise InputError(f"{name} has shape {array.shape}, but brightness has {image.shape}")
        return array

    rows, columns = image.shape
    meter = _native.Meter()
    work = partial(
        _native.shape_from_shading,
        rows,
        columns,
        image,
        companion(mask, "mask"),
        companion(heights, "heights", allow_nan=True),
        number(pixel_size, "pixel_size"),
        number(edges, "edges"),
        native_options(meter, scheme),
    )
    return run(work, thread_count(threads), "solving", meter).reshape(image.shape)
