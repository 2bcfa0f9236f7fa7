"""The error estimate against exact solutions, and meshes that are adapted to a tolerance."""

import re

import meshio
import numpy as np
import pytest

SQUARE = "domain.box = [[-1, -1], [1, 1]]\nmesh.size = 0.1\n"


def solve_example(cli, root, name, *settings):
    flags = [word for setting in settings for word in ("--set", setting)]
    report = cli.json("solve", root / f"meshes/{name}.toml", "-o", "u.vtu", *flags)
    return report, meshio.read(cli.folder / "u.vtu")


@pytest.mark.parametrize(
    ("case", "settings"),
    [
        ("wavy-fibres", ["mesh.size=0.02"]),
        ("curved-sigma0", []),
        ("slow-channel", ["mesh.lattice=false"]),
        ("hidden-interface", []),
        ("hidden-interface", ['interface=[{ level_set = "r - 0.55" }]']),
        ("hidden-interface", ["solver.scheme=festa-falcone"]),
        ("fisheye", ["mesh.size=0.04"]),
        ("pillar", []),
        ("switchback", ["solver.scheme=first-order"]),
        ("block-3d", ["mesh.size=0.15"]),
        ("twisted-wall", ["mesh.size=0.15"]),
    ],
)
def test_the_estimate_is_near_the_true_error(cli, root, case, settings):
    report, result = solve_example(cli, root, f"hard/{case}", *settings)
    estimate, error = (np.abs(result.point_data[name].ravel()) for name in ("error_estimate", "error"))
    assert report["estimate"] == pytest.approx({"mean": estimate.mean(), "linf": estimate.max()})
    assert 0.7 < estimate.mean() / error.mean() < 4
    assert np.mean(error <= 2 * estimate + 1e-12) > 0.9


def test_receivers_get_an_estimate_unless_it_is_turned_off(cli, root):
    problem = root / "meshes/hard/pillar.toml"
    receivers = ["--set", "receivers.points=[[0.8, 0], [0, 0]]"]
    behind, inside = cli.json("solve", problem, *receivers)["receivers"]
    exact = 2 * (np.sqrt(0.8**2 - 0.3**2) + 0.3 * np.arcsin(0.3 / 0.8))
    assert 1 < behind["error_estimate"] / abs(behind["u"] - exact) < 3
    assert inside["error_estimate"] is None
    assert re.search(r"\(0.8, 0\): 1\.71\d+ ± \de-0\d\n", cli.run("solve", problem, *receivers).stdout)

    plain = cli.json("solve", problem, *receivers, "--set", "solver.estimate=false")
    assert plain["receivers"][0] == {key: value for key, value in behind.items() if key != "error_estimate"}
    assert "estimate" not in plain | plain["seconds"]
    assert "error_estimate" not in meshio.read(cli.folder / "pillar.vtu").point_data


def test_a_large_error_is_warned_of_with_its_place(cli, root):
    (warning,) = solve_example(cli, root, "hard/slow-channel")[0]["warnings"]
    place = re.search(r"% of u on average; it grows fastest at \((\S+),", warning)
    assert float(place[1]) == pytest.approx(0.13, abs=0.1)


def test_a_fault_that_only_the_estimate_meets_does_not_lose_the_result(cli):
    # The mesh is one square, and f is at fault but for the lines that the solver samples it on.
    corners = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
    meshio.Mesh(np.array(corners, dtype=float), [("triangle", [[0, 1, 2], [0, 2, 3]])]).write(cli.folder / "two.vtu")
    f = "abs(mod(6 * x + 0.5, 1) - 0.5) > 0.01  ? -1 : 1"
    report = cli.solve(f'mesh.file = "two.vtu"\nboundary.where = "x == 0"\nequation.f = "{f}"')
    assert report["u"]["max"] == pytest.approx(1)
    assert "the error cannot be estimated: f is -1" in report["warnings"][0]
    assert "estimate" not in report


