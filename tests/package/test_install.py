"""Installs the build in a scratch folder, and uses it as docs/cpp-api.md says. EIKOMESH_BUILD names the build."""

import json
import math
import os
import re
import subprocess
from pathlib import Path

import pytest
from manual import code, pages_with

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("EIKOMESH_BUILD", ROOT / "build"))
PAGE = (ROOT / "docs/cpp-api.md").read_text()


def run(*command, folder=None):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Moved after installing, which it must survive."""
    folder = tmp_path_factory.mktemp("installed")
    run("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "with space")


def build_and_run(folder, prefix, project, source, *options):
    (folder / "CMakeLists.txt").write_text(project)
    (folder / "main.cpp").write_text(source)
    run("cmake", "-S", folder, "-B", folder / "build", f"-DCMAKE_PREFIX_PATH={prefix}", *options)
    run("cmake", "--build", folder / "build")
    return run(folder / "build/arrival", folder=folder)


def test_the_program_solves_an_installed_example(prefix, tmp_path):
    example = prefix / "share/doc/eikomesh/meshes/soravia.toml"
    assert json.loads(run(prefix / "bin/eikomesh", "solve", example, "--json", folder=tmp_path))["error"]["l1"] < 0.01


def test_the_installed_headers_are_those_of_the_manual_and_include_no_others(prefix):
    headers = {str(path.relative_to(prefix / "include/eikomesh")): path for path in prefix.rglob("*.h")}
    assert set(headers) == set(re.findall(r"`([\w/]+\.h)`", PAGE))
    for path in headers.values():
        assert set(re.findall(r'#include "eikomesh/(.*)"', path.read_text())) <= set(headers), path


def test_the_core_needs_neither_cgal_nor_vtk(prefix, tmp_path):
    hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("CGAL", "VTK")]
    output = build_and_run(tmp_path, prefix, blocks("cmake")[0], blocks("cpp")[0], *hidden)
    assert float(output) == pytest.approx(math.acosh(1 + 0.89 / (2 * 2 * 2.5)), rel=1e-3)


def test_the_other_components_link(prefix, tmp_path):
    project = "".join(blocks("cmake")[0].splitlines(keepends=True)[:2]) + blocks("cmake")[1]
    (tmp_path / "meshes").symlink_to(ROOT / "meshes")
    assert float(build_and_run(tmp_path, prefix, project, blocks("cpp")[1])) < 0.01
    assert (tmp_path / "arrival.vtu").stat().st_size > 0
    assert (tmp_path / "arrival.png").read_bytes().startswith(b"\x89PNG")


# What the fragments on other pages take for granted. The medium is uniform, and the observed time is 1 too late.
SURVEY = """
  const auto mesh = eikomesh::grid_mesh(eikomesh::grid_lines({{-1, -1}, {1, 1}}, {20, 20, 0}));
  const eikomesh::Medium medium{};
  const std::vector<eikomesh::Source> sources{eikomesh::point_source({0, 0})};
  const std::vector<eikomesh::Point> receivers{{0.3, 0.4}};
  const std::vector<double> observed{1.5}, weights{1};
"""


def test_the_fragment_of_the_page_on_tables_runs(prefix, tmp_path):
    assert [page.name for page in pages_with("cpp")] == ["cpp-api.md", "tables.md"]
    assert len(blocks("cpp")) == 2, "each program of the guide needs a test"
    includes, body = code(ROOT / "docs/tables.md", "cpp")[0].split("\n\n", 1)
    includes += "\n#include <eikomesh/mesh/grid.h>\n#include <iostream>\n"
    source = f"{includes}int main() {{{SURVEY}{body}std::cout << fit.value; }}"
    assert float(build_and_run(tmp_path, prefix, blocks("cmake")[0], source)) == pytest.approx(0.5)


def test_the_first_program_compiles_with_fetch_content(tmp_path):
    """Linking would build the whole library once more."""
    project = re.sub(r"find_package.*\n", blocks("cmake")[2], blocks("cmake")[0])
    (tmp_path / "CMakeLists.txt").write_text(project)
    (tmp_path / "main.cpp").write_text(blocks("cpp")[0])
    sources = [f"-Durl_or_folder={ROOT}", f"-DFETCHCONTENT_SOURCE_DIR_EIKOMESH={ROOT}"]
    run("cmake", "-S", tmp_path, "-B", tmp_path / "build", "-G", "Unix Makefiles", *sources)
    run("make", "-C", tmp_path / "build", "main.cpp.o")
    assert (tmp_path / "build/CMakeFiles/arrival.dir/main.cpp.o").exists()


def test_a_missing_dependency_is_named(prefix, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text("project(p CXX)\nfind_package(eikomesh REQUIRED COMPONENTS mesher)\n")
    options = [f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_DISABLE_FIND_PACKAGE_CGAL=ON"]
    done = subprocess.run(["cmake", "-S", tmp_path, "-B", tmp_path / "build", *options], capture_output=True, text=True)
    assert done.returncode != 0
    assert "There is no eikomesh::mesher: it needs CGAL" in done.stderr


def test_a_program_written_for_the_first_release_gives_its_answers(prefix, tmp_path):
    sources = [(ROOT / "tests/package/program_0.1" / name).read_text() for name in ("CMakeLists.txt", "main.cpp")]
    lines = build_and_run(tmp_path, prefix, *sources).splitlines()
    expected = {
        "subdivided_cells_per_cell": 4,
        "grid_min_angle": 45,
        "nodes_added_by_cut": 41,
        "refused": 1,
        "gradient": math.acosh(1 + 0.89 / (2 * 2 * 2.5)),
        "fibres": math.hypot(0.8 / 4, 0.5),
        "sigma": 3 + 1.5,
        "paper_is_near": 1,
        "table": 1,
        "path_length": 0.5,
        "jacobian_sum": 0.5,
        "misfit": (3 - 1) ** 2 / 2,
        "layers": 1 + 3 * 0.5,
        "largest_stored": 1 + 3,
        "raster": 5,
        "problem": 0.5 + 0.5**2 / 2,
        "levels": 2,
        "shading_slope": 1,
    }
    assert {name: float(value) for name, value in map(str.split, lines)} == pytest.approx(expected, rel=1e-3)
    assert (tmp_path / "layers.png").stat().st_size > 0


@pytest.mark.parametrize(
    ("installed", "accepted"), [("0.1.3", True), ("0.9.0", True), ("3.0.0", True), ("0.0.9", False)]
)
def test_any_later_release_serves_a_request_for_the_first(prefix, tmp_path, installed, accepted):
    (rule,) = prefix.rglob("eikomesh-config-version.cmake")
    version = run(prefix / "bin/eikomesh", "--version").split()[1]
    (tmp_path / rule.name).write_text(rule.read_text().replace(f'"{version}"', f'"{installed}"'))
    (tmp_path / "eikomesh-config.cmake").touch()
    (tmp_path / "CMakeLists.txt").write_text("""
        project(p NONE)
        find_package(eikomesh 0.1 QUIET PATHS "${PROJECT_SOURCE_DIR}" NO_DEFAULT_PATH)
        message(STATUS "found ${eikomesh_FOUND}")
    """)
    assert f"found {int(accepted)}" in run("cmake", "-S", tmp_path, "-B", tmp_path / "build")


def test_the_licence_is_installed_where_people_and_debian_look(prefix):
    for name in ("LICENSE", "copyright", "CITATION.cff"):
        assert "GPL-3.0-or-later" in (prefix / "share/doc/eikomesh" / name).read_text()
