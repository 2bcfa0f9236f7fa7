"""Any layout of an array gives the same result, and a bad argument gets an error that names it."""

import contextlib
import gc
import warnings

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import eikomesh
from eikomesh import Fibres, InputError, Mesh, Raster, Solver, Source, solve, triangulate

# Whole numbers, which every type holds exactly.
POINTS = np.array([[x, y] for y in range(4) for x in range(5)], dtype=float)
CELLS = np.array([[n, n + a, n + 6] for n in range(14) if n % 5 < 4 for a in (1, 5)], dtype=np.int32)
F = 1.0 + np.arange(len(CELLS)) % 3
BOX = [[0, 0], [4, 3]]
MESH = Mesh(POINTS, CELLS)


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    return np.frombuffer(b"x" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


LAYOUTS = {
    "list": np.ndarray.tolist,
    "float32": lambda array: array.astype(np.float32),
    "int64": lambda array: array.astype(np.int64),
    "uint8": lambda array: array.astype(np.uint8),
    "big-endian": lambda array: array.astype(array.dtype.newbyteorder(">")),
    "fortran": np.asfortranarray,
    "strided": lambda array: np.repeat(array, 2, axis=-1)[..., ::2],
    "reversed": lambda array: array[::-1].copy()[::-1],
    "read-only": read_only,
    "unaligned": unaligned,
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_the_same_bits(layout):
    def results(form):
        mesh = Mesh(form(POINTS), form(CELLS))
        sources, receivers = form(POINTS[[0, 7]]), form(POINTS[[13, 19]])
        solver = Solver(mesh, f=form(F), sigma=form(np.tile([[2.0, 1], [0, 1]], (len(CELLS), 1, 1))))
        solution = solver.solve(sources)
        pixels = Raster(form(F.reshape(4, 6)), form(np.array(BOX, float)))
        return (
            solution.u,
            solution.at(receivers),
            solution.path(receivers[1]),
            solver.table(sources, receivers),
            solve(mesh, sources, speed=pixels).u,
            triangulate(polygon=form(POINTS[[0, 4, 17]]), size=1).points,
        )

    for found, expected in zip(results(layout), results(np.asarray), strict=True):
        assert_array_equal(found, expected)


def with_entry(array, value):
    array = np.array(array, dtype=type(value))
    array.flat[3] = value
    return array


FAULTS = [
    (r"points has shape \(40,\)", lambda: Mesh(POINTS.ravel(), CELLS)),
    (r"points has shape \(2, 20\)", lambda: Mesh(POINTS.T, CELLS)),
    (r"points\[1, 1\] is nan", lambda: Mesh(with_entry(POINTS, np.nan), CELLS)),
    (r"points\[1, 1\] is inf", lambda: Mesh(with_entry(POINTS, np.inf), CELLS)),
    ("points must be real numbers", lambda: Mesh(POINTS + 0j, CELLS)),
    (r"cells has shape \(24, 2\)", lambda: Mesh(POINTS, CELLS[:, :2])),
    (r"cells\[1, 0\] is 20; it must be from 0 to 19", lambda: Mesh(POINTS, with_entry(CELLS, 20))),
    (r"cells\[1, 0\] is -1", lambda: Mesh(POINTS, with_entry(CELLS, -1))),
    (r"cells\[1, 0\] is 4294967296", lambda: Mesh(POINTS, with_entry(CELLS, 2**32))),
    (r"cells\[1, 0\] is 0.5", lambda: Mesh(POINTS, with_entry(CELLS, 0.5))),
    (r"cells\[1, 0\] is nan", lambda: Mesh(POINTS, with_entry(CELLS, np.nan))),
    ("cells must be real numbers", lambda: Mesh(POINTS, [[0, 1, 5], [0, 1]])),
    ("cells has 4 columns", lambda: Mesh(POINTS, [[0, 1, 6, 5]])),
    ("regions has shape", lambda: Mesh(POINTS, CELLS, regions=[1])),
    (r"cell_data\['f'\] has shape", lambda: Mesh(POINTS, CELLS, cell_data={"f": F[1:]})),
    ("mesh must be a Mesh", lambda: solve(POINTS, [0, 0])),
    (r"f has shape \(23,\), but the mesh has 24 cells and 20 nodes", lambda: Solver(MESH, f=F[1:])),
    (r"f\[3\] is nan", lambda: Solver(MESH, f=with_entry(F, np.nan))),
    ("f is -1 at", lambda: Solver(MESH, f=with_entry(F, -1.0))),
    ("f has masked entries", lambda: Solver(MESH, f=np.ma.masked_equal(F, 2))),
    ("f could be on the cells or on the nodes", lambda: Solver(Mesh(POINTS, CELLS[:20]), f=F[:20])),
    ("speed: the mesh has no array '2 [+] y'", lambda: Solver(MESH, speed="2 + y")),
    ("(?i)speed is -?nan", lambda: Solver(MESH, speed=lambda x, y: np.nan)),
    ("speed returned shape", lambda: Solver(MESH, speed=lambda x, y: [1, 2])),
    ("the result of speed must be", lambda: Solver(MESH, speed=lambda x, y: None)),
    ("f or speed", lambda: Solver(MESH, f=1, speed=1)),
    (r"sigma\[1\]\[0\] is nan", lambda: Solver(MESH, sigma=[[1, 0], [np.nan, 1]])),
    ("sigma has 2 rows and 3 columns", lambda: Solver(MESH, sigma=np.ones((2, 3)))),
    ("tensor has shape", lambda: Solver(MESH, tensor=np.ones((24, 5)))),
    ("fibres.direction has shape", lambda: Solver(MESH, fibres=Fibres(np.ones((24, 4)), 2))),
    ("scheme", lambda: Solver(MESH, scheme="third-order")),
    ("step and scale", lambda: Solver(MESH, step=0.1)),
    ("tolerance is nan", lambda: Solver(MESH, tolerance=np.nan)),
    ("sources is empty", lambda: solve(MESH, [])),
    (r"sources\[1\] has shape \(4,\)", lambda: solve(MESH, [[0, 0], [0, 0, 0, 0]])),
    (r"sources\[0\]\[1\] is nan", lambda: solve(MESH, [[0, np.nan]])),
    (r"sources\[0\].nodes\[1\] is 20", lambda: solve(MESH, Source.nodes([0, 20]))),
    (r"sources\[0\].g is nan", lambda: solve(MESH, Source.boundary(np.nan))),
    ("source 1: ", lambda: solve(MESH, [[0, 0], [9, 9]])),
    (r"points\[0\] is nan", lambda: solve(MESH, [0, 0]).at([np.nan, 0])),
    ("receiver has shape", lambda: solve(MESH, [0, 0]).path(POINTS)),
    ("path is 'out.png'", lambda: solve(MESH, [0, 0]).write("out.png")),
    ("receivers has shape", lambda: Solver(MESH).table([0, 0], POINTS.T)),
    ("threads is 0", lambda: Solver(MESH).table([0, 0], POINTS, threads=0)),
    ("observed has shape", lambda: Solver(MESH).misfit([0, 0], POINTS, [1])),
    ("box with polygon is not a domain", lambda: triangulate(box=BOX, polygon=POINTS)),
    ("box has 20 corners", lambda: triangulate(box=POINTS)),
    ("size must be a number, a function", lambda: triangulate(box=BOX, size=F)),
    (r"interfaces\[0\] has shape", lambda: triangulate(box=BOX, interfaces=BOX)),
    ("max_nodes", lambda: triangulate(box=BOX, size=1e-9)),
    ("values has shape", lambda: Raster(F, BOX)),
    ("mask has shape", lambda: eikomesh.shape_from_shading(np.full((4, 6), 0.5), mask=np.ones((6, 4)))),
    (r"brightness\[0, 3\] is nan", lambda: eikomesh.shape_from_shading(with_entry(np.ones((4, 6)), np.nan))),
    ("missing-\ufffd.msh", lambda: eikomesh.read_mesh(b"missing-\xff.msh")),
    ("path holds a null", lambda: MESH.write("a\0.vtu")),
]


@pytest.mark.parametrize(("message", "call"), FAULTS, ids=[message for message, _ in FAULTS])
def test_a_fault_is_named(message, call):
    with pytest.raises(InputError, match=message):
        call()


ODDITIES = [
    *(None, True, 0, -1, 2**31, 2**70, 1e300, 1e-300, np.inf, -np.inf, np.nan, 1j, "", "x", "\ud800", b"x", object()),
    *([], [[]], [[], []], [None], [[None]], [1, [2]], {}, {1: 2}, {"a": []}, MESH, Source.boundary()),
    *(np.empty((0, 2)), np.empty((24, 0)), np.empty((24, 0, 2)), np.empty((24, 2, 0)), np.zeros((2, 2)), np.ones(2)),
    *(np.zeros((3, 3)), np.full((2, 2), 1e49), np.full(24, np.inf), np.zeros(20), np.full((24, 2, 2), 1e300)),
    *(lambda *x: np.inf, lambda *x: np.nan, lambda *x: 0, lambda *x: x, Raster(np.full((2, 2), np.nan), BOX)),
]


def calls():
    """Each function, with arguments that work."""
    solver = Solver(MESH)
    solution = solver.solve([0, 0])
    survey = {"sources": [[0, 0]], "receivers": [[1, 1]], "threads": 1}
    optional = dict.fromkeys
    yield Mesh, {"points": POINTS, "cells": CELLS, "repair": True} | optional(["regions", "point_data", "merge_nodes"])
    yield MESH.with_curves, {"interfaces": [], "degeneracies": []}
    yield lambda curve: MESH.with_curves(degeneracies=[curve]), {"curve": [[1, 0], [1, 3]]}
    yield Raster, {"values": [[1]], "box": BOX, "interpolate": False}
    for scheme in ("second-order", "festa-falcone"):
        names = ["f", "speed", "sigma", "tensor", "fibres", "tolerance", "step", "scale"]
        yield solve, {"mesh": MESH, "sources": [0, 0], "scheme": scheme, "max_value": 9} | optional(names)
    yield lambda **parts: solve(MESH, [0, 0], fibres=Fibres(**parts)), {"direction": [1, 0], "along": 2}
    for kind, shape in (("point", [0, 0]), ("polyline", BOX), ("level_set", POINTS[:, 0] - 1), ("nodes", [0])):
        yield lambda shape, g, kind=kind: solver.solve(getattr(Source, kind)(shape, g)), {"shape": shape, "g": 0}
    yield lambda **parts: solver.solve(Source.boundary(**parts)), {"g": 0, "where": None}
    yield solution.at, {"points": [1, 1]}
    yield solution.paths, {"receivers": [[1, 1]]}
    yield solver.linearize, survey
    yield solver.misfit, survey | {"observed": [[1]], "weights": None}
    names = ["holes", "level_set", "pixels"]
    yield triangulate, {"box": BOX, "size": 1, "interfaces": [], "min_angle": 20, "max_nodes": 9999} | optional(names)
    yield lambda curve: triangulate(box=BOX, size=1, degeneracies=[curve]), {"curve": BOX}
    yield triangulate, {"polygon": POINTS[[0, 4, 17]], "max_nodes": 99_999}
    image = {"brightness": np.full((3, 3), 0.5), "pixel_size": 1, "edges": 0}
    yield eikomesh.shape_from_shading, image | optional(["mask", "heights"])


def test_odd_values_give_a_result_or_one_of_our_errors():
    for function, arguments in calls():
        function(**arguments)
        for name in arguments:
            for odd in ODDITIES:
                with warnings.catch_warnings(), contextlib.suppress(eikomesh.Error):
                    warnings.simplefilter("ignore", eikomesh.EikomeshWarning)
                    function(**arguments | {name: odd})


def test_an_exception_in_a_function_comes_through_unchanged():
    def broken(*_):
        raise KeyError("mine")

    for call in (
        lambda: Solver(MESH, f=broken),
        lambda: triangulate(box=BOX, size=broken),
        lambda: Solver(MESH).table([Source.point([0, 0], broken)] * 8, POINTS),
    ):
        with pytest.raises(KeyError, match="mine"):
            call()


def test_results_are_views_that_outlive_their_owner_and_cannot_be_changed():
    solution = solve(Mesh(POINTS, CELLS), [0, 0])
    u, cells = solution.u, solution.mesh.cells
    assert np.shares_memory(u, solution.u)
    assert np.shares_memory(solution.mesh.points, solution.mesh.points)
    del solution
    gc.collect()
    assert u == pytest.approx(np.hypot(*POINTS.T), abs=1e-6)
    assert_array_equal(cells, CELLS)
    with pytest.raises(ValueError, match="WRITEABLE"):
        cells.flags.writeable = True
