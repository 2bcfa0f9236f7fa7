"""Pictures of solutions."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from ._arguments import FilePath, file_name
from ._errors import InputError


@dataclass(frozen=True)
class Picture:
    """What `Solution.plot` returns. A notebook shows it.

    Attributes:
        png: The bytes of a PNG file.
    """

    png: bytes = field(repr=False)

    def _repr_png_(self) -> bytes:
        return self.png


def drawn_by(draw: Callable[[bytes], None], path: FilePath | None) -> Picture:
    if path is None:
        with tempfile.TemporaryDirectory() as folder:
            return drawn_by(draw, Path(folder) / "picture.png")
    name = file_name(path)
    if not name.lower().endswith(b".png"):
        raise InputError(f"path is {os.fsdecode(name)!r}, but a picture is written as .png")
    draw(name)
    return Picture(Path(os.fsdecode(name)).read_bytes())
