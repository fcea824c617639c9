"""Exact subdivisions of points in the plane, and the log-concave and MTP2 densities that they are the shapes of.

>>> import bimonotone
>>> bimonotone.subdivisions(bimonotone.grid(3, 4)).count()
34152
"""

from ._boxes import BoxFamily, box_subdivisions
from ._densities import Density, Region, Smoothed
from ._errors import InputError, LimitError, MismatchError, Note
from ._families import Family, FlipGraph, Orbits, Plan, Verification, subdivisions
from ._fits import Both, LogConcavityTest, Mtp2Test, fit, fit_both, load_fit, log_concavity_test, mtp2_test
from ._native import __version__
from ._paper import Claim, Formula, formula, paper
from ._points import Configuration, Picture, grid, points, two_row
from ._reports import compare, format_table, table
from ._subdivisions import (
    Check,
    Cone,
    Regularity,
    Subdivision,
    Tent,
    TropicalCurve,
    check,
    check_file,
    draw,
    read_subdivisions,
    tent,
    triangle_array,
)

__all__ = [
    "Both",
    "BoxFamily",
    "Check",
    "Claim",
    "Cone",
    "Configuration",
    "Density",
    "Family",
    "FlipGraph",
    "Formula",
    "InputError",
    "LimitError",
    "LogConcavityTest",
    "MismatchError",
    "Mtp2Test",
    "Note",
    "Orbits",
    "Picture",
    "Plan",
    "Region",
    "Regularity",
    "Smoothed",
    "Subdivision",
    "Tent",
    "TropicalCurve",
    "Verification",
    "__version__",
    "box_subdivisions",
    "check",
    "check_file",
    "compare",
    "draw",
    "fit",
    "fit_both",
    "format_table",
    "formula",
    "grid",
    "load_fit",
    "log_concavity_test",
    "mtp2_test",
    "paper",
    "points",
    "read_subdivisions",
    "subdivisions",
    "table",
    "tent",
    "triangle_array",
    "two_row",
]

# Pickles name a class or function by its module, and only this one is here to stay.
for _name in __all__:
    if callable(globals()[_name]):
        globals()[_name].__module__ = __name__
del _name
