"""Closed surfaces that other people made, as domains. The volumes are sums over the files' triangles."""

import pytest


@pytest.mark.parametrize(
    ("name", "size", "volume", "tolerance"),
    [
        ("icosahedron_ascii.stl", 0.3, 2.5361515, 1e-6),
        ("icosahedron_binary.stl", 0.3, 2.5361518, 1e-6),
        ("room.off", 2, 1423.49974, 1e-6),
        ("spot.ply", 0.1, 0.7182588, 0.02),
    ],
)
def test_a_closed_surface_is_filled(cli, data, name, size, volume, tolerance):
    problem = cli.write("solid.toml", f"domain.file = '{data / 'meshes' / name}'\nmesh.size = {size}")
    report = cli.json("mesh", problem)
    assert report["measure"] == pytest.approx(volume, rel=tolerance)
    assert report["max_edge"] <= size
    assert report["min_angle"] > 10
    assert report["warnings"] == []


def test_an_open_surface_is_refused_by_its_edge(cli, data):
    problem = cli.write("solid.toml", f"domain.file = '{data / 'meshes' / 'cat_head.obj'}'")
    assert "the boundary edge from (" in cli.refusal("mesh", problem)
