"""Each way to state a domain, a medium or a source gives the known answer."""

import math

import meshio
import numpy as np
import pytest

SQUARE = "domain.box = [[-1, -1], [1, 1]]\nmesh.size = 0.05\n"


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("f = 3", [3, 3, 3 * math.sqrt(2)]),
        ("speed = 4", [0.25, 0.25, math.sqrt(2) / 4]),
        ("f = 3, sigma = 2", [1.5, 1.5, 1.5 * math.sqrt(2)]),
        ("tensor = 4", [0.5, 0.5, math.sqrt(0.5)]),
        ("sigma = [[1, 1], [0, 1]]", [1, math.sqrt(2), 1]),
        ("tensor = [[2, 1], [1, 1]]", [1, math.sqrt(2), 1]),
        ("fibres = { direction = [0, 7], along = 4, across = 2 }", [0.5, 0.25, math.hypot(0.5, 0.25)]),
    ],
)
def test_media(cli, equation, expected):
    problem = (
        SQUARE + f"equation = {{ {equation} }}\nsource.point = [0, 0]\nreceivers.points = [[1, 0], [0, 1], [1, 1]]"
    )
    assert cli.arrivals(problem) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("source = { point = [0.3, 0.1], g = -2 }", -1.5),
        ("source.points = [[-1, -0.13], [1, -0.13]]", 0.63),
        ("source = { points = [[0.01, -1], [0.01, 1]], g = '0.6 * y' }", 0.3 + 0.8 * 0.59),
        ("source.level_set = 'hypot(x, y) - 0.3'", math.hypot(0.6, 0.5) - 0.3),
        ("source.file = 'shots.csv'", 0.3),
        ("source = { file = 'bare.csv', g = 1 }", 1.5),
        ("boundary = {}", 0.4),
        ("boundary = [{ where = 'x == -1' }, { where = 'y == -1', g = -1 }]", 0.5),
    ],
)
def test_sources(cli, start, expected):
    cli.write("shots.csv", "name,x,y,g\nlate,0.6,0.4,5\nearly,0.6,0.3,0.1\n")
    cli.write("bare.csv", "0.3,0.1\n-0.5,-0.5\n")
    assert cli.arrivals(SQUARE + start + "\nreceivers.points = [[0.6, 0.5]]") == pytest.approx([expected], abs=2e-3)


def test_the_source_array_counts_sources_and_then_boundaries(cli):
    cli.solve(SQUARE + "boundary.where = 'y == 1'\nsource = [{ point = [-1, -1] }, { point = [1, -1] }]")
    result = meshio.read(cli.folder / "problem.vtu")
    for corner, source in (([-1, -1, 0], 0), ([1, -1, 0], 1), ([1, 1, 0], 2)):
        assert result.point_data["source"][np.linalg.norm(result.points - corner, axis=1).argmin()] == source


HOLES = "holes = [[[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]]]"


@pytest.mark.parametrize(
    "domain",
    [
        f"polygon = [[-2, -2], [2, -2], [2, 2], [-2, 2]], {HOLES}",
        f"box = [[-2, -2], [2, 2]], {HOLES}",
        "file = 'plans/é t.WKT'",
        "file = 'plans/mask.pgm', box = [[-2, -2], [2, 2]]",
        "file = 'plans/yards.geojson', feature = 'court'",
        "file = 'plans/yards.geojson', feature = 1",
    ],
)
def test_a_path_goes_round_a_hole_however_it_is_given(cli, domain):
    outer, inner = ([[-r, -r], [r, -r], [r, r], [-r, r], [-r, -r]] for r in (2, 0.5))
    rings = ", ".join("(" + ", ".join(f"{x} {y}" for x, y in ring) + ")" for ring in (outer, inner))
    cli.write("plans/é t.WKT", f"POLYGON ({rings})")
    pixels = np.full((400, 400), 255, np.uint8)
    pixels[150:250, 150:250] = 0
    (cli.folder / "plans/mask.pgm").write_bytes(b"P5 400 400 255\n" + pixels.tobytes())
    features = ", ".join(
        f'{{"type": "Feature", "properties": {{"name": "{name}"}}, '
        f'"geometry": {{"type": "Polygon", "coordinates": {shape}}}}}'
        for name, shape in (("shed", [inner]), ("court", [outer, inner]))
    )
    cli.write("plans/yards.geojson", f'{{"type": "FeatureCollection", "features": [{features}]}}')

    report = cli.solve(
        f"domain = {{ {domain} }}\nsource.point = [0, -2]\nreceivers.points = [[1, 1.5], [-1, 1.5], [0, 2]]"
    )
    assert report["measure"] == pytest.approx(15, rel=1e-3)
    assert [receiver["u"] for receiver in report["receivers"]] == pytest.approx([3.64269, 3.64269, 4.16228], rel=2e-3)


