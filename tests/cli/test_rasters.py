"""A raster that another library wrote means to eikomesh what it means to that library."""

import gzip

import meshio
import nibabel
import numpy as np
import pytest
import rasterio
import segyio
import tifffile
from rasterio.transform import Affine

RANDOM = np.random.default_rng(1)
MAP = RANDOM.integers(1, 100, (3, 20, 24))
VOLUME = RANDOM.integers(1, 100, (5, 4, 6))
NORTH_UP = Affine(10, 0, 500_000, 0, -5, 4_000_100)
INSIDE_MAP = "[[500030, 4000010], [500200, 4000085]]"
BLOCK = "[[0, 0, 0], [6, 4, 5]]"


def problem(keys, box):
    corner = box[1 : box.index("]") + 1]
    return f"domain.box = {box}\nequation.f = {{ {keys} }}\nsource.point = {corner}\nsolver.scheme = 'first-order'\n"


def sampled(cli, keys, box):
    """The centroids, the f that the solver had there, and the warnings."""
    warnings = " ".join(cli.solve(problem(keys, box))["warnings"])
    result = meshio.read(cli.folder / "problem.vtu")
    return result.points[result.cells[0].data].mean(axis=1), result.cell_data["f"][0].ravel(), warnings


def at(array, centroids):
    """For unit pixels from the origin."""
    return array[tuple(centroids[:, array.ndim - 1 :: -1].astype(int).T)]


def write_map(cli, values, *, transform=NORTH_UP, **options):
    count, height, width = values.shape
    shape = {"count": count, "height": height, "width": width, "dtype": values.dtype}
    return rasterio.open(cli.folder / "v.tif", "w", crs="EPSG:32616", transform=transform, **shape, **options)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("uint8", {"nbits": 7, "photometric": "minisblack"}),
        ("uint16", {"nbits": 11, "interleave": "band"}),
        ("int16", {"compress": "lzw", "predictor": 2, "endianness": "big"}),
        ("uint32", {"tiled": True, "blockxsize": 16, "blockysize": 16, "compress": "deflate"}),
        ("float32", {"compress": "zstd", "predictor": 3, "bigtiff": "yes"}),
        ("float32", {"nbits": 16}),
        ("float64", {"transform": Affine(10, 0, 500_000, 0, 5, 4_000_000)}),
        ("float64", {"transform": Affine(-10, 0, 500_240, 0, -5, 4_000_100)}),
    ],
)
@pytest.mark.parametrize("tie", ["Area", "Point"])
def test_a_band_of_a_geotiff_is_scaled_and_placed_as_rasterio_says(cli, kind, options, tie):
    with write_map(cli, MAP.astype(kind), **options) as file:
        file.write(MAP.astype(kind))
        file.scales, file.offsets = (1, 0.25, 3), (0, 7, 1)
        file.update_tags(AREA_OR_POINT=tie)
        file.build_overviews([2])
    centroids, f, warnings = sampled(cli, "file = 'v.tif', band = 2", INSIDE_MAP)
    with rasterio.open(cli.folder / "v.tif") as file:
        stored = np.ravel(list(file.sample(centroids[:, :2], 2)))
    assert f == pytest.approx(0.25 * stored + 7, rel=1e-12)
    assert "v.tif" not in warnings


@pytest.mark.parametrize(("kind", "nodata"), [("int16", -9999), ("uint16", 65535), ("float32", -3.4e38)])
def test_nodata_is_never_a_value(cli, kind, nodata):
    values = MAP[:1].astype(kind)
    values[0, 5:9, 6:12] = nodata
    with write_map(cli, values, nodata=nodata) as file:
        file.write(values)
    centroids, f, _ = sampled(cli, "file = 'v.tif', nodata = 500", INSIDE_MAP)
    with rasterio.open(cli.folder / "v.tif") as file:
        expected = file.read(1, masked=True).astype(float).filled(500)[file.index(*centroids[:, :2].T)]
    assert (expected == 500).any()
    assert f == pytest.approx(expected)
    _, f, warnings = sampled(cli, "file = 'v.tif'", INSIDE_MAP)
    assert (np.isfinite(f) == (expected != 500)).all()
    assert "nodata" in warnings


def test_a_map_in_other_coordinates_is_stretched_with_a_warning_and_box_places_it_without(cli):
    with write_map(cli, MAP[:1].astype("int16")) as file:
        file.write(MAP[:1].astype("int16"))
    for keys, warns in [("", True), (", box = [[0, 0], [24, 20]]", False)]:
        centroids, f, warnings = sampled(cli, "file = 'v.tif'" + keys, "[[0, 0], [24, 20]]")
        assert f == pytest.approx(at(MAP[0, ::-1], centroids))
        assert ("stretched" in warnings) == warns


@pytest.mark.parametrize(
    "options", [{}, {"imagej": True}, {"imagej": True, "truncate": True}, {"compression": "zlib", "byteorder": ">"}]
)
def test_a_stack_of_tifffile_is_a_volume(cli, options):
    tifffile.imwrite(cli.folder / "v.tif", VOLUME.astype("float32"), photometric="minisblack", **options)
    centroids, f, _ = sampled(cli, "file = 'v.tif', origin = 'bottom'", BLOCK)
    assert f == pytest.approx(at(tifffile.imread(cli.folder / "v.tif"), centroids))


