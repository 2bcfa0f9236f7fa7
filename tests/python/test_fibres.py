"""Fibres with any sign, values on cells that are interpolated, and tensors that leave a surface."""

import pickle

import numpy as np
import pytest

import eikomesh
from eikomesh import Fibres, Interpolated, Mesh, Source, solve

SQUARE = eikomesh.triangulate(box=[[0, 0], [1, 1]], size=0.3, interfaces=[[[0.5, 0], [0.5, 1]]])


def turning(points, seed):
    """Seed 0 leaves the signs alone."""
    signs = np.random.default_rng(seed).choice([-1, 1] if seed else [1], (len(points), 1))
    return signs * np.stack([np.cos(2 * points[:, 1]), np.sin(2 * points[:, 1])], axis=1)


def with_fibres(seed):
    fibres = turning(SQUARE.points, seed)
    return Mesh(SQUARE.points, SQUARE.cells, point_data={"fibre": fibres, "x": fibres[:, 0], "y": fibres[:, 1]})


@pytest.mark.parametrize("direction", [lambda _: "fibre", lambda _: ["x", "y"], lambda mesh: mesh.point_data["fibre"]])
def test_the_signs_of_a_meshs_fibres_change_nothing_through_subdividing(direction):
    def times(seed):
        mesh = with_fibres(seed).subdivided().with_curves(interfaces=[[[0.5, 0], [0.5, 1]]]).subdivided()
        mesh = pickle.loads(pickle.dumps(mesh))
        return solve(mesh, [0.1, 0.2], fibres=Fibres(direction(mesh), 3)).u

    assert times(1) == pytest.approx(times(0), rel=1e-9)


def test_only_named_arrays_are_subdivided_as_lines():
    mesh = with_fibres(1).subdivided(fibres="fibre")
    cosines = (mesh.point_data["fibre"] * turning(mesh.points, 0)).sum(axis=1)
    assert np.abs(cosines) == pytest.approx(1)
    assert np.array_equal(mesh.point_data["x"], with_fibres(1).subdivided().point_data["fibre"][:, 0])
    with pytest.raises(eikomesh.InputError, match="no point array 'fiber'"):
        mesh.subdivided(fibres="fiber")


def test_interpolated_cells_give_what_the_linear_field_gives():
    def speed(x, y):
        return 1 + x + 2 * y

    stored = speed(*SQUARE.centroids.T)
    tensors = stored[:, None, None] * np.array([[2, 1], [1, 3]])
    named = Mesh(SQUARE.points, SQUARE.cells, cell_data={"speed": stored})
    for mesh, given, exact in (
        (SQUARE, {"speed": Interpolated(stored)}, {"speed": speed}),
        (named.subdivided(), {"speed": Interpolated("speed")}, {"speed": speed}),
        (
            SQUARE,
            {"tensor": Interpolated(tensors)},
            {"tensor": [[lambda x, y, k=k: k * speed(x, y) for k in row] for row in ([2, 1], [1, 3])]},
        ),
    ):
        assert solve(mesh, [0.1, 0.2], **given).u == pytest.approx(solve(mesh, [0.1, 0.2], **exact).u, rel=1e-6)
    data = solve(SQUARE, Source.boundary(g=Interpolated(stored)), f=10).at([[0, 0], [1, 1]])
    assert data == pytest.approx([1, 4])


def test_interpolated_fibres_are_nearer_the_smooth_ones():
    mesh = eikomesh.triangulate(box=[[0, 0], [1, 1]], size=0.05)
    stored = turning(mesh.centroids, 1)
    smooth, plain, recovered = (
        solve(mesh, [0.1, 0.2], fibres=Fibres(direction, 3)).u
        for direction in (turning(mesh.points, 0), stored, Interpolated(stored))
    )
    assert np.abs(recovered - smooth).mean() < np.abs(plain - smooth).mean() / 10


def test_on_surface_chooses_the_meaning_of_fibres_that_leave_the_sheet():
    def time(**choice):
        return solve(SQUARE, [0, 0], fibres=Fibres([1, 0, 1], 3), **choice).at([1, 0])

    with pytest.warns(eikomesh.EikomeshWarning, match="on_surface"):
        assert time() == pytest.approx(np.sqrt(1 / 5))
    assert time(on_surface="project") == pytest.approx(np.sqrt(1 / 5))
    assert time(on_surface="restrict") == pytest.approx(np.sqrt(5 / 9))
    with pytest.raises(eikomesh.InputError, match="use project or restrict"):
        time(on_surface="clip")
