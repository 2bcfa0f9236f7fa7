"""The command table: its times and derivatives, and that threads, ranks and kills change nothing."""

import csv
import fcntl
import os
import shutil
import struct
import subprocess
import time

import meshio
import numpy as np
import pytest

OUTPUTS = ["-o", "times.csv", "--jacobian", "jacobian.mtx"]


def stations(sources, receivers):
    tables = ", ".join(f"{{ point = {point} }}" for point in sources)
    return f"source = [{tables}]\nreceivers.points = {receivers}\n"


def survey(sources, receivers, size=0.04, medium='equation.speed = "2 + y"'):
    dimension = len(sources[0])
    box = [[-1] * dimension, [1] * dimension]
    return f"domain.box = {box}\nmesh.size = {size}\n{medium}\n{stations(sources, receivers)}"


def scatter(count, seed, dimension=2):
    return np.random.default_rng(seed).uniform(-0.9, 0.9, (count, dimension)).tolist()


def rows(cli):
    with open(cli.folder / "times.csv", newline="") as file:
        return list(csv.reader(file))


def times(cli, problem, *arguments):
    cli.run("table", cli.write("problem.toml", problem), "-o", "times.csv", *arguments)
    return np.array([float(row[2]) for row in rows(cli)[1:]])


def jacobian_times(cli, vector):
    header, shape, *entries = (cli.folder / "jacobian.mtx").read_text().splitlines()
    assert header == "%%MatrixMarket matrix coordinate real general"
    height, width, count = map(int, shape.split())
    assert (width, count) == (len(vector), len(entries))
    row, column, value = np.loadtxt(entries).T
    return np.bincount(row.astype(int) - 1, value * vector[column.astype(int) - 1], height)


def results(cli):
    return [(cli.folder / name).read_bytes() for name in ("times.csv", "jacobian.mtx")]


def test_each_source_is_solved_alone_and_in_order(cli):
    sources, receivers = scatter(3, 1), scatter(4, 2)
    found = times(cli, survey(sources, receivers))
    assert [row[:2] for row in rows(cli)] == [["source", "receiver"]] + [[s, r] for s in "012" for r in "0123"]
    a, b = np.array(sources)[:, None], np.array(receivers)[None]
    exact = np.arccosh(1 + ((a - b) ** 2).sum(axis=2) / (2 * (2 + a[..., 1]) * (2 + b[..., 1])))
    assert found == pytest.approx(exact.ravel(), abs=1e-4)
    assert sorted(path.name for path in cli.folder.iterdir()) == ["problem.toml", "times.csv"]


def test_swapping_source_and_receiver_changes_a_time_by_the_schemes_error(cli):
    places = scatter(8, 3)
    medium = 'equation.speed = "2 + 0.3 * sin(2 * x) * cos(3 * y)"'
    coarse, fine = (times(cli, survey(places, places, size, medium)).reshape(8, 8) for size in (0.08, 0.02))
    assert np.abs(coarse - coarse.T).max() < 2 * np.abs(coarse - fine).max() < 2e-3
    assert np.abs(fine - fine.T).max() < np.abs(coarse - coarse.T).max() / 4


