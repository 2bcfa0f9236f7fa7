"""Fibres and fields as heart models store them: with any sign, on cells, and on surfaces."""

import math

import meshio
import numpy as np
import pytest


@pytest.fixture
def example(cli, root):
    def solve(name, *settings):
        flags = [word for setting in settings for word in ("--set", setting)]
        report = cli.json("solve", root / f"meshes/hard/meshes/{name}.toml", *flags)
        return [receiver["u"] for receiver in report["receivers"]], report["warnings"]

    return solve


def rough_mesh(cli, box, size):
    problem = cli.write("mesh.toml", f"domain.box = {box}\nmesh = {{ size = {size}, jitter = 0.2 }}")
    cli.run("mesh", problem, "-o", "rough.vtu")
    mesh = meshio.read(cli.folder / "rough.vtu")
    return meshio.Mesh(mesh.points, mesh.cells[:1])


def circling(points, seed):
    """Fibres round the origin. Seed 0 leaves their signs alone."""
    signs = np.random.default_rng(seed).choice([-1, 1] if seed else [1], (len(points), 1))
    return signs * np.cross([0, 0, 1], points) / np.hypot(points[:, :1], points[:, 1:2])


@pytest.mark.parametrize("subdivide", range(4))
def test_signed_fibres_lie_along_x_at_any_subdivision(example, subdivide):
    assert example("signed-fibres", f"mesh.subdivide={subdivide}") == (pytest.approx([1 / 3], rel=1e-3), [])


@pytest.mark.parametrize(
    "direction",
    [
        "{ array = 'fibre' }",
        "{ array = 'fibre', file = 'cloud.vtu' }",
        "[{ array = 'along_x' }, { array = 'fibre', component = 1 }, 0]",
        "{ array = 'on_cells', interpolate = true }",
    ],
)
def test_flipping_signs_changes_nothing(cli, direction):
    mesh = rough_mesh(cli, [[0.2, 0.1], [1, 1]], 0.25)

    def times(seed):
        fibres = circling(mesh.points, seed)
        mesh.point_data = {"fibre": fibres, "along_x": fibres[:, 0]}
        mesh.cell_data = {"on_cells": [circling(mesh.points[mesh.cells[0].data].mean(axis=1), seed)]}
        mesh.write(cli.folder / "mesh.vtu")
        twice = np.vstack([mesh.points[::-1], mesh.points])
        cloud = meshio.Mesh(twice, [("vertex", [[0]])], {"fibre": circling(twice, 7 * seed)})
        cloud.write(cli.folder / "cloud.vtu")
        cli.solve(f"""
            mesh = {{ file = "mesh.vtu", subdivide = 2 }}
            equation.fibres = {{ direction = {direction}, along = 3 }}
            source.point = [0.9, 0.2]""")
        return meshio.read(cli.folder / "problem.vtu").point_data["u"]

    assert times(1) == pytest.approx(times(0), rel=1e-9)


@pytest.mark.parametrize("key", ["fibres", "tensor"])
def test_interpolated_cells_reach_second_order(cli, key):
    """In polar coordinates the medium is a cone, which unrolls into a plane."""
    turn = "(atan2(y, x) - atan2(0.4, 0.9)) / 3"
    stored = "{ array = 'stored', interpolate = true }"
    errors = []
    for size in (0.08, 0.02):
        mesh = rough_mesh(cli, [[0.3, 0.2], [1.3, 1.2]], size)
        fibres = circling(mesh.points[mesh.cells[0].data].mean(axis=1), 1)
        tensors = np.eye(3) + 8 * fibres[:, :, None] * fibres[:, None, :]
        mesh.cell_data = {"stored": [fibres if key == "fibres" else tensors.reshape(-1, 9)]}
        mesh.write(cli.folder / "mesh.vtu")
        report = cli.solve(f"""
            mesh.file = "mesh.vtu"
            equation.{key} = {f"{{ direction = {stored}, along = 3 }}" if key == "fibres" else stored}
            formulas.exact = "hypot(hypot(x, y) * cos({turn}) - hypot(0.9, 0.4), hypot(x, y) * sin({turn}))"
            boundary.g = "exact"
            source.point = [0.9, 0.4]
            exact.u = "exact" """)
        errors.append(report["error"]["mean"])
    assert math.log(errors[0] / errors[1], 4) > 1.7


def test_fibres_on_cells_meet_ray_theory_once_interpolated(example):
    assert example("cell-fibres") == (pytest.approx([1.072303, 0.826929, 0.902361], rel=3e-3), [])


def test_interpolated_regions_keep_the_jump_between_them(cli):
    def error(speed):
        return cli.solve(f"""
            domain.box = [[0, 0], [2, 1]]
            mesh = {{ size = 0.1, jitter = 0.2 }}
            interface.points = [[1, 0], [1, 1]]
            formulas.speed = "x < 1 ? 1 + x : 4 * x"
            equation.speed = {speed}
            boundary.where = "x == 0"
            exact.u = "x < 1 ? ln(1 + x) : ln(2) + ln(x) / 4" """)["error"]["linf"]

    on_cells = "regions = { 1 = 'speed', 2 = 'speed' }"
    recovered = error(f"{{ {on_cells}, interpolate = true }}")
    assert recovered == pytest.approx(error("'speed'"), rel=1e-3, abs=1e-9)
    assert recovered < error(f"{{ {on_cells} }}") / 10


def test_fibres_out_of_a_sheet_have_two_meanings_and_a_warning(example):
    times, warnings = example("fibres-out-of-plane")
    assert times == pytest.approx([math.sqrt(1 / 5)], rel=1e-3)
    assert len(warnings) == 1 and "on_surface" in warnings[0]
    assert example("fibres-out-of-plane", "equation.on_surface=project") == (times, [])
    in_the_sheet = (pytest.approx([math.sqrt(5 / 9)], rel=1e-3), [])
    assert example("fibres-out-of-plane", "equation.on_surface=restrict") == in_the_sheet


@pytest.mark.parametrize(
    ("name", "setting", "words"),
    [
        ("fibres-out-of-plane", "equation.on_surface=clip", "use project or restrict"),
        ("fibres-out-of-plane-slab", "equation.on_surface=restrict", "only to triangles"),
        ("signed-fibres", "equation.fibres.direction.interpolate=false", "always interpolated"),
    ],
)
def test_keys_that_cannot_apply_are_refused(cli, root, name, setting, words):
    assert words in cli.refusal("solve", root / f"meshes/hard/meshes/{name}.toml", "--set", setting)