def test_a_study_shows_the_estimate_beside_the_error(cli, root):
    arguments = ("converge", root / "meshes/hard/pillar.toml", "--levels", 2)
    for level in cli.json(*arguments)["levels"]:
        assert 1 < level["estimate"]["mean"] / level["mean"] < 3
    assert re.search(r"mean error +estimate", cli.run(*arguments).stdout)


@pytest.mark.parametrize(
    ("case", "tolerance"),
    [
        ("wavy-fibres", 1e-3),
        ("curved-sigma0", 1e-4),
        ("slow-channel", 1e-3),
        ("hidden-interface", 1e-4),
        ("pillar", 1e-5),
        ("block-3d", 1e-3),
        ("twisted-wall", 1e-3),
    ],
)
def test_an_adapted_mesh_meets_its_tolerance(cli, root, case, tolerance):
    report, _ = solve_example(cli, root, f"hard/{case}", f"adapt.tolerance={tolerance}")
    assert report["adapt"]["met"]
    assert report["adapt"]["rounds"] > 1
    assert report["estimate"]["linf"] <= tolerance
    assert report["error"]["linf"] < 2 * tolerance


def test_new_nodes_lie_on_the_true_wall(cli, root):
    _, result = solve_example(cli, root, "hard/pillar", "adapt.tolerance=1e-5")
    radii = np.linalg.norm(result.points, axis=1)
    assert radii.min() == pytest.approx(0.3, abs=1e-12)
    assert np.sum(radii < 0.3 + 1e-12) > 100


def test_an_undeclared_sigma0_is_found(cli, root):
    declared, _ = solve_example(cli, root, "soravia")
    found, _ = solve_example(cli, root, "soravia", "degeneracy=", "adapt.tolerance=1e-3")
    assert found["adapt"]["found"] == [{"kind": "degeneracy", "level_set": "x"}]
    assert found["nodes"] == declared["nodes"]
    assert found["error"]["linf"] < 1.1 * declared["error"]["linf"]


@pytest.mark.parametrize(
    ("f", "time"),
    [
        ("abs(x - 0.131) < 0.004 ? 21 : 1", 2.16),
        ("2 + sign(x - 0.13)", 1.13 + 3 * 0.87),
        ("3 + floor(x + 0.37)", 2 * 0.63 + 3 + 4 * 0.37),
        ("3 + x - mod(x + 1.03, 1)", 1.97 * 0.97 + 2.97 + 3.97 * 0.03),
        ("y > -2 && -x <= -0.13 ? 2 : 1", 2.87),
    ],
)
def test_the_jumps_of_a_formula_are_fitted(cli, f, time):
    problem = f'equation.f = "{f}"\nboundary.where = "x == -1"\nreceivers.points = [[1, 0.1]]\nadapt.tolerance = 1e-6'
    report = cli.solve(SQUARE + problem)
    assert (report["adapt"]["rounds"], report["warnings"]) == (1, [])
    assert report["receivers"][0]["u"] == pytest.approx(time, abs=1e-9)


def test_a_very_slow_band_is_no_degeneracy(cli):
    problem = 'equation.f = "abs(x - 0.013) < 0.01 ? 1e4 : 1"\nboundary.where = "x == -1"\nadapt.tolerance = 1e-6'
    report = cli.solve(SQUARE + problem)
    assert {curve["kind"] for curve in report["adapt"]["found"]} == {"interface"}
    assert report["u"]["max"] == pytest.approx(201.98, abs=1e-6)


