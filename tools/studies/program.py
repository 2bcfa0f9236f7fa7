"""Runs the program on the examples, and prints Markdown tables."""

import importlib
import json
import os
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("EIKOMESH_PROGRAM", ROOT / "build/eikomesh"))

# Turns the speed-gradient example into its counterpart in a cube.
CUBE = [
    "domain.box=[[-1, -1, -1], [1, 1, 1]]",
    "source=[{ point = [0, 0, 0] }]",
    'exact.u="acosh(1 + (x^2 + y^2 + z^2) / (8 + 4*y))"',
]

Report = dict[str, Any]


def command_line(command: str, example: str | Path, settings: Iterable[str], *flags: str) -> list[str]:
    """`example` is a name under meshes/, or the path of a problem."""
    overrides = [word for setting in settings for word in ("--set", setting)]
    problem = example if isinstance(example, Path) else ROOT / "meshes" / f"{example}.toml"
    return [str(PROGRAM), command, str(problem), "--json", "--quiet", *overrides, *flags]


def run(command: str, example: str | Path, settings: Iterable[str], *flags: str) -> Report:
    report: Report = json.loads(subprocess.check_output(command_line(command, example, settings, *flags)))
    return report


def solve_text(folder: Path, problem: str, settings: Iterable[str]) -> tuple[Report, Any]:
    """Solves the text of a problem in a scratch folder. Returns the report, and the result as meshio reads it."""
    (folder / "problem.toml").write_text(problem)
    report = run("solve", folder / "problem.toml", settings, "-o", str(folder / "u.vtu"))
    return report, importlib.import_module("meshio").read(folder / "u.vtu")


def converge(example: str, sizes: Iterable[float], *settings: str) -> Report:
    return run("converge", example, settings, "--sizes", ",".join(map(str, sizes)))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(header) + " |")
    print("|---" * len(header) + "|")
    for row in rows:
        print(
            "| " + " | ".join(f"{cell:.2e}" if isinstance(cell, float) else str(cell) for cell in row) + " |",
            flush=True,
        )
    print()
