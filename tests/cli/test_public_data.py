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
    assert report["unreached"] == np.count_nonzero(~reached)
    straight = np.linalg.norm(result.points - start, axis=1)
    assert np.all(u[reached] >= 0.98 * straight[reached])
    return report


@pytest.mark.parametrize("name", FLAT_MESHES)
def test_every_mesh_solves(cli, data, name):
    report = solve_from_a_cell(cli, f"mesh.file = '{data / 'meshes' / name}'")
    used = np.unique(meshio.read(cli.folder / "problem.vtu").cells[0].data)
    assert report["unreached"] == report["nodes"] - len(used)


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
