"""The `eikomesh` command of a wheel. It is outside the package, so that starting it does not import NumPy."""

import os
import signal
import sys


def main() -> None:
    # Python ignores these, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    program = os.path.join(os.path.dirname(os.path.abspath(__file__)), "eikomesh", "eikomesh")
    os.execv(program, [program, *sys.argv[1:]])