def test_a_level_set_bounds_a_domain(cli):
    problem = SQUARE + "domain.level_set = 'x^2 + y^2 - 0.64'\nboundary.g = 0\nexact.u = '0.8 - hypot(x, y)'"
    report = cli.solve(problem)
    assert report["measure"] == pytest.approx(0.64 * math.pi, rel=2e-3)
    assert report["error"]["mean"] < 1e-3


def test_regions_of_a_meshed_domain_take_values_by_number(cli):
    problem = SQUARE + "interface.points = [[0.5, -1], [0.5, 1]]\nboundary.where = 'x == -1'\n"
    regions = cli.json("mesh", cli.write("p.toml", problem))["regions"]
    right = next(region["number"] for region in regions if region["point"][0] > 0.5)
    problem += f"receivers.points = [[1, 0]]\nequation.f = {{ regions = {{ {right} = 4 }}, default = 1 }}"
    assert cli.arrivals(problem) == pytest.approx([3.5])
    assert "gets no value" in cli.refusal("solve", "problem.toml", "--set", "equation.f.default=")


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        ("file = 'rows.npy', box = [[0, 0], [1, 2]]", [1, 4]),
        ("file = 'rows.npy'", [1, 4]),
        ("file = 'rows.npy', origin = 'top'", [3, 4]),
        ("file = 'columns.npy', transpose = true", [1, 4]),
        ("file = 'rows.csv'", [1, 4]),
        ("file = 'rows.pgm'", [3, 4]),
        ("file = 'rows.npy', scale = 2, offset = 1", [3, 10]),
        ("file = 'rows.npy', interpolate = true", [1.25, 4]),
    ],
)
def test_rasters(cli, field, expected):
    rows = np.array([[1.0, 1.0], [3.0, 3.0]])
    np.save(cli.folder / "rows.npy", rows)
    np.save(cli.folder / "columns.npy", rows.T)
    cli.write("rows.csv", "1,1\n3,3\n")
    cli.write("rows.pgm", "P2 2 2 255\n1 1\n3 3\n")
    problem = f"""
        domain.box = [[0, 0], [1, 2]]
        mesh.size = 0.1
        equation.f = {{ {field} }}
        boundary.where = "y == 0"
        receivers.points = [[0.5, 1], [0.5, 2]]"""
    assert cli.arrivals(problem) == pytest.approx(expected, rel=2e-3)


def test_a_raster_must_cover_the_mesh(cli):
    np.save(cli.folder / "v.npy", np.ones((4, 4)))
    cli.write("p.toml", SQUARE + "boundary.g = 0\nequation.speed = { file = 'v.npy', box = [[0, 0], [1, 1]] }")
    assert "does not cover" in cli.refusal("solve", "p.toml")


def test_paths_are_relative_to_the_problem_file(cli):
    cli.write("survey/r.csv", "Name;X;Y\r\nwell;0,5;0,25\r\n")
    cli.write("survey/p.toml", SQUARE + "boundary.where = 'x == -1'\nreceivers.file = 'r.csv'")
    (receiver,) = cli.json("solve", "survey/p.toml")["receivers"]
    assert (receiver["name"], receiver["u"]) == ("well", pytest.approx(1.5))
    assert (cli.folder / "p.vtu").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_problem_file_may_be_saved_by_any_editor(cli, encoding):
    text = SQUARE + "boundary.where = 'x == -1'\nreceivers = { points = [[0, 0]], names = ['Zürich'] }\n"
    (cli.folder / "p.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    report = cli.json("solve", "p.toml")
    assert [(receiver["name"], receiver["u"]) for receiver in report["receivers"]] == [("Zürich", pytest.approx(1))]
    assert len(report["warnings"]) == (encoding == "cp1252")


def test_no_cubic_dips_under_the_kink_at_a_curved_source(cli):
    cli.solve(SQUARE + "source.level_set = 'hypot(x, y) - 0.4'")
    result = meshio.read(cli.folder / "problem.vtu")
    distance = np.linalg.norm(result.points, axis=1) - 0.4
    sagitta = 0.05**2 / (8 * 0.4)
    assert (result.point_data["u"].ravel() - distance)[distance > 0].min() > -sagitta


@pytest.mark.parametrize("f", ["(y < 0 ? 1.2 : 2)", "(y < 0 ? 2 : 1.2)"])
def test_a_plane_wave_is_refracted_exactly_since_no_gradient_is_read_across_an_interface(cli, f):
    problem = f"""mesh.lattice = false
        interface.points = [[-1, 0], [1, 0]]
        equation.f = "{f}"
        formulas.wave = "0.8 * x + sqrt({f}^2 - 0.64) * y"
        boundary = {{ where = "x == -1 || y == -1", g = "wave" }}
        exact.u = "wave"
    """
    assert cli.solve(SQUARE + problem)["error"]["linf"] < 1e-12
