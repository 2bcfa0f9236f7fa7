"""Solving."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import Floats, encoded, floats, instance, number, optional_number, whole_number
from ._errors import InputError
from ._fields import Field
from ._gradients import Derivative, GivenFields, Unknown
from ._medium import Fibres, Matrix, OnSurface, Vector, fibre_arrays, native_medium
from ._mesh import Mesh
from ._solution import Solution
from ._sources import Sources, native_sources
from ._work import Result, run, thread_count

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Scheme: TypeAlias = Literal["auto", "second-order", "first-order", "festa-falcone"]


MAX_NODES = 20_000_000


def native_options(
    meter: _native.Meter,
    scheme: Scheme,
    tolerance: float | None = None,
    max_value: float = math.inf,
    step: float | None = None,
    scale: float | None = None,
    reflect: str | int | None = None,
) -> _native.SolverOptions:
    if (step is not None or scale is not None) and scheme != "festa-falcone":
        raise InputError("step and scale apply only to scheme='festa-falcone'")
    return _native.SolverOptions(
        encoded(scheme, "scheme"),
        optional_number(tolerance, "tolerance"),
        number(max_value, "max_value"),
        optional_number(step, "step"),
        optional_number(scale, "scale"),
        None if reflect is None else encoded(str(reflect), "reflect"),
        meter,
    )


def table_of(values: ArrayLike, name: str, shape: tuple[int, int], *, allow_nan: bool = False) -> Floats:
    array = floats(values, name, allow_nan=allow_nan)
    if array.shape not in (shape, (math.prod(shape),)):
        raise InputError(f"{name} has shape {array.shape}, but there are {shape[0]} sources and {shape[1]} receivers")
    return array


class Solver:
    """Solves |sigma^T grad u| = f on one mesh and medium, for any sources. Threads may share one.

    Args:
        mesh: The mesh.
        f: The slowness, a field; 1 by default. inf is an obstacle.
        speed: 1 / f, in place of f. 0 is an obstacle.
        sigma: Rows of fields, one row for each coordinate; each column is a direction of travel. Or an array with a
            matrix for each cell or node, or its name. A single field stands for that multiple of the identity.
        tensor: sigma sigma^T in any of these forms, in place of sigma.
        fibres: A `Fibres`, in place of sigma.
        on_surface: What a tensor means where it leaves the plane of a triangle. "project" takes its shadow, and
            "restrict" keeps paths in the sheet at their cost in space. Unless it is given, it is "project", with a
            warning if the choice matters.
        drift: A wind or a current, as a field for each coordinate, or an array with a row for each cell or node, or its
            name. It must be slower than travel against it.
        reflect: The name of an interface or of a group of facets. u is then the time of the wave that goes there and
            returns on the sources' side.
        scheme: "auto" is "second-order", unless sigma lacks full rank over a region: then it is "festa-falcone".
        tolerance: For festa-falcone, a bound on the residual. Otherwise the relative change too small to pass on.
        max_value: The front stops at this u, and nodes beyond it are unreached.
        step: For festa-falcone, the step h in units of u.
        scale: For festa-falcone: the scheme is applied to u / scale.
        threads: At most so many threads set it up and work for its methods; by default one for each core.
    """

    def __init__(
        self,
        mesh: Mesh,
        *,
        f: Field | None = None,
        speed: Field | None = None,
        sigma: Matrix | None = None,
        tensor: Matrix | None = None,
        fibres: Fibres | None = None,
        on_surface: OnSurface | None = None,
        drift: Vector | None = None,
        reflect: str | int | None = None,
        scheme: Scheme = "auto",
        tolerance: float | None = None,
        max_value: float = math.inf,
        step: float | None = None,
        scale: float | None = None,
        threads: int | None = None,
    ) -> None:
        self._mesh = instance(mesh, Mesh, "mesh")
        self._threads = thread_count(threads)
        self._meter = _native.Meter()
        medium = native_medium(mesh, f, speed, sigma, tensor, fibres, on_surface, drift)
        options = native_options(self._meter, scheme, tolerance, max_value, step, scale, reflect)
        self._native = run(lambda: _native.Solver(mesh._native, medium, options), self._threads)
        self._fibres = [] if fibres is None else fibre_arrays(fibres, mesh)
        fields = {"f": f, "speed": speed, "sigma": sigma, "tensor": tensor, "fibres": fibres, "drift": drift}
        self._given = GivenFields({k: v for k, v in fields.items() if v is not None}, self._native.rate())

    @staticmethod
    def _wrap(native: _native.Solver, mesh: Mesh, fibres: list[bytes], threads: int, meter: _native.Meter) -> Solver:
        solver = Solver.__new__(Solver)
        solver._native, solver._mesh, solver._threads, solver._fibres = native, mesh, threads, fibres
        solver._meter = meter
        solver._given = GivenFields({native.rate(): None}, native.rate())
        return solver

    def solve(
        self,
        sources: Sources,
        *,
        accuracy: float | None = None,
        at: ArrayLike | None = None,
        max_nodes: int | None = None,
        threads: int | None = None,
    ) -> Solution:
        """Fires all the sources together. Each is a `Source` or a point.

        Args:
            sources: The sources.
            accuracy: The mesh is refined until the estimated error of u is at most this. The result's `mesh` is the
                finer one, and its `adapt` says whether that succeeded.
            at: The points at which the accuracy must hold; by default all nodes.
            max_nodes: Refining stops, with a warning, at so many nodes; by default 20 million.
            threads: At most so many threads work on it.
        """
        starts, count = native_sources(sources, self._mesh), self._thread_count(threads)
        if accuracy is None:
            if at is not None or max_nodes is not None:
                raise InputError("at and max_nodes apply only with accuracy")
            result = run(lambda: self._native.solve(starts), count, "solving", self._meter)
            return Solution._wrap(result, self._mesh, starts, count)
        space = self._mesh._space
        receivers = np.empty((0, 3)) if at is None else space.points(at, "at", None).reshape(-1, 3)
        if at is not None and len(receivers) == 0:
            raise InputError("at has no points; leave it out to ask for the accuracy at all nodes")
        limit = MAX_NODES if max_nodes is None else min(whole_number(max_nodes, "max_nodes", 1), 2**31 - 1)
        tolerance = number(accuracy, "accuracy")
        parts = run(
            lambda: self._native.adapt(starts, tolerance, receivers, limit, self._fibres),
            count,
            "adapting",
            self._meter,
        )
        return Solution._wrap_adapted(parts, space.coordinates, count)

    def table(self, sources: Sources, receivers: ArrayLike, *, threads: int | None = None) -> Floats:
        """The time from each source alone to each receiver, with a row for each source.

        A time is inf where no path arrives, and NaN outside the mesh. The sources are spread over `threads`, by default
        as many as the solver was given; the result does not depend on their number.
        """
        starts, ends = self._survey(sources, receivers)
        return self._shoot(lambda meter: self._native.table(starts, ends, meter), threads).reshape(
            len(starts), len(ends)
        )

    def linearize(
        self, sources: Sources, receivers: ArrayLike, *, derivative: Derivative = "ray", threads: int | None = None
    ) -> tuple[Floats, csr_array]:
        """`table`, and its Jacobian as a SciPy sparse array, with a row for each of `times.ravel()`.

        A time without a path has an empty row.

        Args:
            sources: The sources.
            receivers: A row for each receiver.
            derivative: "ray" is d time / d f along the rays, with a column for each cell. "scheme" is the derivative of
                the computed times by f or the speed, with a column for each of its cells, nodes or pixels.
            threads: At most so many threads work on it.
        """
        from scipy.sparse import csr_array

        starts, ends = self._survey(sources, receivers)
        kind = encoded(derivative, "derivative")
        times, width, values, columns, rows = self._shoot(
            lambda meter: self._native.jacobian(starts, ends, kind, meter), threads
        )
        if derivative == "scheme":
            values *= self._given.rate_sign
        return times.reshape(len(starts), len(ends)), csr_array((values, columns, rows), shape=(len(times), width))

    def misfit(
        self,
        sources: Sources,
        receivers: ArrayLike,
        observed: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        derivative: Derivative = "ray",
        by: Unknown | Sequence[Unknown] | None = None,
        threads: int | None = None,
    ) -> tuple[float, Any]:
        """Half the sum of weights * (times - observed) ** 2, and its gradient. No Jacobian is formed.

        Args:
            sources: The sources.
            receivers: A row for each receiver.
            observed: Shaped like the table. A pair whose observation is NaN is left out.
            weights: Likewise. A pair whose weight is 0 is left out.
            derivative: As for `linearize`. With "scheme", each gradient has the shape in which its field was given,
                but a number or a function for f or the speed counts as given on the cells.
            by: With "scheme", what the gradient is by: the name of a field of the solver, "sources" for the places of
                point sources, or "g" for their start values. A list of names gives a dict. By default f or the speed.
            threads: At most so many threads work on it.
        """
        starts, ends = self._survey(sources, receivers)
        shape = len(starts), len(ends)
        times = table_of(observed, "observed", shape, allow_nan=True)
        factors = np.empty(0) if weights is None else table_of(weights, "weights", shape)
        if by is not None and derivative != "scheme":
            raise InputError("by applies only to derivative='scheme'; the ray's derivative is by f")
        names = [self._given.rate_name] if by is None else self._given.check(by)
        kind, wanted = encoded(derivative, "derivative"), self._given.wanted(names)
        parts = self._shoot(
            lambda meter: self._native.misfit(starts, ends, times, factors, kind, wanted, meter), threads
        )
        if derivative == "ray":
            return parts[0], parts[1]
        gradients = {name: self._given.gradient(name, parts, self._mesh) for name in names}
        return parts[0], gradients[names[0]] if by is None or isinstance(by, str) else gradients

    def _shoot(self, work: Callable[[_native.Meter], Result], threads: int | None) -> Result:
        meter = _native.Meter()
        return run(lambda: work(meter), self._thread_count(threads), "solving", meter)

    def _thread_count(self, threads: int | None) -> int:
        return thread_count(threads) or self._threads

    def _survey(self, sources: Sources, receivers: ArrayLike) -> tuple[list[_native.Source], Floats]:
        return native_sources(sources, self._mesh), self._mesh._space.points(receivers, "receivers")


class SolverArguments(TypedDict, total=False):
    f: Field | None
    speed: Field | None
    sigma: Matrix | None
    tensor: Matrix | None
    fibres: Fibres | None
    on_surface: OnSurface | None
    drift: Vector | None
    reflect: str | int | None
    scheme: Scheme
    tolerance: float | None
    max_value: float
    step: float | None
    scale: float | None
    threads: int | None


def solve(
    mesh: Mesh,
    sources: Sources,
    *,
    accuracy: float | None = None,
    at: ArrayLike | None = None,
    max_nodes: int | None = None,
    **arguments: Unpack[SolverArguments],
) -> Solution:
    """Solves |sigma^T grad u| = f once, firing all the sources together. Each is a `Source` or a point.

    With `accuracy`, the mesh is refined until the estimated error is at most that; see `Solver.solve`. The further
    arguments are those of `Solver`: f or speed; sigma, tensor or fibres; on_surface, drift and reflect; scheme,
    tolerance, max_value, step, scale and threads.
    """
    return Solver(mesh, **arguments).solve(sources, accuracy=accuracy, at=at, max_nodes=max_nodes)
