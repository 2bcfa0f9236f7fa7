#!/usr/bin/env pvpython
"""Opens a result of eikomesh in ParaView, with isolines, and saves a screenshot.

A flat mesh is warped by its values, a surface is seen from outside, and a volume is cut open.

example: pvpython tools/paraview_screenshot.py soravia.vtu -o soravia.png --state soravia.pvsm
"""

import argparse
import math
import sys
from pathlib import Path
from typing import Any

try:
    from paraview import simple
except ImportError:
    sys.exit("error: this script needs ParaView's own Python; run it as: pvpython " + " ".join(sys.argv))

Proxy = Any
INK = [0.13, 0.14, 0.16]
GREY = [0.8, 0.8, 0.82]
ORANGE = [1.0, 0.62, 0.13]


class InputError(Exception):
    """The user's file or arguments are at fault."""


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("result", type=Path, help="a .vtu file written by eikomesh")
    parser.add_argument("-o", "--output", type=Path, help="the screenshot (default: the result's name with .png)")
    parser.add_argument("--array", default="u", help="the point array to show (default: u)")
    parser.add_argument("--isolines", type=int, default=20, metavar="N", help="at most this many (default: 20)")
    parser.add_argument("--warp", type=float, metavar="FACTOR", help="height per unit of value; 0 stays flat")
    parser.add_argument("--paths", type=Path, metavar="FILE.vtp", help="polylines to draw as well")
    parser.add_argument("--size", type=int, nargs=2, default=[1600, 1100], metavar=("WIDTH", "HEIGHT"))
    parser.add_argument("--state", type=Path, metavar="FILE.pvsm", help="also save the scene for ParaView's window")
    return parser.parse_args()


def check_arguments(arguments: argparse.Namespace) -> None:
    for path, suffix in ((arguments.result, ".vtu"), (arguments.paths, ".vtp")):
        if path and not (path.is_file() and path.suffix.lower() == suffix):
            raise InputError(f"{path} is not an existing {suffix} file")
    for path, suffix in ((arguments.output, ".png"), (arguments.state, ".pvsm")):
        if path and not (path.parent.is_dir() and path.suffix.lower() == suffix):
            raise InputError(f"cannot write {path}; name a {suffix} file in a folder that exists")
    if not 0 <= arguments.isolines <= 1000:
        raise InputError("--isolines takes a number from 0 to 1000")
    if not all(100 <= side <= 8000 for side in arguments.size):
        raise InputError("--size takes a width and a height from 100 to 8000")
    if not math.isfinite(arguments.warp or 0):
        raise InputError("--warp takes a finite number")


def cell_count(source: Proxy) -> int:
    source.UpdatePipeline()
    return int(source.GetDataInformation().GetNumberOfCells())


def extents(source: Proxy) -> list[tuple[float, float]]:
    source.UpdatePipeline()
    bounds = source.GetDataInformation().GetBounds()
    return list(zip(bounds[::2], bounds[1::2], strict=True))


def read_result(path: Path, array: str) -> Proxy:
    result = simple.XMLUnstructuredGridReader(registrationName=path.name, FileName=[str(path.resolve())])
    if cell_count(result) == 0:
        raise InputError(f"{path} has no cells that ParaView can read; write it again with eikomesh solve")
    scalars = [entry.GetName() for entry in result.PointData if entry.GetNumberOfComponents() == 1]
    if array not in scalars:
        remedy = f"choose one of {', '.join(scalars)} with --array" if scalars else "pass a result of eikomesh solve"
        raise InputError(f"{path} has no scalar point array '{array}'; {remedy}")
    return result


def moved(source: Proxy, shift: list[float], name: str) -> Proxy:
    if not any(shift):
        return source
    transform = simple.Transform(registrationName=name, Input=source)
    transform.Transform.Translate = shift
    return transform


def shift_to_origin(source: Proxy) -> list[float]:
    """Some filters work in single precision, which would flatten a small mesh at map coordinates."""
    bounds = extents(source)
    size = max(high - low for low, high in bounds)
    return [-low if abs(low) > 100 * size else 0.0 for low, _ in bounds]


def cells_with_values(source: Proxy, array: str, *, invert: bool = False) -> Proxy:
    """NaN fails every comparison, so a threshold without bounds drops just the unreached cells."""
    return simple.Threshold(
        registrationName="unreached" if invert else "reached",
        Input=source,
        Scalars=["POINTS", array],
        LowerThreshold=-1e300,
        UpperThreshold=1e300,
        AllScalars=1,
        Invert=int(invert),
    )


def round_levels(low: float, high: float, most: int) -> list[float]:
    """The multiples of 1, 2 or 5 times a power of ten that lie strictly inside a range."""
    if most == 0 or high - low <= 1e-11 * max(abs(low), abs(high)):
        return []
    least = (high - low) / most
    unit = 10.0 ** math.floor(math.log10(least))
    step = next(factor * unit for factor in (1, 2, 5, 10) if factor * unit >= least * (1 - 1e-6))
    return [count * step for count in range(math.floor(low / step + 1e-6) + 1, math.ceil(high / step - 1e-6))]


def show_plain(source: Proxy, view: Proxy, colour: list[float], line_width: float = 1.5) -> Proxy:
    display = simple.Show(source, view)
    display.ColorArrayName = ["POINTS", ""]
    display.AmbientColor = display.DiffuseColor = colour
    display.LineWidth = line_width
    display.RenderLinesAsTubes = 1  # Flat lines would sink half into the surface.
    return display


