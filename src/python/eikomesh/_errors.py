"""Exceptions and warnings. The compiled part raises these too."""

import inspect
import warnings


class Error(Exception):
    """The base of eikomesh's exceptions."""


class InputError(Error, ValueError):
    """An argument or a file is at fault."""


class ConvergenceError(Error):
    """An iteration stopped short of its tolerance."""


class EikomeshWarning(UserWarning):
    """Something that did not stop the work, but that may bear on the result."""


def warn(text: str) -> None:
    """Issues a warning that points at the caller's own line."""
    level = 1
    frame = inspect.currentframe()
    # A cached property puts a frame of functools between ours.
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in ("eikomesh", "functools"):
        frame = frame.f_back
        level += 1
    warnings.warn(text, EikomeshWarning, stacklevel=level)
