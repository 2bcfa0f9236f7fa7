"""How long work is run: on so many threads, and with a progress bar."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable
from typing import TypeVar

from . import _native
from ._arguments import whole_number

Result = TypeVar("Result")

QUIET_SECONDS = 1.0  # Work that ends sooner shows no bar.
REDRAW_SECONDS = 0.2
BAR_WIDTH = 30


def thread_count(threads: int | None) -> int:
    """0 stands for all cores."""
    return 0 if threads is None else min(whole_number(threads, "threads", 1), os.cpu_count() or 1)


def is_watched() -> bool:
    """Whether messages go to a terminal or a notebook, and not to a log."""
    if os.environ.get("EIKOMESH_PROGRESS") in ("0", "1"):
        return os.environ["EIKOMESH_PROGRESS"] == "1"
    return type(sys.stderr).__module__.startswith("ipykernel") or (sys.stderr is not None and sys.stderr.isatty())


def draw_bar(stage: str, meter: _native.Meter, done: threading.Event) -> None:
    if done.wait(QUIET_SECONDS):
        return
    while True:
        fraction = min(max(meter.read(), 0.0), 1.0)
        line = f"{stage} [{'#' * round(BAR_WIDTH * fraction):<{BAR_WIDTH}}] {fraction:4.0%}"
        print(f"\r{line}", end="", file=sys.stderr, flush=True)
        if done.wait(REDRAW_SECONDS):
            break
    print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)


def run(work: Callable[[], Result], threads: int = 0, stage: str = "", meter: _native.Meter | None = None) -> Result:
    """Only the main thread's work gets a bar, so that two never share a line."""

    def limited() -> Result:
        return _native.on_threads(threads, work) if threads > 0 else work()

    if meter is None or threading.current_thread() is not threading.main_thread() or not is_watched():
        return limited()
    meter.reset()
    done = threading.Event()
    drawer = threading.Thread(target=draw_bar, args=(stage, meter, done), daemon=True)
    drawer.start()
    try:
        return limited()
    finally:
        done.set()
        drawer.join()
