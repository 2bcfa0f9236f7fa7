"""Loads the compiled part so that it keeps to the VTK that it was linked with."""

import ctypes
import importlib
import os
import sys


def load() -> None:
    # Python keeps each module's symbols to itself, so PyPI's VTK and ours do not meet. But a host may have made another
    # VTK's symbols global, and those have the same names.
    flags = sys.getdlopenflags()
    if hasattr(ctypes.CDLL(None), "_ZN9vtkObject3NewEv"):
        sys.setdlopenflags(flags & ~os.RTLD_GLOBAL | os.RTLD_DEEPBIND)
    else:
        sys.setdlopenflags(flags & ~os.RTLD_GLOBAL)
    try:
        importlib.import_module("eikomesh._native")
    finally:
        sys.setdlopenflags(flags)


if hasattr(os, "RTLD_DEEPBIND"):
    load()