def show_coloured(source: Proxy, view: Proxy, array: str, low: float, high: float) -> None:
    display = simple.Show(source, view)
    simple.ColorBy(display, ("POINTS", array))
    display.Ambient, display.Diffuse = 0.45, 0.65
    colours = simple.GetColorTransferFunction(array)
    colours.ApplyPreset("Viridis (matplotlib)", True)
    colours.RescaleTransferFunction(low, high)
    display.SetScalarBarVisibility(view, True)
    bar = simple.GetScalarBar(colours, view)
    bar.TitleColor = bar.LabelColor = INK
    bar.TitleFontSize, bar.LabelFontSize = 24, 20
    bar.RangeLabelFormat = "%-#6.3g"
    bar.HorizontalTitle = 1
    bar.WindowLocation = "Any Location"
    bar.Position, bar.ScalarBarLength = [0.89, 0.2], 0.6


def is_volume(source: Proxy) -> bool:
    tetrahedra = simple.ExtractCellsByType(Input=source, CellTypes=["Tetrahedron"])
    found = cell_count(tetrahedra) > 0
    simple.Delete(tetrahedra)
    return found


def cut_open(volume: Proxy) -> Proxy:
    """The half that lies away from the camera."""
    clip = simple.Clip(registrationName="far half", Input=volume, ClipType="Plane")
    clip.ClipType.Origin = [(low + high) / 2 for low, high in extents(volume)]
    clip.ClipType.Normal = [0, -1, 0]
    return clip


def warped(source: Proxy, array: str, axis: int, factor: float, base: float) -> Proxy:
    """Lifts each point along an axis by `factor` times its value above `base`."""
    normal = [float(k == axis) for k in range(3)]
    warp = simple.WarpByScalar(
        registrationName="warp", Input=source, Scalars=["POINTS", array], ScaleFactor=factor, UseNormal=1, Normal=normal
    )
    return moved(warp, [-factor * base * component for component in normal], "lowered")


def white_view(size: list[int]) -> Proxy:
    view = simple.GetActiveViewOrCreate("RenderView")
    view.ViewSize = size
    view.UseColorPaletteForBackground = 0
    view.Background = [1, 1, 1]
    view.OrientationAxesLabelColor = INK
    return view


def aim_camera(view: Proxy, up_axis: int) -> None:
    """From the front, a little to the left and above."""
    first, second = (axis for axis in range(3) if axis != up_axis)
    eye = [0.0, 0.0, 0.0]
    eye[first], eye[second], eye[up_axis] = -0.45, -0.75, 0.6
    view.CameraFocalPoint = [0, 0, 0]
    view.CameraPosition = eye
    view.CameraViewUp = [float(axis == up_axis) for axis in range(3)]
    view.ResetCamera(True)
    simple.GetActiveCamera().Dolly(0.86)


def build_scene(arguments: argparse.Namespace) -> Proxy:
    array = arguments.array
    result = read_result(arguments.result, array)
    shift = shift_to_origin(result)
    result = moved(result, shift, "near the origin")
    reached = cells_with_values(result, array)
    if cell_count(reached) == 0:
        raise InputError(f"no cell of {arguments.result} has values of '{array}' at all its nodes; check the sources")
    low, high = reached.PointData[array].GetRange()
    sides = [upper - lower for lower, upper in extents(result)]
    flat_axis = sides.index(min(sides)) if min(sides) <= 1e-9 * max(sides) else None
    if flat_axis is None and arguments.warp:
        raise InputError(f"{arguments.result} is not flat, so it cannot be warped; leave out --warp")

    view = white_view(arguments.size)
    shown, unreached = reached, cells_with_values(result, array, invert=True)
    if flat_axis is not None:
        factor = arguments.warp
        if factor is None:
            # Paths lie in the plane, where a raised surface would hide them.
            factor = 0.4 * max(sides) / (high - low) if round_levels(low, high, 10) and not arguments.paths else 0
        shown = warped(reached, array, flat_axis, factor, low)
    elif is_volume(result):
        half = cut_open(result)
        shown, unreached = cells_with_values(half, array), cells_with_values(half, array, invert=True)
    skin = simple.ExtractSurface(registrationName="skin", Input=shown)
    show_coloured(skin, view, array, low, high)
    if cell_count(unreached) > 0:
        show_plain(unreached, view, GREY)
    if levels := round_levels(low, high, arguments.isolines):
        lines = simple.Contour(registrationName="isolines", Input=skin, ContourBy=["POINTS", array], Isosurfaces=levels)
        lines.ComputeNormals = 0
        show_plain(lines, view, INK)
    if arguments.paths:
        paths = simple.XMLPolyDataReader(registrationName="paths", FileName=[str(arguments.paths.resolve())])
        show_plain(moved(paths, shift, "paths near the origin"), view, ORANGE, 3)
    aim_camera(view, 2 if flat_axis is None else flat_axis)
    return view


def main() -> int:
    arguments = parse_arguments()
    arguments.output = arguments.output or Path(arguments.result.stem + ".png")
    try:
        check_arguments(arguments)
        view = build_scene(arguments)
        if not simple.SaveScreenshot(str(arguments.output), view, ImageResolution=arguments.size):
            raise InputError(f"cannot write {arguments.output}; check the folder's permissions")
        if arguments.state:
            simple.SaveState(str(arguments.state))
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    finally:
        # ParaView 5.11 ends in an X error if a view is still open at exit.
        simple.Disconnect()
    print(f"wrote {arguments.output}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