@pytest.mark.parametrize("image", [nibabel.Nifti1Image, nibabel.Nifti2Image])
@pytest.mark.parametrize(
    "affine",
    [
        [[2, 0, 0, -3], [0, 3, 0, -2], [0, 0, 1.5, -1]],
        [[-2, 0, 0, 7], [0, 3, 0, -2], [0, 0, -1.5, 5]],
        [[0, 0, 2, -1], [-2, 0, 0, 7], [0, 2, 0, -1]],
    ],
)
@pytest.mark.parametrize("name", ["v.nii", "v.nii.gz"])
def test_nifti_voxels_lie_where_nibabel_puts_them(cli, image, affine, name):
    written = image(VOLUME.T / 7, np.vstack([affine, [0, 0, 0, 1]]), dtype="int16")
    written.to_filename(cli.folder / name)
    read = nibabel.load(cli.folder / name)
    centroids, f, _ = sampled(cli, f"file = '{name}'", "[[0, 0, 0], [6, 4, 5]]")
    voxels = np.rint(nibabel.affines.apply_affine(np.linalg.inv(read.affine), centroids)).astype(int)
    assert f == pytest.approx(read.get_fdata()[tuple(voxels.T)], rel=1e-6)


@pytest.mark.parametrize("sample_format", [1, 5])
def test_the_traces_of_segy_hang_from_the_top(cli, sample_format):
    segyio.tools.from_array2D(str(cli.folder / "v.sgy"), MAP[0].T.astype("float32", order="C"), format=sample_format)
    centroids, f, _ = sampled(cli, "file = 'v.sgy'", "[[0, 0], [24, 20]]")
    assert f == pytest.approx(at(MAP[0, ::-1], centroids))
    cube = VOLUME.transpose(1, 2, 0).astype("float32", order="C")
    segyio.tools.from_array3D(str(cli.folder / "v.sgy"), cube, format=sample_format)
    centroids, f, _ = sampled(cli, "file = 'v.sgy'", BLOCK)
    assert f == pytest.approx(at(VOLUME[::-1], centroids))


def test_an_esri_grid_lies_where_gdal_wrote_it(cli):
    with write_map(cli, MAP[:1].astype("int32"), driver="AAIGrid") as file:
        file.write(MAP[:1].astype("int32"))
    (cli.folder / "v.tif").rename(cli.folder / "v.asc")
    centroids, f, _ = sampled(cli, "file = 'v.asc'", INSIDE_MAP)
    assert f == pytest.approx(MAP[0][rasterio.transform.rowcol(NORTH_UP, *centroids[:, :2].T)])


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("0,1,2\n1.5,2.5,3.5\n4.5,5.5,6.5\n7.5,8.5,9.5\n", ""),
        (",0,1,2\n0,1.5,2.5,3.5\n1,4.5,5.5,6.5\n2,7.5,8.5,9.5\n", ""),
        ('"V1","V2","V3"\n"1",1.5,2.5,3.5\n"2",4.5,5.5,6.5\n"3",7.5,8.5,9.5\n', ""),
        ("9,10,20,30\n5,1.5,2.5,3.5\n3,4.5,5.5,6.5\n8,7.5,8.5,9.5\n", ", header = true, index = true"),
        ("x,y,v\n" + "".join(f"{k // 3 + 0.5},{k % 3 + 0.5},{1.5 + k // 3 + k % 3 * 3}\n" for k in range(9)), ""),
    ],
)
def test_the_labels_of_a_table_are_not_values(cli, text, keys):
    cli.write("v.csv", text)
    centroids, f, _ = sampled(cli, "file = 'v.csv'" + keys, "[[0, 0], [3, 3]]")
    assert f == pytest.approx(at(np.arange(1.5, 10).reshape(3, 3), centroids))


@pytest.mark.parametrize("shape", [(5, 1, 1), (1, 4, 1), (1, 1, 6), (5, 1, 6)])
def test_an_axis_of_one_pixel_keeps_its_place(cli, shape):
    values = VOLUME[tuple(slice(length) for length in shape)]
    np.save(cli.folder / "v.npy", values)
    centroids, f, _ = sampled(cli, "file = 'v.npy'", BLOCK)
    assert f == pytest.approx(at(np.broadcast_to(values, VOLUME.shape), centroids))


@pytest.mark.parametrize("name", ["v.tif", "v.nii", "v.nii.gz", "v.sgy"])
@pytest.mark.parametrize("kept", [0.3, 0.6, 0.93])
def test_a_volume_that_is_cut_off_is_refused(cli, name, kept):
    path = cli.folder / name
    values = RANDOM.uniform(1, 2, (9, 8, 10)).astype("float32")
    if name == "v.tif":
        tifffile.imwrite(path, values, photometric="minisblack")
    elif name == "v.sgy":
        segyio.tools.from_array3D(str(path), values)
    else:
        plain = nibabel.Nifti1Image(values, np.eye(4)).to_bytes()
        path.write_bytes(gzip.compress(plain) if name.endswith("gz") else plain)
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    assert name in cli.refusal("info", name)
