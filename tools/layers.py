"""Checks that the sources keep to the layers of docs/architecture.md. tools/lint runs it."""

import ast
import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LIBRARY = ROOT / "src/eikomesh"
PACKAGE = ROOT / "src/python/eikomesh"

# Folders that may not use others although those lie above them.
APART = {
    "scheme": ("mesh/", "locator/", "discretisation/", "support/parallel.h"),
    "marching/stencil": ("marching/update/", "marching/order/"),
    "marching/update": ("marching/order/",),
}
# Headers of other projects, and the one folder in whose .cpp files they may appear.
CONFINED = {"CGAL/": "mesher", "vtk": "io"}


def sources(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.suffix in (".h", ".cpp"))


def own_includes(path: Path) -> list[str]:
    return re.findall(r'^#include ["<]eikomesh/(.*)[">]', path.read_text(), re.MULTILINE)


def listed_folders() -> list[str]:
    table = (ROOT / "docs/architecture.md").read_text().split("\n## ")[1]
    return re.findall(r"^\| `(\w+)` \|", table, re.MULTILINE)


def public_headers() -> set[str]:
    return set(re.findall(r"[\w/]+\.h\b", (ROOT / "tools/cmake/install.cmake").read_text()))


def only_forwards(path: Path) -> bool:
    """Whether it is the old path of an installed header."""
    return re.fullmatch(r'#pragma once\s+#include "[^"]*"\s*', path.read_text()) is not None


def faults_of_library() -> Iterator[str]:
    folders = listed_folders()
    for path in sources(LIBRARY):
        name = path.relative_to(LIBRARY).as_posix()
        folder = name.partition("/")[0]
        if name == "error.h" or only_forwards(path):
            continue
        if folder not in folders:
            yield f"{name} is in no folder of docs/architecture.md"
            continue
        allowed = ("error.h", *(f"{above}/" for above in folders[: folders.index(folder) + 1]))
        barred = tuple(other for own, others in APART.items() if name.startswith(f"{own}/") for other in others)
        for header in own_includes(path):
            if not header.startswith(allowed) or header.startswith(barred):
                yield f"{name} may not include {header}"
        for prefix, home in CONFINED.items():
            if f"#include <{prefix}" in path.read_text() and (folder != home or name in public_headers()):
                yield f"{name} may not include {prefix} headers, which belong in {home}"


def faults_of_clients() -> Iterator[str]:
    public = public_headers()
    for path in [*sources(ROOT / "src/cli"), *sources(ROOT / "src/python")]:
        for header in own_includes(path):
            if header not in public:
                yield f"{path.relative_to(ROOT)} includes {header}, which is not installed"


def imported_modules(path: Path) -> Iterator[str]:
    """Also those that a function or a type checker alone imports."""
    for statement in ast.walk(ast.parse(path.read_text())):
        if isinstance(statement, ast.ImportFrom) and statement.level == 1:
            yield from [statement.module] if statement.module else (alias.name for alias in statement.names)


def faults_of_package() -> Iterator[str]:
    try:
        graphlib.TopologicalSorter({path.stem: set(imported_modules(path)) for path in PACKAGE.glob("*.py")}).prepare()
    except graphlib.CycleError as error:
        yield "the Python package imports in a circle: " + ", ".join(error.args[1])


if __name__ == "__main__":
    sys.exit("\n".join([*faults_of_library(), *faults_of_clients(), *faults_of_package()]) or None)
