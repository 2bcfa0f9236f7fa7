"""The error estimate, and solving to a stated accuracy."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import eikomesh

HARD = Path(__file__).resolve().parents[2] / "meshes/hard"


def speed(x, y):
    return 1 + x**2 + y**2


def fisheye(points):
    x, y = np.transpose(points)
    return np.arcsin(np.hypot(x - 0.2, y + 0.1) / np.sqrt(1.05 * speed(x, y)))


def solve_fisheye(size=0.2, **arguments):
    mesh = eikomesh.triangulate(box=[[-1, -1], [1, 1]], size=size)
    return eikomesh.solve(mesh, [[0.2, -0.1]], speed=speed, **arguments)


def test_the_estimate_is_near_the_true_error():
    solution = solve_fisheye(0.04)
    assert solution.adapt is None
    assert 0.7 < solution.error_estimate.mean() / np.abs(solution.u - fisheye(solution.mesh.points)).mean() < 4
    assert_allclose(solution.error_estimate_at(solution.mesh.points[:50]), solution.error_estimate[:50], atol=1e-15)
    assert np.isnan(solution.error_estimate_at([3, 0]))


def test_an_accuracy_is_met_at_the_nodes_or_at_points():
    everywhere = solve_fisheye(accuracy=1e-5)
    assert everywhere.adapt.met
    assert everywhere.adapt.history[-1] == (len(everywhere.u), everywhere.error_estimate.max())
    assert_allclose(everywhere.u, fisheye(everywhere.mesh.points), atol=2e-5, rtol=0)
    there = solve_fisheye(accuracy=1e-5, at=[-0.8, 0.6])
    assert there.at([-0.8, 0.6]) == pytest.approx(fisheye([-0.8, 0.6]), abs=2e-5)
    assert len(there.u) < len(everywhere.u) / 2


def test_a_limit_on_the_nodes_warns():
    with pytest.warns(eikomesh.EikomeshWarning, match="is not met"):
        solution = solve_fisheye(accuracy=1e-9, max_nodes=1000)
    assert not solution.adapt.met
    assert len(solution.u) <= 1000


def test_new_nodes_follow_a_level_set_that_is_a_function():
    mesh = eikomesh.triangulate(box=[[-1, -1], [1, 1]], level_set=lambda x, y: np.hypot(x, y) - 0.9, size=0.2)
    solution = eikomesh.solve(mesh, [eikomesh.Source.boundary()], accuracy=1e-3)
    assert solution.adapt.rounds > 1
    assert_allclose(solution.u, 0.9 - np.hypot(*solution.mesh.points.T), atol=2e-3)


def test_the_signs_of_fibres_change_nothing():
    plain = eikomesh.triangulate(box=[[-1, -1], [1, 1]], size=0.3)
    lines = np.column_stack([np.cos(plain.points[:, 0]), np.sin(plain.points[:, 0])])
    signs = np.random.default_rng(1).choice([-1, 1], size=(len(lines), 1))

    def adapted(fibres):
        mesh = eikomesh.Mesh(plain.points, plain.cells, point_data={"fibre": fibres})
        return eikomesh.solve(mesh, [[0, 0]], fibres=eikomesh.Fibres("fibre", 2), accuracy=3e-3)

    one, other = adapted(lines), adapted(lines * signs)
    assert one.adapt.rounds > 1
    assert_allclose(one.u, other.u, rtol=1e-9)
    assert_allclose(np.linalg.norm(other.mesh.point_data["fibre"], axis=1), 1)


def test_the_solver_of_a_problem_file_refines_fibres_as_lines(tmp_path):
    plain = eikomesh.triangulate(box=[[-1, -1], [1, 1]], size=0.3)
    lines = np.column_stack([np.cos(plain.points[:, 0]), np.sin(plain.points[:, 0])])
    signs = np.random.default_rng(1).choice([-1, 1], size=(len(lines), 1))
    eikomesh.Mesh(plain.points, plain.cells, point_data={"fibre": lines * signs}).write(tmp_path / "m.vtu")
    (tmp_path / "a.toml").write_text(
        "mesh.file = 'm.vtu'\nequation.fibres = { direction.array = 'fibre', along = 2, across = 1 }"
    )
    solution = eikomesh.Problem(tmp_path / "a.toml").solver.solve([0, 0], accuracy=3e-3, max_nodes=20_000)
    assert solution.adapt.rounds > 1
    assert_allclose(np.linalg.norm(solution.mesh.point_data["fibre"], axis=1), 1)


def test_a_problem_file_adapts():
    solution = eikomesh.Problem(HARD / "hidden-interface.toml", {"adapt.tolerance": 1e-3}).solve()
    radii = np.hypot(*solution.mesh.points.T)
    assert_allclose(solution.u, np.minimum(3 * radii, 1.1 + radii), atol=2e-3)
    assert_array_equal(np.unique(solution.mesh.regions), [1, 2])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"accuracy": 0}, "must be positive"),
        ({"at": [0, 0]}, "only with accuracy"),
        ({"accuracy": 1, "at": np.empty((0, 2))}, "no points"),
        ({"accuracy": 1, "scheme": "festa-falcone"}, "festa-falcone"),
    ],
)
def test_what_cannot_be_adapted_is_refused(arguments, words):
    with pytest.raises(eikomesh.InputError, match=words):
        solve_fisheye(**arguments)
