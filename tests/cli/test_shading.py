"""The shading command, the building and the paper's one-dimensional example."""

import math
import subprocess
import sys

import meshio
import numpy as np
import pytest

CLIMB = 2.8 - math.sqrt(0.96)


def saved(cli, name, values):
    np.save(cli.folder / name, values)
    return name


def ramp(cli):
    """Slope 4/3 from the first row down, which no flip of the image leaves as it is."""
    known = np.full((6, 9), np.nan)
    known[0] = 2
    height = np.tile(2 + np.arange(6.0)[:, None] * 4 / 3, 9)
    return saved(cli, "known.npy", known), height


def building_error(cli, root, *arguments):
    folder = root / "meshes/building"
    files = (folder / "image.pgm", "--mask", folder / "mask.pgm", "--exact", folder / "true.npy")
    return cli.json("shading", *files, "--pixel-size", 0.25, "-o", "b.npy", *arguments)["error"]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("grey8.pgm", b"P5 9 6 255\n" + bytes([153]) * 54),
        ("grey16.pgm", b"P5 9 6 65535\n" + (39321).to_bytes(2, "big") * 54),
        ("colour.ppm", b"P6 9 6 255\n" + bytes([153]) * 162),
        ("double.npy", np.full((6, 9), 0.6)),
        ("bytes.npy", np.full((6, 9), 153, np.uint8)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_kind_of_image_gives_the_ramp_in_its_own_row_order(cli, name, content):
    if isinstance(content, bytes):
        (cli.folder / name).write_bytes(content)
    else:
        saved(cli, name, content)
    known, height = ramp(cli)
    cli.run("shading", name, "--heights", known, "-o", "out.npy")
    np.testing.assert_allclose(np.load(cli.folder / "out.npy"), height, rtol=1e-6)


def test_meshes_have_the_first_row_at_the_top(cli):
    known, height = ramp(cli)
    arguments = ("shading", saved(cli, "ramp.npy", np.full((6, 9), 0.6)), "--heights", known)
    report = cli.json(*arguments, "--exact", saved(cli, "true.npy", height + 0.5), "--plot", "ramp.png")
    assert report["error"] == pytest.approx({"l1": 27, "linf": 0.5, "mean": 0.5, "pixels": 54})
    assert (cli.folder / "ramp.png").read_bytes().startswith(b"\x89PNG")
    flat = meshio.read(cli.folder / "ramp.vtu")
    np.testing.assert_allclose(flat.point_data["u"], 2 + (5.5 - flat.points[:, 1]) * 4 / 3)
    np.testing.assert_allclose(flat.point_data["rendered"], 0.6)
    np.testing.assert_allclose(flat.point_data["error"], -0.5)

    cli.run(*arguments, "-o", "ramp.ply")
    lifted = meshio.read(cli.folder / "ramp.ply").points
    np.testing.assert_allclose(lifted[:, 2], 2 + (5.5 - lifted[:, 1]) * 4 / 3)


@pytest.mark.parametrize("scheme", ["auto", "second-order", "festa-falcone"])
def test_the_three_variants_rank_as_in_the_paper(cli, root, scheme):
    known = ("--heights", root / "meshes/building/silhouette.npy")
    zero, silhouette, edges = (
        building_error(cli, root, "--scheme", scheme, *variant) for variant in ((), known, (*known, "--edges", 12))
    )
    assert zero["l1"] > 2 * silhouette["l1"]
    assert silhouette["l1"] > 1.8 * edges["l1"]
    assert zero["linf"] > silhouette["linf"] > edges["linf"]


def test_the_building_is_what_its_script_makes(cli, root):
    folder = root / "meshes/building"
    subprocess.run([sys.executable, folder / "generate.py", cli.folder], check=True)
    for name in ("image.pgm", "mask.pgm"):
        assert (cli.folder / name).read_bytes() == (folder / name).read_bytes()
    for name in ("true.npy", "silhouette.npy"):
        np.testing.assert_allclose(np.load(cli.folder / name), np.load(folder / name), rtol=1e-6)


def test_mozart(cli, data):
    image, known, depth = (data / f"fields/mozart_{name}.npy" for name in ("image", "known", "depth"))
    cli.run("shading", image, "--heights", known, "-o", "mozart.npy")
    assert np.abs(np.load(cli.folder / "mozart.npy") - np.load(depth)).mean() <= 2.5


@pytest.mark.parametrize("end", [-2.5, -1, -0.5, 0, 0.5, 1, 2.5])
def test_the_strip_attains_only_end_values_within_its_climb(cli, root, end):
    report = cli.json("solve", root / "meshes/shading_strip.toml", "--set", f"constants.end={end}")
    left, _, right = (receiver["u"] for receiver in report["receivers"])
    assert left == pytest.approx(min(0, end + CLIMB), abs=0.01)
    assert right == pytest.approx(min(end, CLIMB), abs=0.01)
    assert report["error"]["linf"] < 0.01
    assert any("not attained" in warning for warning in report["warnings"]) == (abs(end) > CLIMB)


def test_bad_input_is_refused_by_name(cli):
    grey = saved(cli, "grey.npy", np.full((4, 5), 0.5))
    for arguments, words in [
        ((saved(cli, "black.npy", np.zeros((4, 5))),), "black.npy: the image is all black"),
        ((saved(cli, "white.npy", np.ones((4, 5))),), "white.npy: the image is all white"),
        ((saved(cli, "raw.npy", np.full((4, 5), 200.0)),), "200 in row 0, column 0"),
        ((saved(cli, "rgb.npy", np.full((4, 5, 3), 0.5)),), "rgb.npy: the array has three indices"),
        ((grey, "--mask", saved(cli, "mask.npy", np.ones((5, 4)))), "mask.npy: it has 5 rows of 4 pixels"),
        ((grey, "--scheme", "third-order"), "festa-falcone"),
        ((grey, "--step", 1), "--scheme festa-falcone"),
        ((grey, "-o", grey), "grey.npy"),
        (("absent.png",), "absent.png"),
    ]:
        assert words in cli.refusal("shading", *arguments)
    assert not list(cli.folder.glob("*.vtu"))
