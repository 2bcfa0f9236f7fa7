"""The manual's commands run and print what it shows. tests/python and tests/package run its programs."""

import math
import os
import re
import shutil
import tomllib

import pytest
from manual import PAGES, ROOT, blocks, pages_with

# .ci/run runs these itself.
CHECKS = {"tools/docs", "tools/test"}
NUMBER = r"(-?\d+(?:\.\d+)?(?:e[-+]\d+)?)"


def name(page):
    return page.name


def commands_in(block):
    lines = (re.sub(r"\s+#.*", "", line) for line in block.replace("\\\n", " ").splitlines())
    return [re.sub(r"^tools/run ", "eikomesh ", line) for line in lines if line and line not in CHECKS]


def what_is_missing(command, has_paraview):
    if "EIKOMESH_DATA" in command and not os.environ.get("EIKOMESH_DATA"):
        return "EIKOMESH_DATA is not set"
    if "pvpython" in command and not has_paraview:
        return "ParaView is not there; tools/pvpython --version fetches it"
    if command.startswith("mpirun") and not shutil.which("mpirun"):
        return "mpirun is not installed"
    return None


def starts_like(line, shown):
    """Figures may differ by a thousandth. Errors, which have an exponent, may differ by a tenth or by rounding."""
    printed, expected = (re.split(NUMBER, " ".join(text.split())) for text in (line, shown))
    words = zip(printed[::2], expected[:-1:2], strict=False)
    numbers = zip(printed[1::2], expected[1::2], strict=False)
    return (
        len(printed) >= len(expected)
        and printed[len(expected) - 1].startswith(expected[-1])
        and all(a == b for a, b in words)
        and all(math.isclose(float(a), float(b), rel_tol=0.1 if "e" in b else 1e-3, abs_tol=1e-9) for a, b in numbers)
    )


def assert_shown(output, printed):
    lines = iter(printed.splitlines())
    for shown in output.splitlines():
        assert any(starts_like(line, shown) for line in lines), f"{shown}\nis not in\n{printed}"


@pytest.mark.parametrize("page", pages_with("sh"), ids=name)
def test_the_commands_on_a_page_print_what_it_shows(checkout, has_paraview, page):
    printed, missing = "", set()
    for language, text in blocks(page):
        if language == "output":
            assert_shown(text, printed)
        elif language == "sh":
            lacks = {command: what_is_missing(command, has_paraview) for command in commands_in(text)}
            missing |= set(filter(None, lacks.values()))
            printed = "".join(checkout(command).stdout for command, lack in lacks.items() if not lack)
    if missing:
        pytest.skip(f"some commands were left out: {', '.join(missing)}")


@pytest.mark.parametrize("page", [page for page in PAGES if page.stem != "installing"], ids=name)
def test_all_other_blocks_are_whole_problems_or_quote_an_example(cli, page):
    examples = [path.read_text() for kind in ("toml", "wkt", "csv") for path in (ROOT / "meshes").rglob(f"*.{kind}")]
    for language, text in blocks(page):
        if language in ("sh", "output", "python", "cpp", "cmake", "math") or any(text in file for file in examples):
            continue
        assert language == "toml", f"no test runs this block:\n{text}"
        assert {"source", "boundary"} & set(tomllib.loads(text)), f"no example has these lines:\n{text}"
        assert cli.solve(text)["warnings"] == []


def test_the_readme_lists_every_page_once():
    listed = re.findall(r"^\| \[.*?\]\((docs/.*?)\)", (ROOT / "README.md").read_text(), re.MULTILINE)
    assert sorted(ROOT / page for page in listed) == PAGES[1:]


def test_every_picture_is_shown():
    shown = {picture for page in PAGES for picture in re.findall(r"images/([^)\s]+)\)", page.read_text())}
    assert shown == {path.name for path in (ROOT / "docs/images").iterdir()}


def test_the_equations_have_the_numbers_that_the_comments_cite():
    numbers = [int(number) for number in re.findall(r"\\tag\{(\d+)\}", (ROOT / "docs/mathematics.md").read_text())]
    assert sorted(numbers) == list(range(1, len(numbers) + 1))
    sources = "".join(path.read_text() for kind in ("h", "cpp") for path in (ROOT / "src").rglob(f"*.{kind}"))
    cited = {int(number) for number in re.findall(r"[Ee]quations? (\d+)", sources)}
    assert cited
    assert cited <= set(numbers)
