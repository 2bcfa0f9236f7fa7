"""Every example runs and gives the answer that it states, and so does every command in the docs."""

import math
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = sorted((ROOT / "meshes").rglob("*.toml"))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def commands_on(page):
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    lines = "".join(blocks).replace("\\\n", " ").splitlines()
    commands = [re.sub(r"^(tools/run|build/eikomesh) ", "eikomesh ", line) for line in lines]
    return [command for command in commands if command.startswith("eikomesh ")]


def run_as_from_the_root(cli, commands):
    """The scratch folder stands in for the repository's root, so that outputs do not land there."""
    shutil.copytree(ROOT / "meshes", cli.folder / "meshes")
    shutil.copytree(ROOT / "docs", cli.folder / "docs")
    (cli.folder / "build").mkdir()
    (cli.folder / "build/eikomesh").symlink_to(cli.program)
    environment = os.environ | {"PATH": f"{cli.folder / 'build'}:{os.environ['PATH']}"}
    for command in commands:
        if "EIKOMESH_DATA" in command and not environment.get("EIKOMESH_DATA"):
            continue
        shell = ["bash", "-o", "pipefail", "-c", command]
        done = subprocess.run(shell, cwd=cli.folder, env=environment, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, f"{command}\n{done.stderr}"
        yield done


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_an_example_opens_with_a_command_that_gives_only_the_warnings_that_it_states(cli, example):
    commands = re.findall(r"^#\s+(eikomesh .*)$", example.read_text(), re.MULTILINE)
    assert any(example.name in command for command in commands)
    stated = re.findall(r'^# It warns that "(.*)"', example.read_text(), re.MULTILINE)
    for done in run_as_from_the_root(cli, commands):
        for line, words in zip(done.stderr.splitlines(), stated, strict=True):
            assert line.startswith("eikomesh: warning: ")
            assert words in line


@pytest.mark.parametrize("page", [page for page in PAGES if commands_on(page)], ids=lambda path: path.name)
def test_the_commands_on_a_page_run(cli, page):
    for done in run_as_from_the_root(cli, commands_on(page)):
        assert "error" not in done.stderr.partition("warning")[0]


def head_wave(offset, speeds, thicknesses):
    """Along the top of the last of some flat layers, from a shot on the surface."""
    *above, below = speeds
    return offset / below + sum(2 * h * math.sqrt(v**-2 - below**-2) for h, v in zip(thicknesses, above, strict=True))


@pytest.mark.parametrize(
    ("example", "expected"),
    [
        ("floor-plan", [(math.hypot(2.2, 2.8) + 0.2 + 3 + math.hypot(0.6, 3)) / 1.4]),
        ("lens", [2 + math.pi / 2]),
        (
            "head-wave",
            [700 / 1500, head_wave(1800, [1500, 2800], [300]), head_wave(4600, [1500, 2800, 5000], [300, 600])],
        ),
    ],
)
def test_the_gallery_gives_its_known_arrivals(cli, example, expected):
    receivers = cli.json("solve", ROOT / f"meshes/{example}.toml")["receivers"]
    assert [receiver["u"] for receiver in receivers[: len(expected)]] == pytest.approx(expected, rel=1e-3)


def test_the_problems_in_the_reference_solve(cli):
    problems = re.findall(r"^```toml\n(.*?)^```", (ROOT / "docs/problem-file.md").read_text(), re.MULTILINE | re.DOTALL)
    assert problems
    for problem in problems:
        assert cli.solve(problem)["warnings"] == []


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


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_the_links_on_a_page_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
