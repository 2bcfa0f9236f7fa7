"""solve --paths, against rays that are known exactly."""

import csv
import math
import xml.etree.ElementTree as ET

import numpy as np
import pytest


def trace(cli, problem, *arguments):
    """The report's receivers, each with the points of its path."""
    receivers = cli.solve(problem, "--paths", "paths.csv", *arguments)["receivers"]
    points = {receiver["name"]: [] for receiver in receivers}
    with open(cli.folder / "paths.csv", newline="") as file:
        for row in csv.DictReader(file):
            if row["status"] == "reached":
                points[row["receiver"]].append([float(row[axis]) for axis in "xyz" if axis in row])
    return [receiver | receiver["path"] | {"points": np.array(points[receiver["name"]])} for receiver in receivers]


def nearest(points, place):
    return np.linalg.norm(points - place, axis=1).min()


def off_the_chord(points):
    chord = (points[-1] - points[0]) / np.linalg.norm(points[-1] - points[0])
    offsets = points - points[0]
    return np.linalg.norm(offsets - np.outer(offsets @ chord, chord), axis=1).max()


@pytest.mark.parametrize("scheme", ["second-order", "first-order", "festa-falcone"])
def test_a_path_bends_at_a_corner_and_stays_inside(cli, scheme):
    (path,) = trace(
        cli,
        f"""domain.polygon = [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]
        mesh.size = 0.07
        solver.scheme = "{scheme}"
        source.point = [2, 0.5]
        receivers.points = [[0.5, 2]]""",
    )
    assert path["cost"] == pytest.approx(math.sqrt(5), rel=1e-6)
    assert path["points"][[0, -1]].tolist() == [[0.5, 2], [2, 0.5]]
    assert nearest(path["points"], [1, 1]) < 1e-6
    assert path["points"].min(axis=1).max() <= 1


def test_a_head_wave_runs_along_the_interface(cli):
    (path,) = trace(
        cli,
        """domain.box = [[-1, -1], [7, 2]]
        interface.points = [[-1, 0], [7, 0]]
        equation.f = "y > 0 ? 1 : 0.5"
        source.point = [0, 1]
        receivers.points = [[6, 1]]""",
    )
    x, y = path["points"].T
    assert path["cost"] == pytest.approx(3 + math.sqrt(3), rel=1e-6)
    assert y.min() == 0
    assert [x[y == 0].min(), x[y == 0].max()] == pytest.approx([0.577, 5.423], abs=1e-3)


def test_paths_go_round_a_hole_and_leave_a_ridge(cli):
    paths = trace(
        cli,
        """domain.polygon = [[-2, -2], [2, -2], [2, 2], [-2, 2]]
        domain.holes = [[[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]]]
        source.point = [0, -2]
        receivers.points = [[1, 1.5], [-1, 1.5], [0, 2]]""",
    )
    assert [path["cost"] for path in paths] == pytest.approx([3.64269, 3.64269, 4.16228], abs=1e-5)
    assert all(np.abs(path["points"]).max(axis=1).min() >= 0.5 for path in paths)


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_path_refracts_by_snells_law(cli, dimension):
    # The sines are 3/5 and 4/5.
    z = ", 0.5" if dimension == 3 else ""
    (path,) = trace(
        cli,
        f"""domain.box = {[[-4, -4, 0][:dimension], [5, 5, 2][:dimension]]}
        mesh.size = 0.7
        interface.level_set = "y"
        equation.speed = "y > 0 ? 3 : 4"
        source.point = [-3, 4{z}]
        receivers.points = [[4, -3{z}]]""",
    )
    assert path["cost"] == pytest.approx(5 / 3 + 5 / 4, rel=1e-5)
    assert nearest(path["points"], [0, 0, 0.5][:dimension]) < 0.02


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_path_follows_the_control_and_not_the_gradient(cli, dimension):
    ends = np.random.default_rng(1).uniform(-1, 1, (20, dimension))
    paths = trace(
        cli,
        f"""domain.box = {[[-1] * dimension, [1] * dimension]}
        mesh.size = {0.1 if dimension == 2 else 0.4}
        equation.fibres = {{ direction = {[2, 1, 1][:dimension]}, along = 10, across = 1 }}
        source.point = {[0.1] * dimension}
        receivers.points = {ends.tolist()}""",
    )
    assert max(off_the_chord(path["points"]) for path in paths) < 1e-6


def test_rays_in_a_speed_gradient_are_arcs(cli, root):
    ends = [[0.9, 0.1], [-0.8, -0.7], [0.7, 0.8]]
    paths = trace(cli, (root / "meshes/speed-gradient.toml").read_text(), "--set", f"receivers.points={ends}")
    for (x, y), path in zip(ends, paths, strict=True):
        centre = np.array([(x * x + y * y + 4 * y) / (2 * x), -2])
        assert np.abs(np.linalg.norm(path["points"] - centre, axis=1) - np.linalg.norm(centre)).max() < 3e-3
        assert path["cost"] == pytest.approx(math.acosh(1 + (x * x + y * y) / (4 * (2 + y))), rel=1e-4)


