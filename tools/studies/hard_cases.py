"""The examples of meshes/hard on three kinds of mesh, in the default scheme and in first-order."""

import math
import subprocess
import tempfile
import tomllib
from collections.abc import Iterator, Sequence

from program import ROOT, converge, print_table, run

WITH_EXACT_U = [
    "wavy-fibres",
    "curved-sigma0",
    "slow-channel",
    "hidden-interface",
    "fisheye",
    "fisheye-3d",
    "pillar",
    "block-3d",
    "switchback",
    "twisted-wall",
]
AT_RECEIVERS = {
    "grushin": [1, math.sqrt(math.pi), math.sqrt(2 * math.pi)],
    "heisenberg": [0.5, math.sqrt(0.2 * math.pi), math.sqrt(0.4 * math.pi)],
}
HARD_CASES = [*WITH_EXACT_U, *AT_RECEIVERS]

# The settings of each kind of mesh, and the factor on the size that gives it as many nodes as the lattice.
MESHES = {"lattice": ([], 1.0), "Delaunay": (["mesh.lattice=false"], 1.465), "jittered": (["mesh.jitter=0.2"], 1.0)}

ROUNDING = 1e-12

# These start a level coarser than the example: the next finer one would take minutes.
FIRST_SIZE = {"grushin": 0.16, "heisenberg": 0.16}


def studies_of(case: str) -> Iterator[tuple[str, list[str], list[float]]]:
    """Each kind of mesh with its settings and sizes: five levels in the plane, and three in a volume."""
    problem = tomllib.loads((ROOT / f"meshes/hard/{case}.toml").read_text())
    is_volume = "box" in problem["domain"] and len(problem["domain"]["box"][0]) == 3
    for mesh, (settings, factor) in MESHES.items():
        # A volume in a box is always meshed from the lattice.
        if not (is_volume and mesh == "Delaunay"):
            first = factor * FIRST_SIZE.get(case, problem["mesh"]["size"])
            yield mesh, settings, [first / 2**level for level in range(3 if is_volume else 5)]


def nodal_rows(cases: Sequence[str]) -> Iterator[Sequence[object]]:
    for case in cases:
        for mesh, settings, sizes in studies_of(case):
            row: list[object] = [case, mesh]
            for scheme in ("auto", "first-order"):
                study = converge(f"hard/{case}", sizes, *settings, f"solver.scheme={scheme}")
                last = study["levels"][-1]
                row += [last["nodes"]] if scheme == "auto" else []
                order = "exact" if study["levels"][0]["linf"] < ROUNDING else f"{study['order_l1']:.2f}"
                row += [last["mean"], last["linf"], order]
            yield row


def errors_at_receivers(case: str, size: float, *settings: str) -> tuple[int, list[float]]:
    with tempfile.TemporaryDirectory() as folder:
        report = run("solve", f"hard/{case}", [f"mesh.size={size}", *settings], "-o", f"{folder}/u.vtu")
    times = [math.inf if receiver["u"] is None else receiver["u"] for receiver in report["receivers"]]
    return report["nodes"], [u / exact - 1 for u, exact in zip(times, AT_RECEIVERS[case], strict=True)]


def receiver_rows(cases: Sequence[str]) -> Iterator[Sequence[object]]:
    def listed(errors: Sequence[float]) -> str:
        return ", ".join(f"{error:+.1e}" for error in errors)

    for case in cases:
        for mesh, settings, sizes in studies_of(case):
            levels = [errors_at_receivers(case, size, *settings) for size in sizes]
            try:
                first_order = listed(errors_at_receivers(case, sizes[-1], *settings, "solver.scheme=first-order")[1])
            except subprocess.CalledProcessError as failure:
                if failure.returncode != 2:
                    raise
                first_order = "refused"
            worst = ", ".join(f"{max(map(abs, errors)):.1e}" for _, errors in levels)
            yield [case, mesh, levels[-1][0], listed(levels[-1][1]), worst, first_order]


def hard(cases: Sequence[str] = HARD_CASES) -> None:
    if chosen := [case for case in cases if case in WITH_EXACT_U]:
        errors = ["mean error", "max error", "L¹ order", "first-order, mean", "first-order, max", "first-order, order"]
        print_table(["case", "mesh", "nodes", *errors], nodal_rows(chosen))
    if chosen := [case for case in cases if case in AT_RECEIVERS]:
        errors = ["relative error at each receiver", "the largest on each level", "first-order, at each receiver"]
        print_table(["case", "mesh", "nodes", *errors], receiver_rows(chosen))
