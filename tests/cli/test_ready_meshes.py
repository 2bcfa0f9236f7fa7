"""Meshes that other programs wrote: their groups, their arrays and their own coordinates."""

import math

import meshio
import numpy as np
import pytest

# The unit square. The group number 1 is used in two dimensions.
GMSH = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
3
1 1 "left"
2 1 "rock"
2 2 "water"
$EndPhysicalNames
$Nodes
6
3 0 0 0
1 0.5 0 0
4 1 0 0
2 0 1 0
1000000000 0.5 1 0
7 1 1 0
$EndNodes
$Elements
5
1 1 2 1 1 3 2
2 2 2 1 1 3 1 1000000000
3 2 2 1 1 3 1000000000 2
4 2 2 2 2 1 4 7
5 2 2 2 2 1 7 1000000000
$EndElements
"""


def grid(n, left=0.0):
    """A unit square's points and triangles."""
    x, y = np.meshgrid(np.linspace(left, left + 1, n + 1), np.linspace(0, 1, n + 1))
    corner = (np.arange(n)[:, None] * (n + 1) + np.arange(n)).ravel()
    triangles = [np.c_[corner, corner + 1, corner + n + 2], np.c_[corner, corner + n + 2, corner + n + 1]]
    return np.c_[x.ravel(), y.ravel(), 0 * x.ravel()], np.concatenate(triangles)


def save(cli, name, points, triangles, point_data=None, cell_data=None):
    cell_data = {key: [values] for key, values in (cell_data or {}).items()}
    meshio.Mesh(points, {"triangle": triangles}, point_data, cell_data).write(cli.folder / name)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("boundary.group = 'left'", 1),
        ("boundary.group = 1", 1),
        ("source.group = 'rock'", 0.5),
        ("source = { group = 1, dimension = 1 }", 1),
        ("boundary.group = 'left'\nequation.f.regions = { rock = 2, water = 5 }", 3.5),
        ("boundary.group = 'left'\nequation.speed.regions = { 1 = 2, 2 = 5 }", 0.35),
    ],
)
def test_groups(cli, keys, expected):
    cli.write("m.msh", GMSH)
    assert cli.arrivals(f"mesh.file = 'm.msh'\nreceivers.points = [[1, 0.5]]\n{keys}") == pytest.approx([expected])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("boundary.group = 'lfet'", 'did you mean "left"?'),
        ("boundary.group = 'rock'", "only one of dimension 2"),
        ("source.group = 1", "choose one with the key dimension"),
        ("boundary.g = 0\nequation.f.regions = { rock = 2 }", "gets no value"),
        ("boundary.g = 0\nequation.f.regions = { rock = 2, 1 = 3, water = 1 }", "another value"),
        ("boundary.g = 0\nequation.f.array = 'slowness'", "slowness"),
        ("boundary.g = 0\nmesh.size = 0.1", "subdivide"),
        ("boundary.g = 0\nmesh.subdivide = 15", "max_nodes"),
        ("boundary.g = 0\ndegeneracy.level_set = 'x - 0.3'", "p.toml:3: degeneracy"),
    ],
)
def test_what_does_not_fit_the_mesh_is_refused(cli, keys, words):
    cli.write("m.msh", GMSH)
    assert words in cli.refusal("solve", cli.write("p.toml", f"mesh.file = 'm.msh'\n{keys}"))


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("f.array = 'a<b & c'", 2),
        ("f.array = 'ramp'", 1.5),
        ("speed = { array = 'fibre', component = 0 }", 0.05),
        ("tensor.array = 'symmetric'", 0.5),
        ("tensor.array = 'full'", 0.5),
        ("fibres = { direction.array = 'fibre', along = 4, across = 1 }", 0.25),
        ("f = { array = 'ramp', file = 'shuffled.vtu' }", 3),
    ],
)
@pytest.mark.parametrize("subdivide", [0, 1])
def test_arrays(cli, equation, expected, subdivide):
    points, triangles = grid(16)
    each = np.ones((len(triangles), 1))
    cell_data = {
        "plain": 2 * each[:, 0],
        "fibre": each * [20, 0, 0],
        "symmetric": each * [4, 9, 1, 0, 0, 0],
        "full": each * np.diag([4, 9, 1]).ravel(),
    }
    save(cli, "m.vtu", points, triangles, {"ramp": 1 + points[:, 0]}, cell_data)
    cli.write("m.vtu", (cli.folder / "m.vtu").read_text().replace('"plain"', '"a&lt;b &amp; c"'))
    order = np.random.default_rng(1).permutation(len(points))
    save(cli, "shuffled.vtu", points[order], order.argsort()[triangles], {"ramp": 2 + 2 * points[order, 0]})

    problem = f"""
        mesh = {{ file = "m.vtu", subdivide = {subdivide} }}
        equation.{equation}
        boundary.where = "x == 0"
        receivers.points = [[1, 0.5]]"""
    assert cli.arrivals(problem) == pytest.approx([expected], rel=1e-3)
    result = meshio.read(cli.folder / "problem.vtu")
    assert np.array_equal(result.points[: len(points)], points)
    assert "a<b & c" in result.cell_data


