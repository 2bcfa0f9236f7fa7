"""A mesh that release 0.1 pickled still loads whole."""

import pickle

import meshio
import numpy as np

import eikomesh


def test_a_pickled_mesh_keeps_its_nodes_cells_arrays_and_labels(root, tmp_path):
    stored = root / "tests/stored/0.1"
    mesh = pickle.loads((stored / "mesh.pickle").read_bytes())
    assert isinstance(mesh, eikomesh.Mesh)
    assert mesh.points.shape == (54, 2)
    mesh.write(tmp_path / "again.vtu")

    then, now = meshio.read(stored / "result.vtu"), meshio.read(tmp_path / "again.vtu")
    np.testing.assert_array_equal(now.points, then.points)
    np.testing.assert_array_equal(now.cells_dict["triangle"], then.cells_dict["triangle"])
    assert {"eikomesh:cut", "eikomesh:interface"} <= set(then.field_data)
    for kind in ("point_data", "cell_data", "field_data"):
        for name, values in getattr(then, kind).items():
            np.testing.assert_array_equal(getattr(now, kind)[name], values, name)
