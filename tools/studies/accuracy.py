"""The convergence studies of docs/accuracy.md."""

import math
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from estimates import adapt, estimate
from hard_cases import HARD_CASES, hard
from program import CUBE, Report, converge, print_table, run
from real_input import real
from surfaces import surfaces

PUBLISHED = {
    "front": {
        0.1: (1.734e-1, 8.112e-2),
        0.05: (8.039e-2, 3.261e-2),
        0.025: (4.359e-2, 1.616e-2),
        0.0125: (2.255e-2, 7.985e-3),
    },
    "soravia": {
        0.2: (1.0884, 0.4498),
        0.1: (1.0469, 0.2444),
        0.05: (1.0242, 0.1270),
        0.025: (1.0123, 0.0628),
        0.0125: (1.0062, 0.0327),
        0.00625: (1.0031, 0.0221),
    },
}

# For each kind of mesh, its settings and the size that gives about 250 000 nodes on [-1, 1]^2.
MESHES = {
    "lattice": ([], 0.0043),
    "Delaunay": (["mesh.lattice=false"], 0.0063),
    "jittered": (["mesh.jitter=0.2"], 0.0043),
}

# A scheme that is within this on the coarsest level too is exact but for rounding and the tolerance, and has no order.
EXACT = 1e-7


def halvings(finest: float, count: int = 5) -> list[float]:
    return [finest * 2**level for level in reversed(range(count))]


def order(study: Report, norm: str) -> str:
    return "exact" if study["levels"][0][norm] < EXACT else f"{study['order_' + norm]:.2f}"


def visits(study: Report) -> str:
    return ", ".join(f"{level['visits_per_node']:.2f}" for level in study["levels"])


def paper() -> None:
    header = ["Δx = h", "nodes", "max, paper", "max, festa-falcone", "max, second-order"]
    header += ["L¹, paper", "L¹, festa-falcone", "L¹, second-order"]
    for example, published in PUBLISHED.items():
        own, best = (converge(example, published, f"solver.scheme={name}") for name in ("festa-falcone", "auto"))
        rows: list[Sequence[object]] = [
            [str(size), a["nodes"], linf, a["linf"], b["linf"], l1, a["l1"], b["l1"]]
            for (size, (linf, l1)), a, b in zip(published.items(), own["levels"], best["levels"], strict=True)
        ]
        rows.append(["order", "", "", order(own, "linf"), order(best, "linf"), "", order(own, "l1"), order(best, "l1")])
        print_table(header, rows)
        last = own["levels"][-1]
        print(
            f"festa-falcone, last row: {last['solve_seconds']:.1f} s, {last['visits_per_node']:.1f} visits per node\n"
        )


def orders() -> None:
    def rows() -> Iterator[Sequence[object]]:
        for example in ("speed-gradient", "tilted", "soravia", "dipping-layer", "collimator"):
            for name, (settings, finest) in MESHES.items():
                study = converge(example, halvings(finest * (0.8 if example == "collimator" else 1)), *settings)
                last = study["levels"][-1]
                yield [example, name, last["nodes"], last["mean"], order(study, "l1"), order(study, "linf")]

    print_table(["example", "mesh", "nodes", "mean error", "L¹ order", "max order"], rows())


def visits_in_the_plane() -> None:
    def rows() -> Iterator[Sequence[object]]:
        for example in ("tilted", "turning-fibres"):
            for ratio in (10, 100):
                # An exact answer of 0 spares the finer level; the errors are not used.
                fixed = [f"constants.ratio={ratio}", "exact.u=0"]
                studies = (converge(example, halvings(finest, 4), *fixed, *more) for more, finest in MESHES.values())
                yield [example, ratio, *map(visits, studies)]

    print_table(["example", "ratio", *MESHES], rows())


def volumes() -> None:
    extruded = [
        CUBE[0],
        'degeneracy=[{ level_set = "x" }]',
        'equation.sigma=[["x", 0, 0], [0, 1, 0], [0, 0, 1]]',
        'boundary=[{ where = "max(abs(x), abs(y)) > 1 - 1e-9" }]',
    ]
    cases = {
        "speed gradient": ("speed-gradient", 0.057, CUBE),
        "Test 2, extruded": ("soravia", 0.1, extruded),
    }
    for ratio in (3, 10):
        along = "(0.8*x + 0.36*y - 0.48*z)"
        exact = f'exact.u="sqrt(x^2 + y^2 + z^2 - (1 - 1/{ratio}^2) * {along}^2)"'
        settings = [*CUBE, f"constants.ratio={ratio}", "equation.fibres.direction=[0.8, 0.36, -0.48]", exact]
        cases[f"fibres, ratio {ratio}"] = ("tilted", 0.057, settings)

    def rows() -> Iterator[Sequence[object]]:
        for name, (example, finest, settings) in cases.items():
            study = converge(example, [finest * step for step in (4, 2.5, 1.6, 1)], *settings)
            last = study["levels"][-1]
            yield [name, last["nodes"], last["mean"], order(study, "l1"), visits(study)]

    print_table(["case", "nodes", "mean error", "L¹ order", "visits per node"], rows())


def write_sphere(path: Path, divisions: int) -> None:
    """An octahedron's faces, each split into divisions^2 triangles and blown up to the unit sphere."""
    numbers: dict[tuple[int, int, int], int] = {}
    faces = []
    for x, y, z in ((x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)):
        for i in range(divisions):
            for j in range(divisions - i):
                up, down = [(i, j), (i + 1, j), (i, j + 1)], [(i + 1, j), (i + 1, j + 1), (i, j + 1)]
                for corners in [up, down] if i + j + 1 < divisions else [up]:
                    keys = [(x * a, y * b, z * (divisions - a - b)) for a, b in corners]
                    faces.append("3 " + " ".join(str(numbers.setdefault(key, len(numbers))) for key in keys))
    points = [" ".join(str(part / math.hypot(*key)) for part in key) for key in numbers]
    path.write_text("\n".join(["OFF", f"{len(points)} {len(faces)} 0", *points, *faces, ""]))


def sphere() -> None:
    settings = ["domain=", "mesh=", "equation=", "source=[{ point = [0.36, 0.48, 0.8] }]"]
    settings += ['exact.u="acos(max(-1, min(1, 0.36*x + 0.48*y + 0.8*z)))"']

    def rows(folder: Path) -> Iterator[Sequence[object]]:
        before = None
        for divisions in (16, 32, 64, 128):
            write_sphere(folder / "sphere.off", divisions)
            report = run(
                "solve", "speed-gradient", [*settings, f"mesh.file={folder}/sphere.off"], "-o", f"{folder}/u.vtu"
            )
            l1 = report["error"]["l1"]
            yield [report["nodes"], report["error"]["mean"], f"{math.log2(before / l1):.2f}" if before else ""]
            before = l1

    with tempfile.TemporaryDirectory() as folder:
        print_table(["nodes", "mean error", "L¹ order"], rows(Path(folder)))


SECTIONS: dict[str, Callable[[], None]] = {
    "paper": paper,
    "orders": orders,
    "visits": visits_in_the_plane,
    "volumes": volumes,
    "sphere": sphere,
    "surfaces": surfaces,
    "hard": hard,
    "real": real,
    "estimate": estimate,
    "adapt": adapt,
}

if __name__ == "__main__":
    choices = SECTIONS | {case: partial(hard, [case]) for case in HARD_CASES}
    for section in sys.argv[1:] or SECTIONS:
        if section not in choices:
            sys.exit(f"there is no section {section}; choose from {', '.join(choices)}")
        choices[section]()
