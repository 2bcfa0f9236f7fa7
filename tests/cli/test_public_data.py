"""Files that other people made, from the folder that EIKOMESH_DATA names."""

import meshio
import numpy as np
import pytest

FLAT_MESHES = [
    "insulated-2.2.msh",
    "insulated-4.1.msh",
    "mixedtriquad.msh",
    "pygmsh_ascii.vtu",
    "pygmsh_no-compression.vtu",
    "quadratic_tri.msh",
    "square-disc.vtk",
    "square_bin_physnames.msh",
]
SURFACES = [
    "cat_head.obj",
    "cylinder.vtu",
    "icosahedron_ascii.stl",
    "icosahedron_binary.stl",
    "room.off",
    "spot.ply",
    "surfacesphere_bin.msh",
]
VOLUMES = [
    "crtdemo_mesh_oriented.vtk",
    "cuubat.msh",
    "gmsh-3d-binary-64.msh",
    "heart_decimation.vtu",
    "nested_cubes.msh",
    "quadratic_sphere_tet.msh",
]


def solve_from_a_cell(cli, geometry):
    """Solves from the middle of the largest cell, and checks u against the straight line, which no path can beat."""
    cli.run("mesh", cli.write("problem.toml", geometry), "-o", "mesh.vtu")
    mesh = meshio.read(cli.folder / "mesh.vtu")
    corners = mesh.points[mesh.cells[0].data]
    edges = corners[:, 1:] - corners[:, :1]
    start = corners[np.linalg.det(edges @ edges.transpose(0, 2, 1)).argmax()].mean(axis=0)

    report = cli.solve(f"{geometry}\nsource.point = {start.tolist()}", "--plot", "u.png", "--plot-width", 400)
    result = meshio.read(cli.folder / "problem.vtu")
    u = result.point_data["u"].ravel()
    reached = result.point_data["reached"].ravel() == 1
    assert np.array_equal(np.isfinite(u), reached)
    assert report["unreached"] == np.count_nonzero(~reached[np.unique(result.cells[0].data)])
    straight = np.linalg.norm(result.points - start, axis=1)
    assert np.all(u[reached] >= 0.98 * straight[reached])
    return report


@pytest.mark.parametrize("name", FLAT_MESHES + SURFACES + VOLUMES)
def test_every_mesh_solves(cli, data, name):
    assert solve_from_a_cell(cli, f"mesh.file = '{data / 'meshes' / name}'")["unreached"] == 0


@pytest.mark.parametrize(
    ("name", "keys", "area"),
    [
        ("superior.poly", "", 0.152302),
        ("ne_50m_lakes.geojson", "domain.feature = 26", 9.861503),
        ("ne_50m_lakes.geojson", "domain.feature = 27", 6.891693),
        ("ne_50m_lakes.geojson", "domain.feature = 42", 1.603354),
        ("ne_50m_lakes.geojson", "domain.feature = 9", 5.474711),
        ("ne_50m_lakes.geojson", "", None),
        ("ne_110m_ocean.geojson", "domain.feature = 1", None),
        ("depot.pgm", "domain.box = [[0, 0], [30.2, 15.35]]", None),
    ],
)
def test_every_outline_solves(cli, data, name, keys, area):
    report = solve_from_a_cell(cli, f"domain.file = '{data / 'domains' / name}'\n{keys}")
    assert report["unreached"] < report["nodes"]
    if area:
        assert report["measure"] == pytest.approx(area, abs=1e-6)
        assert report["unreached"] == 0


def test_marmousi_agrees_with_fast_marching_on_a_far_finer_grid(cli, data):
    arrivals = cli.arrivals(f"""
        domain.box = [[0, 0], [9410, 3010]]
        equation.speed = {{ file = '{data / "fields/marmousi_dz10.npy"}', box = [[0, 0], [9410, 3010]] }}
        source.point = [4705, 5]
        receivers.points = [[505, 5], [8905, 5], [4705, 2905], [1005, 2505], [8005, 1505]]""")
    assert arrivals == pytest.approx([2.310, 2.159, 1.115, 1.523, 1.482], rel=0.005)


def test_a_ventricle_takes_its_fibres_from_a_file_in_another_order(cli, data):
    mesh = data / "meshes/crtdemo_mesh_oriented.vtk"
    start = meshio.read(mesh).points[0]
    problem = f"mesh.file = '{mesh}'\nsource.point = {start.tolist()}\n"
    cli.solve(problem)
    distance = meshio.read(cli.folder / "problem.vtu").point_data["u"].ravel()

    direction = f"{{ array = 'fiber', file = '{data / 'meshes/crtdemo_f0_oriented.vtk'}' }}"
    report = cli.solve(problem + f"equation.fibres = {{ direction = {direction}, along = 0.6, across = 0.2 }}")
    time = meshio.read(cli.folder / "problem.vtu").point_data["u"].ravel()
    assert report["unreached"] == 0
    # No path is faster than along the fibres or slower than across them.
    assert np.all(time >= 0.98 * distance / 0.6)
    assert np.all(time <= 1.02 * distance / 0.2)


def test_info_lists_the_arrays_of_a_file_with_no_cells(cli, data):
    report = cli.json("info", data / "meshes/crtdemo_f0_oriented.vtk")
    assert report["points"] == 4569
    assert {array["name"]: array["components"] for array in report["point_arrays"]} == {"fiber": 3, "angle": 1}