def test_paths_follow_fibres_that_turn(cli, root):
    ends = np.random.default_rng(2).uniform(-1, 1, (50, 2)).tolist()
    problem = (root / "meshes/turning-fibres.toml").read_text()
    paths = trace(cli, problem, "--set", f"receivers.points={ends}", "--set", "mesh.size=0.025")
    assert [path["cost"] for path in paths] == pytest.approx([path["u"] for path in paths], rel=0.01)


def test_no_path_crosses_sigma_0(cli, root):
    ends = [[-0.6, 0.1], [0.6, 0.1], [1e-3, 0.3], [-1e-3, -0.3], [0, 0.5]]
    paths = trace(cli, (root / "meshes/soravia.toml").read_text(), "--set", f"receivers.points={ends}")
    exact = [-math.log(0.6), -2 * math.log(0.6), 1.4, 0.7, 0.5]
    assert [path["cost"] for path in paths] == pytest.approx(exact, rel=2e-3)
    for (x, _), path in zip(ends, paths, strict=True):
        assert (path["points"][:, 0] * (x or -1)).min() >= 0
        assert np.abs(path["points"][-1]).max() == pytest.approx(1)


def test_a_path_over_a_cube_unfolds_to_a_line(cli):
    corners = "".join(f"v {x} {y} {z}\n" for x in (0, 1) for y in (0, 1) for z in (0, 1))
    cli.write("cube.obj", corners + "f 1 2 4 3\nf 5 6 8 7\nf 1 2 6 5\nf 3 4 8 7\nf 1 3 7 5\nf 2 4 8 6\n")
    (path,) = trace(
        cli,
        """mesh = { file = "cube.obj", subdivide = 3 }
        source.point = [0.6, 0.2, 1]
        receivers.points = [[1, 0.8, 0.6]]""",
    )
    assert path["cost"] == pytest.approx(1, rel=1e-6)
    assert nearest(path["points"], [1, 0.5, 1]) < 1e-3
    assert np.abs(path["points"] - 0.5).max(axis=1) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("source", "cost", "end"),
    [
        ("source.points = [[0.13, 0], [0.13, 1]]", 0.67, [0.13, 0.6]),
        ("source.level_set = 'x - 0.13'", 0.67, [0.13, 0.6]),
        ("boundary = { where = 'x < 1e-9', g = '0.6 * y' }", 1, [0, 0]),
        ("source = [{ point = [0.8, 0.62], g = 5 }, { point = [0.2, 0.6], g = -1 }]", -0.4, [0.2, 0.6]),
        ("source.point = [0.8, 0.6]", 0, [0.8, 0.6]),
    ],
)
def test_a_path_ends_on_the_source_that_came_first(cli, source, cost, end):
    (path,) = trace(cli, f"domain.box = [[0, 0], [1, 1]]\nmesh.size = 0.05\n{source}\nreceivers.points = [[0.8, 0.6]]")
    assert path["cost"] == pytest.approx(cost, abs=1e-4)
    assert path["points"][-1] == pytest.approx(end, abs=0.01)


def test_one_direction_of_travel_gives_its_streamline(cli):
    square = "domain.box = [[0, 0], [1, 1]]\nmesh.size = 0.1\nequation.sigma = [[1], [0]]\n"
    (path,) = trace(cli, square + "boundary.where = 'x < 1e-9'\nreceivers.points = [[0.83, 0.47]]")
    assert path["cost"] == pytest.approx(0.83, rel=1e-4)
    assert path["points"][:, 1] == pytest.approx(0.47, abs=1e-6)


def test_a_path_that_sigma_cannot_follow_is_reported_as_failed(cli):
    # The streamlines are y = c + x^2 / 2. Those with c < 0 meet no source, yet the scheme leaks a little way into them.
    ends = [[0.9, 0.405 + c] for c in np.linspace(-0.1, 0.3, 81).tolist()]
    problem = f"""domain.box = [[0, 0], [1, 1]]
        mesh.size = 0.05
        equation.sigma = [[1], ["x"]]
        boundary.where = "x < 1e-9"
        receivers.points = {ends}"""
    paths = trace(cli, problem)
    assert all(path["status"] == "reached" for path in paths[40:])
    for path in paths:
        if path["status"] == "reached":
            x, y = path["points"].T
            assert np.ptp(y - x * x / 2) < 0.02
        else:
            assert (path["status"], len(path["points"])) == ("unreached" if path["u"] is None else "failed", 0)
    failed = sum(path["status"] == "failed" for path in paths)
    assert (f"found for {failed} of 81" in str(cli.solve(problem, "--paths", "paths.csv")["warnings"])) == (failed > 0)


