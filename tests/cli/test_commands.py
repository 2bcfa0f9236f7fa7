"""What solve, mesh and converge print and write."""

import contextlib
import csv
import math
import os
import pty
import subprocess

import meshio
import numpy as np
import pytest

PLANE_FRONT = """
domain.box = [[0, 0], [2, 1]]
mesh.size = 0.2
boundary = [{ where = "x == 0" }]
"""


def read_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_solve_writes_the_jump_sharp(cli, root):
    report = cli.json("solve", root / "meshes/soravia.toml")
    result = meshio.read(cli.folder / "soravia.vtu")
    assert (report["nodes"], report["cells"]) == (len(result.points), len(result.cells_dict["triangle"]))
    assert report["measure"] == pytest.approx(4)
    assert (report["unreached"], report["receivers"], report["warnings"]) == (0, [], [])
    assert set(report["seconds"]) == {"mesh", "solve", "estimate", "write"}
    assert {"u", "reached", "gradient", "source", "exact", "error"} <= set(result.point_data)
    assert {"f", "region"} <= set(result.cell_data)

    u, exact, error = (result.point_data[name].ravel() for name in ("u", "exact", "error"))
    assert error == pytest.approx(u - exact)
    assert report["error"]["linf"] == pytest.approx(np.abs(error).max())
    assert report["error"]["mean"] == pytest.approx(np.abs(error).mean())
    distance = np.linalg.norm(result.points, axis=1)
    assert sorted(u[distance == distance.min()]) == pytest.approx([1, 2], abs=0.15)


def test_the_papers_scheme_reports_its_residual_and_step_condition(cli, root):
    arguments = ("solve", root / "meshes/front.toml", "--set", "solver.scheme=festa-falcone")
    report = cli.json(*arguments, "--set", "solver.tolerance=1e-9")
    fixed_point = report["fixed_point"]
    assert (report["scheme"], fixed_point["step"], fixed_point["scale"]) == ("festa-falcone", 0.05, 1)
    assert fixed_point["residual"] <= 1e-9
    assert fixed_point["error_bound"] == pytest.approx(fixed_point["residual"] * 1.05 / 0.05)
    assert not fixed_point["step_condition_holds"]
    assert "M_sigma holds" in cli.run(*arguments, "--set", "solver.step=0.01").stdout
    assert "only to festa-falcone" in cli.run(*arguments[:2], "--set", "solver.step=0.01").stderr


def test_receivers_outside_or_unreached_are_reported(cli):
    receivers = 'receivers = { points = [[0.5, 0.3], [1.9, 0.5], [3, 0]], names = ["=1+1", "a,\\"b", "far"] }'
    report = cli.solve(PLANE_FRONT + receivers, "--set", "solver.max_value=1", "--times", "times.csv")
    assert [receiver["u"] for receiver in report["receivers"]] == [pytest.approx(0.5), None, None]
    assert report["receivers"][0]["point"] == [0.5, 0.3]
    assert ["outside" in text for text in report["warnings"]] == [True, False]
    rows = read_rows(cli.folder / "times.csv")
    assert [row["status"] for row in rows] == ["reached", "unreached", "outside"]
    assert [row["name"] for row in rows] == ["'=1+1", 'a,"b', "far"]
    assert float(rows[0]["time"]) == report["receivers"][0]["u"]
    assert rows[1]["time"] == rows[2]["time"] == ""


def test_nodes_that_only_the_exact_solution_reaches_are_warned_of(cli):
    problem = PLANE_FRONT + 'exact.u = "x"\n'
    stopped = cli.solve(problem, "--set", "solver.max_value=0.95")
    assert stopped["unreached"] > 0
    assert (stopped["error"]["mismatched"], stopped["warnings"]) == (0, [])
    blocked = cli.solve(problem, "--set", "equation.speed=x < 1")
    assert blocked["error"]["mismatched"] == blocked["unreached"] > 0
    assert any("leave out" in text for text in blocked["warnings"])


def test_mesh_reports_quality_and_writes_gmsh(cli):
    problem = cli.write("p.toml", "domain.box = [[0, 0], [4, 4]]\nmesh.size = 0.5\ninterface.level_set = 'x - 1'")
    report = cli.json("mesh", problem, "-o", "p.msh")
    assert report["max_edge"] <= 0.5 * (1 + 1e-9)
    assert report["min_angle"] >= 20
    assert sorted(region["measure"] for region in report["regions"]) == pytest.approx([4, 12])
    assert len(meshio.read(cli.folder / "p.msh").points) == report["nodes"]
    described = cli.json("info", "p.msh")
    for key in ("nodes", "cells", "measure", "min_angle", "max_edge"):
        assert described[key] == pytest.approx(report[key])
    assert cli.json("mesh", problem, "--set", "mesh.lattice=false")["nodes"] != report["nodes"]
    jittered = cli.json("mesh", problem, "--set", "mesh.jitter=0.2")
    assert (jittered["nodes"], jittered["measure"]) == (report["nodes"], pytest.approx(16))
    assert jittered["max_edge"] > report["max_edge"]