@pytest.mark.parametrize("kind", ["plane", "fibres", "layers", "surface", "volume"])
def test_the_jacobian_gives_the_times_and_their_finite_differences(cli, kind):
    dimension = 3 if kind in ("surface", "volume") else 2
    sources, receivers = np.array(scatter(3, 4, dimension)), np.array(scatter(6, 5, dimension))
    sources[:, 0], receivers[:, 0] = -0.85, 0.85
    problem = survey(sources.tolist(), receivers.tolist(), 0.1 if kind == "volume" else 0.04, "")
    f = "(1 + 0.2 * sin(2 * x + y))"
    if kind == "fibres":
        problem += "equation.fibres = { direction = [1, 'x / 2'], along = 3, across = 1 }"
    if kind == "layers":
        problem += "interface.points = [[-1, -0.3], [1, 0.1]]"
        f += " * (y > 0.2 * x - 0.1 ? 1 : 0.6)"
    if kind == "surface":
        cli.run("mesh", cli.write("flat.toml", "domain.box = [[-1, -1], [1, 1]]\nmesh.size = 0.05"))
        flat = meshio.read(cli.folder / "flat.vtu")
        for points in (flat.points, sources, receivers):
            points[:, 2] = 0.4 * np.sin(2 * points[:, 0]) * np.cos(points[:, 1])
        meshio.write(cli.folder / "hills.vtu", meshio.Mesh(flat.points, flat.cells))
        problem = "mesh.file = 'hills.vtu'\n" + stations(sources.tolist(), receivers.tolist())

    found = times(cli, problem, "--set", f"equation.f={f}", "--jacobian", "jacobian.mtx", "--fields", "fields")
    field = meshio.read(cli.folder / "fields/source_0.vtu")
    slowness = field.cell_data["f"][0].ravel()
    assert jacobian_times(cli, slowness) == pytest.approx(found, rel=0.01)

    centres = field.points[field.cells[0].data].mean(axis=1)
    for a, b, c, phase in np.random.default_rng(6).uniform(-3, 3, (2, 4)):
        change = f"(1 + 0.8 * sin({a} * x + {b} * y + {c} * z + {phase}))".replace("+ -", "- ")
        up, down = (times(cli, problem, "--set", f"equation.f={f} {sign} 0.01 * {change}") for sign in "+-")
        predicted = jacobian_times(cli, 1 + 0.8 * np.sin(centres @ [a, b, c] + phase))
        assert predicted == pytest.approx((up - down) / 0.02, rel=0.02)


def test_the_jacobian_has_a_column_for_each_cell_of_a_ready_mesh(cli):
    cli.run("mesh", cli.write("square.toml", "domain.box = [[-1, -1], [1, 1]]\nmesh.size = 0.04"))
    mesh = meshio.read(cli.folder / "square.vtu")
    x, y, _ = mesh.points[mesh.cells[0].data].mean(axis=1).T
    change = 1 + 0.8 * np.sin(2 * x - 3 * y)
    problem = "mesh.file = 'cells.vtu'\nequation.f.array = 's'\n" + stations(scatter(3, 4), scatter(6, 5))

    def times_at(step, *arguments):
        meshio.write(
            cli.folder / "cells.vtu", meshio.Mesh(mesh.points, mesh.cells, cell_data={"s": [1 + step * change]})
        )
        return times(cli, problem, *arguments)

    times_at(0, "--jacobian", "jacobian.mtx")
    assert jacobian_times(cli, change) == pytest.approx((times_at(0.01) - times_at(-0.01)) / 0.02, rel=0.02)


def test_fields_are_whole_and_need_no_receivers(cli):
    sources = scatter(2, 7)
    assert "needs receivers" in cli.refusal("table", cli.write("a.toml", survey(sources, [], 0.2, "")), "-o", "t.csv")
    times(cli, survey(sources, [], 0.2, ""), "--fields", "out/fields")
    for number, source in enumerate(sources):
        field = meshio.read(cli.folder / f"out/fields/source_{number}.vtu")
        exact = np.linalg.norm(field.points[:, :2] - source, axis=1)
        assert field.point_data["u"].ravel() == pytest.approx(exact, abs=1e-6)


def test_a_time_without_a_path_is_empty_and_has_an_empty_row(cli):
    problem = survey([[-0.8, 0]], [[5, 5], [0.8, 0], [-0.5, 0]], 0.1, 'equation.speed = "abs(x) < 0.2 ? 0 : 1"')
    report = cli.json("table", cli.write("problem.toml", problem), *OUTPUTS)
    assert (report["outside"], report["unreached"], len(report["warnings"])) == (1, 1, 2)
    assert [row[2] for row in rows(cli)[1:3]] == ["", ""]
    assert jacobian_times(cli, np.ones(report["cells"])) == pytest.approx([0, 0, 0.3])


def test_a_bad_source_is_refused_and_leaves_nothing(cli):
    problem = cli.write("problem.toml", survey([[0, 0], [1.5, 0]], [[0.5, 0]], 0.2))
    assert "source '1'" in cli.refusal("table", problem, *OUTPUTS)
    assert list(cli.folder.iterdir()) == [problem]


@pytest.fixture
def reference(cli):
    """Writes problem.toml, and gives the bytes of its results on one thread."""
    cli.run("table", cli.write("problem.toml", survey(scatter(9, 8), scatter(20, 9))), *OUTPUTS, "--threads", 1)
    expected = results(cli)
    for name in ("times.csv", "jacobian.mtx"):
        (cli.folder / name).unlink()
    return expected


