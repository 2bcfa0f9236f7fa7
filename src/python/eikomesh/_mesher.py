"""Domains to meshes."""

from collections.abc import Callable, Sequence
from functools import partial

from numpy.typing import ArrayLike

from . import _native
from ._arguments import FilePath, Space, corners, encoded, file_name, instance, listed, number, whole_number
from ._curves import Curves, native_curves
from ._errors import InputError
from ._fields import Raster, free_field
from ._mesh import Mesh
from ._work import run, thread_count

PLANE = Space(2)

SHAPES = (
    {"box"},
    {"box", "holes"},
    {"box", "level_set"},
    {"polygon"},
    {"polygon", "holes"},
    {"file"},
    {"file", "feature"},
    {"file", "box"},
    {"surface"},
)


def polygon_domain(outline: ArrayLike, holes: Sequence[ArrayLike] | None) -> _native.Domain:
    rings = {"polygon": outline}
    rings |= {f"holes[{i}]": hole for i, hole in enumerate([] if holes is None else listed(holes, "holes"))}
    checked = [PLANE.points(ring, name) for name, ring in rings.items()]
    for name, ring in zip(rings, checked, strict=True):
        if len(ring) < 3 or ring[:, 2].any():
            raise InputError(f"{name} must have at least 3 points, all in the x-y plane")
    return _native.Domain.polygon(checked[0], checked[1:])


def outline_domain(file: FilePath, feature: int | str | None, box: ArrayLike | None) -> _native.Domain:
    chosen: int | bytes | None = None
    if feature is not None:
        chosen = encoded(feature, "feature") if isinstance(feature, str) else whole_number(feature, "feature", 0)
    return _native.Domain.outline(file_name(file, "file"), chosen, None if box is None else corners(box))


def box_domain(
    box: ArrayLike, holes: Sequence[ArrayLike] | None, level_set: Callable[..., ArrayLike] | Raster | None
) -> tuple[_native.Domain, Space]:
    (x0, y0, z0), (x1, y1, z1) = extent = corners(box)
    space = PLANE if z0 == z1 else Space(3, None)
    if level_set is not None:
        return _native.Domain.implicit(extent, free_field(level_set, "level_set", space)), space
    if holes is None:
        return _native.Domain.box(extent), space
    if z0 != 0 or z1 != 0:
        raise InputError("holes need a box in the x-y plane; in a volume, use level_set")
    return polygon_domain([[x0, y0], [x1, y0], [x1, y1], [x0, y1]], holes), space


def triangulate(
    *,
    box: ArrayLike | None = None,
    polygon: ArrayLike | None = None,
    holes: Sequence[ArrayLike] | None = None,
    level_set: Callable[..., ArrayLike] | Raster | None = None,
    file: FilePath | None = None,
    feature: int | str | None = None,
    surface: Mesh | None = None,
    size: float | Callable[..., ArrayLike] | Raster | None = None,
    interfaces: Curves = (),
    degeneracies: Curves = (),
    pixels: Raster | None = None,
    min_angle: float = 20,
    max_nodes: int = 20_000_000,
    threads: int | None = None,
) -> Mesh:
    """Meshes a domain with triangles or tetrahedra. Its regions are numbered from 1.

    Args:
        box: `[[x0, y0], [x1, y1]]`; with three coordinates, a block.
        polygon: The points of an outline, in either orientation.
        holes: Polygons to take out of `polygon` or `box`.
        level_set: Keeps the part of `box` where it is negative.
        file: An outline in .poly, .geojson, .wkt or .shp, a ROS map, or an image whose bright pixels are inside.
        feature: The index or name of one feature of a GeoJSON file or a Shapefile.
        surface: A closed surface, which is filled with tetrahedra.
        size: A bound on the longest edge. By default a hundredth of the longest side, or the diagonal of `pixels`.
        interfaces: Curves where f jumps, which edges will follow. Each is a polyline, a level set or a `Curve`.
        degeneracies: Curves that no path crosses. The mesh is refined towards them and cut along them.
        pixels: A raster whose pixels the mesh follows. If no domain is given, its box is the domain.
        min_angle: The smallest angle to aim for, from 0 to 30 degrees.
        max_nodes: A mesh that needs more is refused.
        threads: At most so many threads work on it.
    """
    shapes: dict[str, object] = {"box": box, "polygon": polygon, "holes": holes, "level_set": level_set}
    shapes |= {"file": file, "feature": feature, "surface": surface}
    given = {name for name, value in shapes.items() if value is not None}
    if pixels is not None and not given & {"box", "polygon", "file", "surface"}:
        box = instance(pixels, Raster, "pixels")._box
        given.add("box")
    if given not in SHAPES:
        raise InputError(
            f"{' with '.join(sorted(given)) or 'nothing'} is not a domain; "
            "give box, box with level_set, box or polygon with holes, polygon, file or surface"
        )

    space = PLANE
    if surface is not None:
        domain, space = _native.Domain.surface(instance(surface, Mesh, "surface")._native), Space(3, None)
    elif file is not None:
        domain = outline_domain(file, feature, box)
    elif polygon is not None:
        domain = polygon_domain(polygon, holes)
    else:
        assert box is not None
        domain, space = box_domain(box, holes, level_set)
    work = partial(
        domain.triangulate,
        native_curves(interfaces, "interfaces", space),
        native_curves(degeneracies, "degeneracies", space),
        None if size is None else free_field(size, "size", space),
        number(min_angle, "min_angle"),
        whole_number(max_nodes, "max_nodes", 3),
        None if pixels is None else instance(pixels, Raster, "pixels")._native,
    )
    return Mesh._wrap(run(work, thread_count(threads), "meshing", _native.Meter()))
