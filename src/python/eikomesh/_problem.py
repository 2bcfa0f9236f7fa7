"""Problem files."""

import os
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from . import _native
from ._arguments import FilePath, Floats, decoded, encoded, file_name
from ._errors import InputError
from ._mesh import Mesh
from ._solution import Solution
from ._solver import Solver
from ._sources import Source
from ._work import run, thread_count


def as_toml(value: object, name: str) -> str:
    if isinstance(value, os.PathLike):
        value = os.fsdecode(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str):
        return '"' + "".join(f"\\u{ord(c):04x}" if c < " " or c in '"\\\x7f' else c for c in value) + '"'
    if isinstance(value, bool | int | float):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return f"[{', '.join(as_toml(item, name) for item in value)}]"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{as_toml(str(k), name)} = {as_toml(v, name)}" for k, v in value.items()) + "}"
    raise InputError(f"{name} holds a {type(value).__name__}; it may hold numbers, text, lists and dicts")


class Problem:
    """A problem file. Each part is built when it is first asked for, and then kept.

    Args:
        path: The TOML file.
        overrides: Values by dotted key, such as `{"mesh.size": 0.02}`, as the command's `--set` gives them. None
            removes a key.
        threads: At most so many threads mesh and solve it.
    """

    def __init__(
        self, path: FilePath, overrides: Mapping[str, object] | None = None, *, threads: int | None = None
    ) -> None:
        if not isinstance(overrides, Mapping | None):
            raise InputError(f"overrides must be a dict, such as {{'mesh.size': 0.02}}, not {type(overrides).__name__}")
        settings = [
            encoded(f"{key}={'' if value is None else as_toml(value, f'overrides[{key!r}]')}", "overrides")
            for key, value in (overrides or {}).items()
        ]
        self._threads = thread_count(threads)
        self._native = _native.Problem(file_name(path), settings)

    @cached_property
    def mesh(self) -> Mesh:
        """The mesh of the domain, or the ready mesh."""
        return Mesh._wrap(run(self._native.mesh, self._threads, "meshing", _native.Meter()), self._native.coordinates())

    @cached_property
    def solver(self) -> Solver:
        """A solver for the problem's mesh, equation and options."""
        own, meter = self.mesh._native, _native.Meter()
        native = run(lambda: self._native.solver(own, meter), self._threads)
        return Solver._wrap(native, self.mesh, self._native.fibres_on_nodes(own), self._threads, meter)

    @cached_property
    def sources(self) -> tuple[Source, ...]:
        """Each source in the file's order, and then each boundary. They are for use on this problem's mesh."""
        own = self.mesh._native

        def tied(native: _native.Source) -> Source:
            def place(mesh: Mesh, name: str) -> _native.Source:
                if mesh._native is not own:
                    raise InputError(f"{name} comes from a problem file, so it needs that problem's mesh")
                return native

            return Source._placed_by(place)

        return tuple(map(tied, self._native.sources(own)))

    @property
    def receivers(self) -> Floats:
        """A row for each receiver."""
        points = np.array([point for _, point in self._native.receivers()], dtype=np.float64)
        return points.reshape(-1, 3)[:, : self._native.coordinates()]

    @property
    def receiver_names(self) -> tuple[str, ...]:
        """The name of each receiver."""
        return tuple(decoded(name) for name, _ in self._native.receivers())

    @cached_property
    def exact(self) -> Floats | None:
        """The exact solution at each node, if the file states one."""
        return self._native.exact(self.mesh._native)

    def solve(self) -> Solution:
        """Fires all the sources together. If the file has [adapt], the result has a mesh of its own."""
        self._native.require_sources()
        if self._native.adapts():
            meter = _native.Meter()
            parts = run(lambda: self._native.adapt(meter), self._threads, "adapting", meter)
            return Solution._wrap_adapted(parts, self._native.coordinates(), self._threads)
        return self.solver.solve(self.sources)