def test_converge_agrees_with_solve_and_with_its_own_table(cli, root):
    problem = root / "meshes/speed-gradient.toml"
    levels = cli.json("converge", problem, "--sizes", "0.1,0.3,0.05", "-o", "t.csv", "--plot", "t.svg")["levels"]
    assert [level["size"] for level in levels] == [0.3, 0.1, 0.05]
    assert levels[0]["order_l1"] is None
    assert levels[1]["order_l1"] == pytest.approx(math.log(levels[0]["l1"] / levels[1]["l1"], 3))
    assert levels[2]["order_linf"] == pytest.approx(math.log2(levels[1]["linf"] / levels[2]["linf"]))
    assert levels[1]["l1"] == cli.json("solve", problem, "--set", "mesh.size=0.1")["error"]["l1"]
    assert [float(row["l1"]) for row in read_rows(cli.folder / "t.csv")] == [level["l1"] for level in levels]
    assert "<svg" in (cli.folder / "t.svg").read_text()


@pytest.mark.parametrize("example", ["soravia", "curved-jump"])
def test_a_finer_level_stands_in_for_the_exact_solution_on_both_sides_of_a_jump(cli, root, example):
    arguments = ("converge", root / f"meshes/{example}.toml", "--sizes", "0.2,0.05")
    known = cli.json(*arguments)
    estimated = cli.json(*arguments, "--set", "exact=")
    assert (known["reference"], estimated["reference"], estimated["reference_size"]) == ("exact", "finer", 0.025)
    # The two differ by at most the reference's own error, which between the nodes of a ridge is of the order of its
    # size. A value from the wrong side would be off by up to 1.
    for norm in ("l1", "linf"):
        allowed = known["levels"][1][norm] + estimated["reference_size"]
        assert estimated["levels"][0][norm] == pytest.approx(known["levels"][0][norm], abs=allowed)
    assert "no [exact]" in cli.run(*arguments[:2], "--sizes", "0.4", "--set", "exact=").stdout


def test_results_do_not_depend_on_threads(cli, root):
    for threads in (1, 3):
        done = cli.run("solve", root / "meshes/soravia.toml", "--threads", threads, "-o", f"{threads}.vtu", "--quiet")
        assert done.stdout == done.stderr == ""
    assert (cli.folder / "1.vtu").read_bytes() == (cli.folder / "3.vtu").read_bytes()


def test_set_takes_one_word_wherever_it_stands(cli):
    problem = cli.write("p.toml", PLANE_FRONT)
    report = cli.json("solve", "--set", "receivers.points=[[1, 0.5]]", problem, "--set=equation.f=max(2, 1)")
    assert report["receivers"][0]["u"] == pytest.approx(2)


def test_progress_shows_on_a_terminal_only(cli):
    problem = cli.write("p.toml", PLANE_FRONT)
    assert cli.run("solve", problem).stderr == ""
    screen, terminal = pty.openpty()
    subprocess.run([cli.program, "solve", problem], cwd=cli.folder, stderr=terminal, env={"TERM": "xterm"}, check=True)
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError):
        while part := os.read(screen, 4096):
            shown += part
    os.close(screen)
    assert b"meshing" in shown
    assert b"solving" in shown
    assert shown.endswith(b"\r\x1b[K")


@pytest.mark.parametrize("command", [[], ["solve"], ["mesh"], ["converge"], ["info"]])
def test_help_has_an_example(cli, command):
    assert f"Example:\n  eikomesh {''.join(command)}" in cli.run(*command, "--help").stdout
    assert cli.run(*command, "--version").stdout.startswith("eikomesh ")


def test_info_describes_outlines_rasters_and_points(cli, root):
    outline = cli.json("info", root / "meshes/floor-plan.wkt")
    assert (outline["polygons"], outline["holes"], outline["bounds"]) == (1, 3, [[0, 0], [14, 9]])
    np.save(cli.folder / "v.npy", np.array([[1, 2, np.nan], [4, -5, 6]]))
    raster = cli.json("info", "v.npy")
    assert (raster["pixels"], raster["min"], raster["max"], raster["not_finite"]) == ([3, 2], -5, 6, 1)
    assert cli.json("info", root / "meshes/floor-plan.csv")["points"] == 4