def test_receivers_without_a_path_are_reported_in_every_output(cli):
    problem = """domain.box = [[0, 0], [3, 1]]
        mesh.size = 0.1
        equation.speed = "abs(x - 1.5) < 0.2 ? 0 : 1"
        source.point = [0.2, 0.5]
        receivers = { points = [[5, 5], [2.5, 0.5], [1, 0.5]], names = ["=far", "cut off", "near"] }"""
    report = cli.solve(problem, "--paths", "paths.csv")
    assert [receiver["path"]["status"] for receiver in report["receivers"]] == ["outside", "unreached", "reached"]
    rows = (cli.folder / "paths.csv").read_text().splitlines()
    assert rows[:3] == ["receiver,x,y,time,status", "'=far,,,,outside", "cut off,,,,unreached"]
    assert rows[-1] == "near,0.2,0.5,0,reached"

    cli.solve(problem, "--plot", "bare.png", "--plot-width", 400)
    cli.solve(problem, "--paths", "paths.vtp", "--plot", "paths.png", "--plot-width", 400)
    piece = ET.parse(cli.folder / "paths.vtp").find(".//Piece")
    assert (piece.get("NumberOfLines"), int(piece.get("NumberOfPoints"))) == ("1", len(rows) - 3)
    assert (cli.folder / "paths.png").read_bytes() != (cli.folder / "bare.png").read_bytes()


def test_paths_need_receivers(cli, root):
    assert "[receivers]" in cli.refusal("solve", root / "meshes/soravia.toml", "--paths", "paths.csv")


def test_a_thousand_paths_through_marmousi_cost_what_u_says(cli, data):
    speed = np.load(data / "fields/marmousi_dz10.npy")
    ends = np.random.default_rng(1).uniform([0, 0], [9410, 3010], (1000, 2))
    paths = trace(
        cli,
        f"""domain.box = [[0, 0], [9410, 3010]]
        equation.speed.file = '{data / "fields/marmousi_dz10.npy"}'
        source.point = [4705, 5]
        receivers.points = {ends.tolist()}""",
    )
    for path in paths:
        points = path["points"]
        assert points[-1].tolist() == [4705, 5]
        assert (points >= 0).all() and (points <= [9410, 3010]).all()
        # A segment on the border of two pixels moves at the higher speed.
        middles = (points[1:] + points[:-1]) / 2
        pixels = [np.clip((middles + hair) // 10, 0, [940, 300]).astype(int) for hair in (-1e-9, 1e-9)]
        speeds = np.maximum(*(speed[pixel[:, 1], pixel[:, 0]] for pixel in pixels))
        cost = (np.linalg.norm(np.diff(points, axis=0), axis=1) / speeds).sum()
        assert cost == pytest.approx(path["cost"], rel=1e-6)
        assert cost == pytest.approx(path["u"], rel=0.01)


def test_a_thousand_paths_across_lake_superior_stay_in_the_water(cli, data):
    lines = [line.split() for line in (data / "domains/superior.poly").read_text().splitlines() if line.strip()]
    count = int(lines[0][0])
    nodes = np.array([complex(float(line[1]), float(line[2])) for line in lines[1 : count + 1]])
    segments = lines[count + 2 : count + 2 + int(lines[count + 1][0])]
    first, last = nodes[np.array([line[1:3] for line in segments], dtype=int).T - 1]

    def side(a, b, point):
        return ((point - a) * np.conj(b - a) / abs(b - a)).imag

    def in_water(points):
        z = points[:, None]
        spanned = (first.imag > z.imag) != (last.imag > z.imag)
        return (spanned & (side(first, last, z) * (last - first).imag > 0)).sum(axis=1) % 2 == 1

    random = np.random.default_rng(1)
    places = random.uniform(nodes.real.min(), nodes.real.max(), 5000)
    places = places + 1j * random.uniform(nodes.imag.min(), nodes.imag.max(), 5000)
    source, *ends = ([float(z.real), float(z.imag)] for z in places[in_water(places)][:1001])
    paths = trace(
        cli, f"domain.file = '{data / 'domains/superior.poly'}'\nsource.point = {source}\nreceivers.points = {ends}"
    )
    assert len(paths) == 1000
    for path in paths:
        assert path["points"][-1].tolist() == source
        z = path["points"] @ [1, 1j]
        assert np.abs(np.diff(z)).sum() == pytest.approx(path["u"], rel=0.01)
        heading = np.diff(z) / np.abs(np.diff(z))
        bends = z[np.r_[True, np.abs(np.diff(heading)) > 1e-9, True]]
        a, b = bends[:-1, None], bends[1:, None]
        shore_parts_ends = side(first, last, a) * side(first, last, b) < -1e-14
        assert not (shore_parts_ends & (side(a, b, first) * side(a, b, last) < -1e-14)).any()