@pytest.mark.parametrize(
    ("keys", "time"),
    [
        ('equation.speed = "hypot(x, y) < 0.3 ? 0 : 1"\nsource.point = [-0.8, 0]', 1.71388),
        ('boundary.where = "x == -1 && y < -0.533"', np.hypot(1.8, 0.533)),
    ],
    ids=["obstacle", "boundary data"],
)
def test_what_a_formula_ends_between_the_nodes_is_seen_and_resolved(cli, keys, time):
    problem = f"{SQUARE}receivers.points = [[0.8, 0]]\n{keys}"
    (plain,) = cli.solve(problem)["receivers"]
    assert 0.5 < plain["error_estimate"] / abs(plain["u"] - time) < 10
    (adapted,) = cli.solve(problem, "--set", 'adapt={ tolerance = 2e-4, at = "receivers" }')["receivers"]
    assert adapted["u"] == pytest.approx(time, abs=4e-4)


def test_a_front_that_converges_is_refined_until_it_is_smooth(cli):
    disc = 'domain.level_set = "hypot(x, y) - 0.9"\nboundary.g = 0\nexact.u = "0.9 - hypot(x, y)"'
    assert cli.solve(SQUARE + disc, "--set", "adapt.tolerance=1e-3")["error"]["linf"] < 2e-3


def test_a_jump_in_a_volume_is_fitted(cli):
    report = cli.solve("""
        domain.box = [[-1, -1, -1], [1, 1, 1]]
        mesh.size = 0.4
        formulas.r = "hypot(x, y, z)"
        equation.f = "r < 0.55 ? 3 : 1"
        source.point = [0, 0, 0]
        exact.u = "r < 0.55 ? 3 * r : 1.1 + r"
        adapt.tolerance = 1e-2""")
    assert [curve["kind"] for curve in report["adapt"]["found"]] == ["interface"]
    assert report["adapt"]["met"]
    assert report["error"]["linf"] < 2e-2


def test_a_ready_surface_is_bisected_and_keeps_its_arrays(cli):
    # A roof of two slopes, which unfolds into a plane in which the speed is linear.
    points = np.array([[x, y, 0.75 * (1 - abs(x))] for y in (0, 1, 2) for x in (-1, 0, 1)], dtype=float)
    cells = [[a, a + 1, a + 4] for a in (0, 1, 3, 4)] + [[a, a + 4, a + 3] for a in (0, 1, 3, 4)]
    meshio.Mesh(points, [("triangle", cells)], {"speed": 1 + points[:, 1]}).write(cli.folder / "roof.vtu")
    report = cli.solve("""
        mesh.file = "roof.vtu"
        equation.speed = { array = "speed" }
        source.point = [-0.8, 0.2, 0.15]
        receivers.points = [[0.8, 0.4, 0.15]]
        adapt = { tolerance = 1e-4, at = "receivers" }""")
    assert report["adapt"]["met"]
    assert report["receivers"][0]["u"] == pytest.approx(np.arccosh(1 + 4.04 / (2 * 1.2 * 1.4)), abs=2e-4)
    result = meshio.read(cli.folder / "problem.vtu")
    assert len(result.points) > 9
    assert result.point_data["speed"].ravel() == pytest.approx(1 + result.points[:, 1])


def test_the_limit_on_nodes_still_gives_a_result(cli, root):
    report, result = solve_example(cli, root, "hard/fisheye", "adapt.tolerance=1e-9", "mesh.max_nodes=5000")
    assert not report["adapt"]["met"]
    assert 852 < len(result.points) <= 5000
    assert "the tolerance of 1e-09 is not met" in report["warnings"][0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("adapt = {}", "tolerance"),
        ("adapt.tolerance = 0", "positive"),
        ('adapt = { tolerance = 1, at = "cells" }', 'use "nodes" or "receivers"'),
        ('adapt = { tolerance = 1, at = "receivers" }', "there are no receivers"),
        ("adapt.tolerance = 1\nsolver.estimate = false", "adapting needs the estimate"),
        ('adapt.tolerance = 1\nsolver.scheme = "festa-falcone"', "festa-falcone takes one step length"),
    ],
)
def test_what_cannot_be_adapted_is_refused(cli, keys, words):
    assert words in cli.refusal("solve", cli.write("bad.toml", f"{SQUARE}source.point = [0, 0]\n{keys}"))
