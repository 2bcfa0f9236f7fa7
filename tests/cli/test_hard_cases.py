"""The examples of meshes/hard against their exact answers, on the coarser levels of `tools/accuracy hard`."""

import math

import pytest

MESHES = {"lattice": [], "Delaunay": ["mesh.lattice=false"], "jittered": ["mesh.jitter=0.2"]}


def settings_of(*settings):
    return [word for setting in settings for word in ("--set", setting)]


def levels_of(cli, root, case, sizes, *settings):
    problem = root / f"meshes/hard/{case}.toml"
    return cli.json("converge", problem, "--sizes", sizes, *settings_of(*settings))["levels"]


def report_of(cli, root, case, *settings):
    return cli.json("solve", root / f"meshes/hard/{case}.toml", *settings_of(*settings))


@pytest.mark.parametrize("mesh", MESHES)
@pytest.mark.parametrize(
    ("case", "size", "mean", "largest"),
    [
        ("wavy-fibres", 0.02, 3e-5, 2e-4),
        ("curved-sigma0", 0.02, 3e-5, 1e-3),
        ("slow-channel", 0.005, 1e-3, 1e-2),  # inside the band, a tenth of the cost of a cell
        ("fisheye", 0.02, 3e-6, 1e-5),
        ("pillar", 0.02, 1e-5, 3e-4),
        ("switchback", 0.02, 1e-7, 1e-5),
    ],
)
def test_errors_in_the_plane(cli, root, case, size, mean, largest, mesh):
    error = report_of(cli, root, case, f"mesh.size={size}", *MESHES[mesh])["error"]
    assert error["mean"] < mean
    assert error["linf"] < largest


@pytest.mark.parametrize("mesh", ["lattice", "jittered"])
@pytest.mark.parametrize(
    ("case", "size", "mean", "largest"),
    [("fisheye-3d", 0.075, 5e-5, 5e-4), ("block-3d", 0.075, 5e-5, 1e-3), ("twisted-wall", 0.15, 5e-5, 1e-3)],
)
def test_errors_in_a_volume(cli, root, case, size, mean, largest, mesh):
    error = report_of(cli, root, case, f"mesh.size={size}", *MESHES[mesh])["error"]
    assert error["mean"] < mean
    assert error["linf"] < largest


@pytest.mark.parametrize("ratio", [3, 10, 100])
def test_the_error_under_wavy_fibres_falls_at_every_level(cli, root, ratio):
    means = [
        level["mean"] for level in levels_of(cli, root, "wavy-fibres", "0.08,0.04,0.02", f"constants.ratio={ratio}")
    ]
    assert means[0] > means[1] > means[2]
    assert means[2] < 5e-5


@pytest.mark.parametrize(
    ("case", "sizes"),
    [("wavy-fibres", "0.08,0.04,0.02"), ("curved-sigma0", "0.08,0.04,0.02"), ("fisheye-3d", "0.3,0.15,0.075")],
)
def test_first_order_converges(cli, root, case, sizes):
    coarse, middle, fine = (level["mean"] for level in levels_of(cli, root, case, sizes, "solver.scheme=first-order"))
    assert coarse > middle > fine
    assert fine < 0.6 * coarse


@pytest.mark.parametrize("mesh", MESHES)
def test_a_hidden_jump_is_named_and_costs_less_than_first_order(cli, root, mesh):
    default, first_order = (
        levels_of(cli, root, "hidden-interface", "0.08,0.04,0.02", f"solver.scheme={scheme}", *MESHES[mesh])
        for scheme in ("auto", "first-order")
    )
    for own, other in zip(default, first_order, strict=True):
        assert own["mean"] < other["mean"] / 2
    (warning,) = report_of(cli, root, "hidden-interface", *MESHES[mesh])["warnings"]
    place = warning.partition("f jumps inside cells, as at (")[2].partition(")")[0]
    assert math.hypot(*map(float, place.split(","))) == pytest.approx(0.55, abs=1e-6)


def test_a_steep_band_keeps_its_order_off_the_lattice(cli, root):
    report = report_of(cli, root, "slow-channel", "mesh.size=0.007", "mesh.lattice=false", "solver.estimate=false")
    # First-order steps across the band would leave 9e-3.
    assert report["error"]["linf"] < 1e-3
    assert report["first_order_share"] == 0


def test_a_steep_band_is_no_jump_and_its_nodes_are_counted_under_anisotropy(cli, root):
    keys = "mesh.size=0.02", "solver.estimate=false", "equation.sigma=[[1, 0], [0, 2]]"
    report = report_of(cli, root, "slow-channel", *keys)
    assert report["warnings"] == []
    # The band is about 0.06 wide in a domain of 2, and takes a row of nodes more on either side.
    assert 0.02 < report["first_order_share"] < 0.07
    assert report_of(cli, root, "fisheye")["first_order_share"] == 0
    assert report_of(cli, root, "fisheye", "solver.scheme=first-order")["first_order_share"] == 1


@pytest.mark.parametrize("scheme", ["second-order", "first-order"])
@pytest.mark.parametrize(("case", "times"), [("ridge", [9.5]), ("shot-near-interface", [0.020950, 0.646444])])
def test_small_cases_in_both_marching_schemes(cli, root, case, times, scheme):
    report = report_of(cli, root, f"small/{case}", f"solver.scheme={scheme}")
    assert [receiver["u"] for receiver in report["receivers"]] == pytest.approx(times, rel=1e-4)


def test_a_head_wave_comes_back_within_the_cell_of_its_source(cli, root):
    report = report_of(cli, root, "small/shot-near-interface", "receivers.points=[[0.06, 0.004]]")
    assert report["receivers"][0]["u"] == pytest.approx(0.05 / 10 + 0.014 * math.sqrt(0.99), rel=1e-3)


def test_a_straight_line_through_the_fastest_pixels(cli, root):
    report = report_of(cli, root, "small/fast-pixels")
    assert report["receivers"][0]["u"] == pytest.approx(math.hypot(2.6, 2.6) / 5, rel=1e-6)
