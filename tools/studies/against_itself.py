"""eikomesh against plain ways of doing the same, and against itself at other sizes and on more threads."""

import filecmp
import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial

from cases import SPEED_GRADIENT
from peers import Result
from program import PROGRAM, command_line, print_table, run
from timing import CORES, Scale, on_cores, own, race, size_for

EXAMPLE = SPEED_GRADIENT.example
Rows = Iterator[list[str]]

# A child inherits its parent's peak, so a small process stands between.
PEAK_KIB = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def baseline(name: str, size: float) -> list[float]:
    return [float(word) for word in subprocess.check_output([PROGRAM.with_name(name), str(size)]).split()]


def plain_ways(scale: Scale, folder: str) -> Rows:
    """Each runs once, since the plain ways take minutes."""
    step = 0.00625 * math.sqrt(1e6 / scale.nodes)
    sweep, plain = baseline("plain_iteration", step)
    yield [
        f"festa-falcone on Test 2 at size {step:.3g}",
        f"plain iteration, {plain:.3g} s",
        f"{plain / sweep:.3g} times faster",
    ]

    size = size_for(scale.nodes)
    report = run("solve", EXAMPLE, [f"mesh.size={size}"], "-o", f"{folder}/out.vtu")
    seconds = report["seconds"]
    plain, nodes = baseline("plain_refinement", size)
    yield [
        f"meshing {report['nodes']} nodes",
        f"plain refinement to {nodes:.0f}, {plain:.3g} s",
        f"{plain / seconds['mesh']:.3g} times faster",
    ]
    rest = seconds["mesh"] + seconds["solve"]
    yield ["writing their VTU", f"meshing and solving, {rest:.3g} s", f"{seconds['write'] / rest:.2f} times as long"]


def growth(scale: Scale, folder: str) -> Rows:
    sizes = {"small": size_for(scale.nodes / 10), "large": size_for(scale.nodes * 10)}
    small, large = race(scale.rounds, {name: partial(own, EXAMPLE, size) for name, size in sizes.items()}).values()
    each = small.seconds / small.nodes
    yield [
        f"time per node at {large.nodes} nodes",
        f"{small.nodes} nodes, {1e6 * each:.2f} µs",
        f"{large.seconds / large.nodes / each:.2f} times as long",
    ]

    command = command_line("solve", EXAMPLE, [f"mesh.size={size_for(4 * scale.nodes)}"], "-o", f"{folder}/out.vtu")
    report, kib = subprocess.check_output([sys.executable, "-c", PEAK_KIB, *command]).strip().rsplit(b"\n", 1)
    nodes = json.loads(report)["nodes"]
    yield [f"peak memory of `solve` at {nodes} nodes", "", f"{1024 * int(kib) / nodes:.0f} bytes a node"]


def threads(scale: Scale, folder: str) -> Rows:
    def solve(cores: int) -> Result:
        with on_cores(cores):
            report = run(
                "solve", EXAMPLE, [f"mesh.size={size_for(4 * scale.nodes)}"], "-o", f"{folder}/solve{cores}.vtu"
            )
        return Result(report["nodes"], report["seconds"]["solve"], math.nan)

    shots = ", ".join(f"{{ point = [{i % 8 / 4 - 0.9}, {i // 8 / 4 - 0.9}] }}" for i in range(64))
    survey = [f"mesh.size={size_for(scale.nodes / 10)}", f"source=[{shots}]", "receivers.points=[[-1, -1], [1, 1]]"]

    def table(cores: int) -> Result:
        start = time.perf_counter()
        with on_cores(cores):
            report = run("table", EXAMPLE, survey, "-o", f"{folder}/table{cores}.csv")
        return Result(report["nodes"], time.perf_counter() - start, math.nan)

    for what, job, output in (
        ("one solve of", solve, "solve{}.vtu"),
        ("a table of 64 sources on", table, "table{}.csv"),
    ):
        one, two = race(scale.rounds, {str(cores): partial(job, cores) for cores in (1, 2)}).values()
        same = filecmp.cmp(f"{folder}/{output.format(1)}", f"{folder}/{output.format(2)}", shallow=False)
        yield [
            f"{what} {one.nodes} nodes, two threads",
            f"one thread, {one.seconds:.3g} s",
            f"{one.seconds / two.seconds:.2f} times faster, {'same' if same else 'DIFFERENT'} bytes",
        ]


def against_itself(scale: Scale) -> None:
    parts = [plain_ways, growth]
    if len(CORES) > 1:
        parts.append(threads)
    else:
        print("The rows for two threads are left out: there is one core.\n")
    with tempfile.TemporaryDirectory() as folder:
        print_table(["what", "against", "result"], (row for part in parts for row in part(scale, folder)))