def test_two_threads_give_the_same_bytes(cli, reference):
    cli.run("table", "problem.toml", *OUTPUTS, "--threads", 2)
    assert results(cli) == reference


def killed_at_source(cli, number):
    """Kills a run that has saved `number` sources. It waits there, since the next one's field is a pipe."""
    (cli.folder / "fields").mkdir()
    pipe = cli.folder / f"fields/source_{number}.vtu"
    os.mkfifo(pipe)
    command = [cli.program, "table", "problem.toml", *OUTPUTS, "--fields", "fields", "--threads", "1"]
    saved = cli.folder / "times.csv.progress"
    with subprocess.Popen(command, cwd=cli.folder) as process:
        deadline = time.monotonic() + 120
        while not (saved.exists() and len(saved_records(saved.read_bytes())) == number):
            if process.poll() is not None or time.monotonic() > deadline:
                break
            time.sleep(0.02)
        process.kill()
    pipe.unlink()
    assert len(saved_records(saved.read_bytes())) == number
    return saved


def saved_records(saved):
    bodies, position = [], 50
    while position + 8 <= len(saved):
        (length,) = struct.unpack_from("<Q", saved, position)
        if position + length + 16 <= len(saved):
            bodies.append(saved[position + 8 : position + 8 + length])
        position += length + 16
    return bodies


@pytest.mark.parametrize(("damage", "kept"), [("none", 4), ("cut", 3), ("flip", 3), ("field", 3)])
def test_a_killed_run_resumes_to_the_same_bytes(cli, reference, damage, kept):
    saved = killed_at_source(cli, 4)
    assert not (cli.folder / "times.csv").exists()
    content = saved.read_bytes()
    if damage == "cut":
        saved.write_bytes(content[:-11])
    if damage == "flip":
        saved.write_bytes(content[:-30] + bytes([content[-30] ^ 1]) + content[-29:])
    if damage == "field":
        (cli.folder / "fields/source_1.vtu").unlink()
    assert cli.json("table", "problem.toml", *OUTPUTS, "--fields", "fields", "--resume")["resumed"] == kept
    assert results(cli) == reference
    assert len(list((cli.folder / "fields").glob("source_*.vtu"))) == 9
    assert not saved.exists()


def test_resuming_refuses_a_changed_problem_and_keeps_the_progress(cli):
    cli.write("problem.toml", survey(scatter(3, 1), [], 0.2).replace("receivers.points = []", "receivers.file='r.csv'"))
    cli.write("r.csv", "x,y\n0,0\n")
    saved = killed_at_source(cli, 2)
    content = saved.read_bytes()
    resume = ["table", "problem.toml", *OUTPUTS, "--fields", "fields", "--resume"]
    assert "--set, --jacobian or --fields has changed" in cli.refusal(*resume, "--set", "equation.speed=3")
    cli.write("r.csv", "x,y\n0,0.5\n")
    assert "a file that it names, has changed" in cli.refusal(*resume)
    with open(saved) as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert "another run" in cli.refusal(*resume[:-1])
    assert saved.read_bytes() == content
    saved.write_bytes(content[:18] + b"\2" + content[19:])
    assert "later release" in cli.refusal(*resume)
    assert cli.json(*resume[:-1])["resumed"] == 0
    assert list(cli.folder.glob("*.progress*")) == []


def test_progress_in_version_1_of_the_documented_format_is_read(cli):
    def words(*numbers):
        return b"".join(struct.pack("<d" if isinstance(number, float) else "<Q", number) for number in numbers)

    def digest(content):
        value = 0xCBF29CE484222325
        for byte in content:
            value = (value ^ byte) * 0x100000001B3 % 2**64
        return value

    def digest_of_parts(*parts):
        return digest(b"".join(words(len(part)) + part for part in parts))

    mesh = cli.write("square.off", "OFF\n4 2 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n3 0 1 2\n3 0 2 3\n")
    problem = cli.write(
        "problem.toml",
        "mesh.file = 'square.off'\nsource = [{ point = [0, 0] }, { point = [1, 0] }]\nreceivers.points = [[1, 1]]",
    )
    header = b"eikomesh progress\n" + words(
        1,
        digest_of_parts(problem.read_bytes(), mesh.read_bytes()),
        digest_of_parts(b"equation.f=2", b"jacobian", b""),
        digest(words(0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0, 1, 2, 0, 2, 3)),
    )
    body = words(0, 1, 42.5, 1, 1, 1, 21.25, 1, 5) + b"saved"
    (cli.folder / "times.csv.progress").write_bytes(header + words(len(body)) + body + words(digest(body)))
    report = cli.json("table", problem, *OUTPUTS, "--set", "equation.f=2", "--resume")
    assert (report["resumed"], report["warnings"]) == (1, ["saved"])
    assert [float(row[2]) for row in rows(cli)[1:]] == pytest.approx([42.5, 2])
    assert jacobian_times(cli, np.array([1, 10])) == pytest.approx([212.5, 1])