def test_a_mesh_in_the_x_z_plane_keeps_its_coordinates(cli):
    points, triangles = grid(20)
    save(cli, "m.vtu", points[:, [0, 2, 1]], triangles)
    np.save(cli.folder / "v.npy", np.array([[1.0, 1.0], [3.0, 3.0]]))
    problem = "mesh.file = 'm.vtu'\nboundary.where = 'z == 0'\nreceivers.points = [[0.5, 0, 1]]\n"
    assert cli.arrivals(problem + "equation.sigma = [[1, 0], [0, 4]]") == pytest.approx([0.25])
    raster = "equation.f = { file = 'v.npy', box = [[0, 0, 0], [1, 0, 1]] }"
    assert cli.arrivals(problem + raster, "--plot", "p.png") == pytest.approx([2])
    assert "a point is [x, y, z]" in cli.refusal("solve", "problem.toml", "--set", "receivers.points=[[0.5, 1]]")


def test_coincident_nodes_are_warned_of_and_can_be_merged(cli):
    (left, triangles), (right, _) = grid(2), grid(2, left=1)
    save(cli, "m.vtu", np.r_[left, right], np.r_[triangles, triangles + len(left)])
    problem = "mesh.file = 'm.vtu'\nboundary.where = 'x == 0'\nreceivers.points = [[2, 0.5]]"
    apart = cli.solve(problem)
    assert apart["unreached"] == len(right)
    assert any("merge_nodes" in text for text in apart["warnings"])
    assert cli.arrivals(problem, "--set", "mesh.merge_nodes=true") == pytest.approx([2])


@pytest.mark.parametrize("curve", ["points = [[0, -1], [0, 1]]", "level_set = 'x'"])
def test_a_degeneracy_is_cut_into_a_ready_mesh(cli, curve):
    points, triangles = grid(40)
    save(cli, "m.vtu", 2 * points - [1, 1, 0], triangles)
    report = cli.solve(f"""
        mesh.file = "m.vtu"
        degeneracy.{curve}
        equation.sigma = [["x", 0], [0, 1]]
        boundary.where = "x == -1"
        receivers.points = [[-0.5, 0], [0.5, 0]]""")
    assert report["nodes"] == len(points) + 41
    assert [receiver["u"] for receiver in report["receivers"]] == [pytest.approx(math.log(2), rel=1e-2), None]


def test_converge_subdivides_a_ready_mesh(cli):
    save(cli, "m.vtu", *grid(8))
    cli.write("p.toml", "mesh.file = 'm.vtu'\nequation.speed = '2 + y'\nsource.point = [0, 0]")
    study = cli.json("converge", "p.toml", "--levels", 3)
    assert [level["nodes"] for level in study["levels"]] == [9**2, 17**2, 33**2]
    assert [level["size"] for level in study["levels"]] == pytest.approx([math.sqrt(2) / n for n in (8, 16, 32)])
    assert study["order_l1"] > 1.5
    assert "halving" in cli.refusal("converge", "p.toml", "--sizes", "0.1,0.05")
