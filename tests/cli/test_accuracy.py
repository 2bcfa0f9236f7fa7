"""Orders of convergence on the examples with exact answers. tools/accuracy takes the same studies further."""

import math

import pytest

MESHES = {"lattice": [], "delaunay": ["--set", "mesh.lattice=false"], "jittered": ["--set", "mesh.jitter=0.2"]}
SIZES = "0.12,0.06,0.03,0.015"


@pytest.fixture
def study(cli, root):
    def run(example, *arguments, sizes=SIZES):
        return cli.json("converge", root / "meshes" / f"{example}.toml", "--sizes", sizes, *arguments)["levels"]

    return run


def order(levels, norm="l1"):
    return math.log(levels[0][norm] / levels[-1][norm]) / math.log(levels[0]["size"] / levels[-1]["size"])


def test_festa_falcone_meets_the_table_of_test_1(study):
    levels = study("front", "--set", "solver.scheme=festa-falcone", sizes="0.1,0.05,0.025,0.0125")
    published = [(1.734e-1, 8.112e-2), (8.039e-2, 3.261e-2), (4.359e-2, 1.616e-2), (2.255e-2, 7.985e-3)]
    assert order(levels) >= 0.85
    for level, (linf, l1) in zip(levels, published, strict=True):
        assert level["linf"] <= linf
        assert level["l1"] <= 2 * l1
        assert level["fixed_point"]["step"] == pytest.approx(level["size"])


def test_festa_falcone_meets_the_table_of_test_2(study):
    levels = study("soravia", "--set", "solver.scheme=festa-falcone", sizes="0.2,0.1,0.05,0.025,0.0125")
    assert order(levels) >= 0.85
    for level, published in zip(levels, [0.4498, 0.2444, 0.1270, 0.0628, 0.0327], strict=True):
        assert level["l1"] <= published


@pytest.mark.parametrize("mesh", MESHES)
@pytest.mark.parametrize("example", ["speed-gradient", "dipping-layer", "collimator", "soravia"])
def test_second_order_converges(study, example, mesh):
    levels = study(example, *MESHES[mesh])
    assert order(levels) >= (1.8 if mesh == "lattice" and example in ("speed-gradient", "soravia") else 1.5)
    if example == "soravia":
        assert order(levels, "linf") >= 0.8
        assert levels[2]["l1"] <= 0.0628 / 100


@pytest.mark.parametrize("mesh", MESHES)
@pytest.mark.parametrize("ratio", [10, 100])
def test_straight_fibres_are_exact_in_one_pass(study, ratio, mesh):
    for level in study("tilted", "--set", f"constants.ratio={ratio}", *MESHES[mesh], sizes="0.1,0.03"):
        assert level["mean"] < 1e-7
        assert level["visits_per_node"] < 1.5


@pytest.mark.parametrize("mesh", MESHES)
def test_second_order_beats_finite_differences_on_test_1(study, mesh):
    levels = study("front", *MESHES[mesh], sizes="0.1,0.05,0.025,0.0125")
    for level, published in zip(levels, [5.590e-2, 2.795e-2, 1.397e-2, 3.493e-3], strict=True):
        assert level["linf"] < published


@pytest.mark.parametrize("ratio", [10, 100])
def test_turning_fibres_take_few_visits_and_settle(cli, root, ratio):
    def solve(size):
        settings = [f"constants.ratio={ratio}", f"mesh.size={size}", "receivers.points=[[0, 1]]"]
        flags = [word for setting in settings for word in ("--set", setting)]
        return cli.json("solve", root / "meshes/turning-fibres.toml", *flags)

    coarse, fine = solve(0.04), solve(0.02)
    assert max(coarse["visits_per_node"], fine["visits_per_node"]) < 5
    assert coarse["receivers"][0]["u"] == pytest.approx(fine["receivers"][0]["u"], rel=0.02)


@pytest.mark.parametrize("scheme", ["second-order", "first-order", "festa-falcone"])
@pytest.mark.parametrize(
    ("level_set", "normal"), [("y - 0.4 * x - 0.1", "[-0.4, 1]"), ("hypot(x, y) - 0.5", '["x + 1e-12", "y"]')]
)
def test_a_slanted_or_circular_sigma_0_leaks_nothing(cli, scheme, level_set, normal):
    problem = f"""
        domain.box = [[-1, -1], [1, 1]]
        mesh.size = 0.08
        solver.scheme = "{scheme}"
        degeneracy = [{{ level_set = "{level_set}" }}]
        equation.fibres = {{ direction = {normal}, along = "abs({level_set})", across = 1 }}
        source = [{{ point = [0, 0.9] }}]
        exact.u = "{level_set} > 0 ? 0 : inf"
    """
    report = cli.solve(problem)
    assert report["unreached"] > 100
    assert report["error"]["mismatched"] == 0