def mpirun(cli, *commands):
    """Starts one rank for each list of arguments, all on this machine."""
    if not shutil.which("mpirun"):
        pytest.skip("mpirun is not installed")
    ranks = [word for command in commands for word in (":", "-n", "1", cli.program, "table", *command)][1:]
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader"]
    done = subprocess.run(
        [*launcher, *ranks], cwd=cli.folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=120
    )
    if "built without MPI" in done.stderr:
        pytest.skip("eikomesh was built without MPI")
    return done


def test_two_ranks_give_the_same_bytes_and_one_report(cli, reference):
    done = mpirun(cli, *[["problem.toml", *OUTPUTS, "--json"]] * 2)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("\n") == done.stdout.count('"ranks":2') == 1
    assert results(cli) == reference


def test_two_ranks_resume_what_one_began(cli, reference):
    killed_at_source(cli, 4)
    done = mpirun(cli, *[["problem.toml", *OUTPUTS, "--fields", "fields", "--resume"]] * 2)
    assert "4 of 9 sources" in done.stdout, done.stderr
    assert results(cli) == reference


@pytest.mark.parametrize(
    ("second", "cause"),
    [(["absent.toml"], "absent.toml"), (["problem.toml", "--set", "equation.speed=3"], "differs from that of rank 0")],
)
def test_a_rank_that_fails_ends_the_job_with_its_message(cli, second, cause):
    cli.write("problem.toml", survey(scatter(4, 1), scatter(2, 2), 0.2))
    done = mpirun(cli, ["problem.toml", *OUTPUTS], [*second, *OUTPUTS])
    assert done.returncode == 2
    assert "eikomesh: error: rank 1: " in done.stderr
    assert cause in done.stderr
    assert not (cli.folder / "times.csv").exists()


def test_a_plain_run_does_not_start_mpi(cli, monkeypatch):
    monkeypatch.setenv("OMPI_MCA_pml", "one_that_does_not_exist")
    assert times(cli, survey([[0, 0]], [[0.5, 0]], 0.2, "")) == pytest.approx([0.5])


@pytest.mark.parametrize(
    ("field", "by", "on"), [("f = 2", "f", "cells"), ('speed = { file = "v.npy" }', "speed", "pixels")]
)
def test_the_schemes_derivative_is_by_the_field_as_it_was_given(cli, field, by, on):
    speeds = np.random.default_rng(0).uniform(1, 2, (6, 8))
    np.save(cli.folder / "v.npy", speeds)
    problem = cli.write(
        "survey.toml",
        f"""
        domain.box = [[0, 0], [4, 3]]
        mesh.size = 0.2
        equation.{field}
        source = [{{ point = [0.3, 0.4] }}, {{ point = [3.1, 0.2] }}]
        receivers.points = [[3.7, 2.9], [0.2, 2.2]]
        """,
    )
    report = cli.json("table", problem, "-o", "t.csv", "--jacobian", "j.mtx", "--derivative", "scheme")["jacobian"]
    assert (report["derivative"], report["by"], report["on"]) == ("scheme", by, on)
    rows, columns, entries = np.loadtxt(cli.folder / "j.mtx", comments="%")[1:].T
    # A time is homogeneous in f, of degree 1, and in the speed, of degree -1.
    values = np.full(report["columns"], 2.0) if by == "f" else -speeds.ravel()
    sums = np.bincount(rows.astype(int) - 1, entries * values[columns.astype(int) - 1])
    assert sums == pytest.approx(np.loadtxt(cli.folder / "t.csv", delimiter=",", skiprows=1)[:, 2], rel=1e-3)
