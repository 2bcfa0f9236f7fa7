"""The comparisons of docs/performance.md. Every ratio is between two times of one run."""

import argparse
from collections.abc import Callable
from pathlib import Path

from against_itself import against_itself
from same_size import same_count, same_mesh
from time_to_error import time_to_error
from timing import Scale, on_cores


def main() -> None:
    sections: dict[str, Callable[[Scale], None]] = {
        "error": lambda scale: time_to_error(scale, arguments.plot),
        "mesh": same_mesh,
        "grid": same_count,
        "itself": against_itself,
    }
    parser = argparse.ArgumentParser(prog="tools/benchmark", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; all by default")
    parser.add_argument("--nodes", type=int, default=1_000_000, help="of the main mesh; all other sizes follow it")
    parser.add_argument("--rounds", type=int, default=5, help="how often each solver runs; its best time counts")
    parser.add_argument("--plot", type=Path, help="where to draw error against time")
    arguments: argparse.Namespace = parser.parse_args()
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"there is no section {', '.join(sorted(unknown))}")
    if arguments.nodes < 10_000 or arguments.rounds < 1:
        parser.error("--nodes is at least 10000, and --rounds at least 1")
    with on_cores(1):
        for name in arguments.sections or sections:
            sections[name](Scale(arguments.nodes, arguments.rounds))


if __name__ == "__main__":
    main()
