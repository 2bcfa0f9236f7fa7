"""Hard cases in which the mesh must stand for the domain as it was stated."""

import math

import pytest

HILL = """
domain = { box = [[-1, -1], [1, 1]], level_set = "y + 0.5 * x^2" }
source = [{ point = [-0.7, -0.245] }]
receivers.points = [[-0.23, -0.02645], [0.3, -0.045], [0.79, -0.31205], [-0.6, -0.6], [0.3, -0.04]]
"""

BAR = """
constants = {{ c = "cos({angle})", s = "sin({angle})" }}
domain = {{ box = [[-1, -1, -0.3], [1, 1, 0.3]], level_set = "0.37 - max(abs(c * x + s * y), abs(c * y - s * x))" }}
mesh.size = 0.1
source = [{{ point = ["-0.4 * c - 0.1 * s", "-0.4 * s + 0.1 * c", 0] }}]
receivers.points = [["-0.1 * c - 0.4 * s", "-0.1 * s + 0.4 * c", 0]]
"""


@pytest.mark.parametrize("size", [0.1, 0.17, 0.25])
def test_stations_on_a_hill_are_in_the_domain(cli, size):
    report = cli.solve(f"{HILL}mesh.size = {size}")
    *times, above_ground = (receiver["u"] for receiver in report["receivers"])
    assert times == pytest.approx([0.518328, 1.019804, 1.491508, math.hypot(0.1, 0.355)], rel=1e-3)
    assert above_ground is None


@pytest.mark.parametrize("angle", [0.5, 1.0])
def test_a_path_bends_round_the_crease_of_a_level_set(cli, angle):
    assert cli.arrivals(BAR.format(angle=angle)) == pytest.approx([2 * math.hypot(0.27, 0.03)], rel=3e-3)
