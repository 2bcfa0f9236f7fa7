"""The error estimate against the true error, and adapted meshes against uniform ones."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from hard_cases import ROUNDING, WITH_EXACT_U, studies_of
from program import ROOT, Report, print_table, solve_text
from real_input import RealCase, lake, marmousi, solved, ventricle

SCHEMES = ["auto", "first-order", "festa-falcone"]
VOLUMES = ["fisheye-3d", "block-3d", "twisted-wall"]
# Uniform meshes are tried up to this many nodes.
MOST_UNIFORM_NODES = 1_000_000


def solve_case(case: str, *settings: str) -> tuple[Report, Any]:
    with tempfile.TemporaryDirectory() as folder:
        return solve_text(Path(folder), (ROOT / f"meshes/hard/{case}.toml").read_text(), settings)


def quality(estimates: Any, errors: Any) -> tuple[float, float] | None:
    """The mean estimate over the mean error, and the share of the errors that are under twice their estimate."""
    errors = np.abs(errors)
    if errors.mean() < ROUNDING:
        return None
    return estimates.mean() / errors.mean(), np.mean(errors <= 2 * estimates + ROUNDING)


def described(levels: Sequence[tuple[float, float] | None]) -> str:
    inexact = [level for level in levels if level]
    if not inexact:
        return "exact"
    ratios = [ratio for ratio, _ in inexact]
    span = " to ".join(dict.fromkeys(f"{ratio:.2g}" for ratio in (min(ratios), max(ratios))))
    return f"{span}, {100 * min(share for _, share in inexact):.0f}%"


def hard_rows() -> Iterator[Sequence[object]]:
    for case in WITH_EXACT_U:
        cells = {}
        cost = 0.0
        for mesh, settings, sizes in studies_of(case):
            for scheme in SCHEMES if mesh == "lattice" else SCHEMES[:1]:
                levels = []
                for size in sizes if scheme == "auto" else sizes[:-1]:
                    report, result = solve_case(case, f"mesh.size={size}", f"solver.scheme={scheme}", *settings)
                    levels.append(quality(*(result.point_data[name].ravel() for name in ("error_estimate", "error"))))
                    if (mesh, scheme) == ("lattice", "auto"):
                        cost = report["seconds"]["estimate"] / report["seconds"]["solve"]
                cells[mesh if scheme == "auto" else scheme] = described(levels)
        yield [case, *(cells.get(key, "") for key in ("lattice", "Delaunay", "jittered", *SCHEMES[1:])), f"{cost:.1f}"]


def real_rows(data: Path) -> Iterator[Sequence[object]]:
    studies: list[tuple[str, RealCase, list[str]]] = [
        ("Marmousi", marmousi(data), ["mesh.size=14.2"]),
        ("ventricle", ventricle(data), ["mesh.subdivide=0", "mesh.subdivide=1"]),
        ("Lake Superior", lake(data), ["mesh.size=0.008", "mesh.size=0.002"]),
    ]
    for name, case, meshes in studies:
        for mesh in meshes:
            row = [name, f"`{mesh}`"]
            for scheme in SCHEMES:
                result = solved(case.problem, mesh, f"solver.scheme={scheme}")
                nodes, reference = case.reference(result)
                u, estimates = (result.point_data[array].ravel()[nodes] for array in ("u", "error_estimate"))
                row.append(described([quality(estimates, u - reference[0])]))
            yield row


def estimate() -> None:
    print_table(["case", "lattice", "Delaunay", "jittered", *SCHEMES[1:], "its time over the solve's"], hard_rows())
    if os.environ.get("EIKOMESH_DATA"):
        data = Path(os.environ["EIKOMESH_DATA"]).resolve()
        print_table(["input", "mesh", "second-order", *SCHEMES[1:]], real_rows(data))


def seconds_of(report: Report) -> float:
    return float(sum(report["seconds"].get(part, 0) for part in ("mesh", "solve", "estimate")))


def uniform_rival(case: str, error: float) -> list[str]:
    """The first of the lattices, each with twice the nodes of the one before, whose max error is no larger."""
    size = next(studies_of(case))[2][0]
    while True:
        report = solve_case(case, f"mesh.size={size}", "solver.estimate=false")[0]
        is_last = 2 * report["nodes"] > MOST_UNIFORM_NODES
        if report["error"]["linf"] <= max(error, ROUNDING) or is_last:
            over = "" if report["error"]["linf"] <= max(error, ROUNDING) else "over "
            return [f"{over}{report['nodes']}", f"{over}{seconds_of(report):.2g}"]
        size /= 2 ** (1 / (3 if case in VOLUMES else 2))


def adapt() -> None:
    def rows() -> Iterator[Sequence[object]]:
        for case in WITH_EXACT_U:
            for tolerance in [1e-3] if case in VOLUMES else [1e-3, 1e-4]:
                report = solve_case(case, f"adapt.tolerance={tolerance}")[0]
                error = report["error"]["linf"]
                outcome = [report["adapt"]["rounds"], "yes" if report["adapt"]["met"] else "no", f"{error:.1e}"]
                cost = [report["nodes"], f"{seconds_of(report):.2g}"]
                yield [case, f"{tolerance:.0e}", *outcome, *cost, *uniform_rival(case, error)]

    header = ["case", "tolerance", "rounds", "met", "max error", "nodes", "seconds"]
    print_table([*header, "uniform, nodes", "uniform, seconds"], rows())
