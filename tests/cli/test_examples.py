"""Every example runs and gives the answer that it states."""

import math
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = sorted((ROOT / "meshes").rglob("*.toml"))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_an_example_opens_with_a_command_that_gives_only_the_warnings_that_it_states(checkout, example):
    commands = re.findall(r"^#\s+(eikomesh .*)$", example.read_text(), re.MULTILINE)
    assert any(example.name in command for command in commands)
    stated = re.findall(r'^# It warns that "(.*)"', example.read_text(), re.MULTILINE)
    for done in map(checkout, commands):
        for line, words in zip(done.stderr.splitlines(), stated, strict=True):
            assert line.startswith("eikomesh: warning: ")
            assert words in line


def head_wave(offset, speeds, thicknesses):
    """Along the top of the last of some flat layers, from a shot on the surface."""
    *above, below = speeds
    return offset / below + sum(2 * h * math.sqrt(v**-2 - below**-2) for h, v in zip(thicknesses, above, strict=True))


@pytest.mark.parametrize(
    ("example", "expected"),
    [
        ("floor-plan", [(math.hypot(2.2, 2.8) + 0.2 + 3 + math.hypot(0.6, 3)) / 1.4]),
        ("harbour", [(math.hypot(180, 200) + 20 + 260) / 2]),
        ("lens", [2 + math.pi / 2]),
        (
            "head-wave",
            [700 / 1500, head_wave(1800, [1500, 2800], [300]), head_wave(4600, [1500, 2800, 5000], [300, 600])],
        ),
    ],
)
def test_an_example_gives_its_known_arrivals(cli, example, expected):
    receivers = cli.json("solve", ROOT / f"meshes/{example}.toml")["receivers"]
    assert [receiver["u"] for receiver in receivers[: len(expected)]] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("example", "bound"), [("whirlpool", 1e-4), ("reflector", 2e-5), ("signed-distance", 1e-4)])
def test_an_example_is_near_its_exact_solution(cli, example, bound):
    report = cli.json("solve", ROOT / f"meshes/{example}.toml")
    assert report["error"]["mean"] < bound
    assert report["error"]["mismatched"] == 0


def test_a_receiver_gets_the_gradient_and_the_takeoff(cli):
    flags = "--set", "receivers.points=[[0.3, 0], [0.6, 0.8], [5, 5]]"
    inside, outside, lost = cli.json("solve", ROOT / "meshes/signed-distance.toml", *flags)["receivers"]
    assert inside["u"] == pytest.approx(-0.3, abs=1e-3)
    assert [*inside["gradient"], *inside["takeoff"]] == pytest.approx([1, 0, -1, 0], abs=0.03)
    assert [*outside["gradient"], *outside["takeoff"]] == pytest.approx([0.6, 0.8, 0.6, 0.8], abs=0.03)
    assert lost["gradient"] is lost["takeoff"] is None


def test_the_layered_volume_has_the_head_wave_of_a_dipping_bed(cli):
    near, far = (receiver["u"] for receiver in cli.json("solve", ROOT / "meshes/layered-volume.toml")["receivers"])
    cosine = math.cos(math.atan(0.1))
    assert near == pytest.approx(math.hypot(300, 200) / 1500, rel=1e-3)
    assert far == pytest.approx(head_wave(1700 * cosine, [1500, 4000], [(220 + 390) / 2 * cosine]), rel=5e-3)


def test_the_ventricle_is_activated_between_its_two_speeds(cli):
    def times(*flags):
        report = cli.json("solve", ROOT / "meshes/ventricle.toml", *flags)
        return [receiver["u"] for receiver in report["receivers"]]

    for time, distance in zip(times(), times("--set", "equation="), strict=True):
        assert distance / 0.6 < time < distance / 0.2
