"""The files that release 0.1 read and wrote still open whole, and its reports' keys are still there."""

import csv
import json
import shutil
from pathlib import Path

import meshio
import numpy as np
import pytest

STORED = Path(__file__).resolve().parents[1] / "stored/0.1"


@pytest.fixture(autouse=True)
def stored_files(cli):
    shutil.copytree(STORED, cli.folder, dirs_exist_ok=True)


def leaves(value, path=()):
    """Each number or text in a report, by the keys and indices that lead to it."""
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {place: leaf for key, item in items for place, leaf in leaves(item, (*path, key)).items()}


def arrays(mesh):
    return mesh.point_data | {name: np.concatenate(blocks) for name, blocks in mesh.cell_data.items()}


def test_the_problem_gives_its_answers_under_the_same_keys(cli):
    report = cli.json("solve", "problem.toml", "-o", "new.vtu")
    assert set(leaves(json.loads((STORED / "solve.json").read_text()))) <= set(leaves(report))
    assert {each["name"]: each["u"] for each in report["receivers"]} == pytest.approx({"near": 0.5, "far": 2})
    assert report["error"]["linf"] < 1e-7
    assert report["warnings"] == []
    assert set(arrays(meshio.read(STORED / "result.vtu"))) <= set(arrays(meshio.read(cli.folder / "new.vtu")))


def test_the_result_is_described_as_it_was(cli):
    then = leaves(json.loads((STORED / "info.json").read_text()))
    now = leaves(cli.json("info", "result.vtu"))
    assert {place: now.get(place) for place in then} == pytest.approx(then)


@pytest.mark.parametrize(("name", "twin"), [("mesh.vtu",) * 2, ("result.vtu",) * 2, ("mesh.msh", "mesh.vtu")])
def test_a_mesh_keeps_its_nodes_cells_arrays_and_labels(cli, name, twin):
    assert cli.json("mesh", cli.write("copy.toml", f"mesh.file = '{name}'"), "-o", "copy.vtu")["warnings"] == []
    then, now = meshio.read(STORED / twin), meshio.read(cli.folder / "copy.vtu")

    def by_place(mesh):
        cells = mesh.points[mesh.cells_dict["triangle"]].tolist()
        return sorted(zip(map(sorted, cells), arrays(mesh)["region"].tolist(), strict=True))

    def facets(mesh, label):
        return sorted(map(sorted, mesh.points[mesh.field_data[label].reshape(-1, 2)].tolist()))

    # An MSH file lists its nodes and cells by region.
    assert len(now.points) == len(then.points)
    assert by_place(now) == by_place(then)
    for label in ("eikomesh:cut", "eikomesh:interface"):
        assert facets(now, label) == facets(then, label) != []
    if name == twin:
        for array, values in arrays(then).items():
            np.testing.assert_array_equal(arrays(now)[array], values)


def test_an_interrupted_table_goes_on(cli):
    outputs = ["-o", "times.csv", "--jacobian", "jacobian.mtx", "--fields", "fields"]
    assert cli.json("table", "table.toml", *outputs, "--resume")["resumed"] == 2
    with open(cli.folder / "times.csv") as file:
        times = [float(row["time"] or "nan") for row in csv.DictReader(file)]
    # The second receiver is beyond the wall, and the third is outside.
    assert times == pytest.approx(
        [time for first in (0.85, 0.65, 0.45) for time in (first, np.nan, np.nan)], nan_ok=True
    )
    rows, _, lengths = np.loadtxt(cli.folder / "jacobian.mtx", comments="%")[1:].T
    assert [lengths[rows == row].sum() for row in (1, 4, 7)] == pytest.approx([1.7, 1.3, 0.9])
