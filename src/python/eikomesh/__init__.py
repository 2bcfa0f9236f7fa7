"""Solves |sigma^T grad u| = f on triangles, surfaces and tetrahedra.

    mesh = eikomesh.triangulate(box=[[-1, -1], [1, 1]], size=0.02)
    solution = eikomesh.solve(mesh, speed=lambda x, y: 2 + y, sources=[[0, 0]])
    solution.at([0.8, 0.5])

A field is a number, a function of the coordinates, a `Raster`, an array with a value for each cell or each node, or the
name of one of the mesh's arrays. `Interpolated` makes a smooth field of values on cells.
"""

from . import _loading, _native  # noqa: F401 (_loading must come first)
from ._curves import Curve
from ._errors import ConvergenceError, EikomeshWarning, Error, InputError
from ._fields import Interpolated, Raster, read_raster
from ._grids import travel_time
from ._medium import Fibres
from ._mesh import Mesh, read_mesh
from ._mesher import triangulate
from ._pictures import Picture
from ._problem import Problem
from ._shading import shape_from_shading
from ._solution import Adaptation, Solution
from ._solver import Solver, solve
from ._sources import Source
from ._study import Level, Study, converge

__version__: str = _native.version

__all__ = [
    "Adaptation",
    "ConvergenceError",
    "Curve",
    "EikomeshWarning",
    "Error",
    "Fibres",
    "InputError",
    "Interpolated",
    "Level",
    "Mesh",
    "Picture",
    "Problem",
    "Raster",
    "Solution",
    "Solver",
    "Source",
    "Study",
    "converge",
    "read_mesh",
    "read_raster",
    "shape_from_shading",
    "solve",
    "travel_time",
    "triangulate",
]

# Tracebacks and pickles then hold the public names, and the private modules may be rearranged.
for _name in __all__:
    globals()[_name].__module__ = __name__
