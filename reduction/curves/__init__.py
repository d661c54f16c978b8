"""Vapor-pressure equations fitted to (T, p) points."""

from reduction.curves.branches import branches_result
from reduction.curves.comparison import compare_models, with_comparison
from reduction.curves.fit import MODELS, CurveFit, fit_curve
from reduction.curves.from_table import TableOptions, fit_table
from reduction.curves.model import Model
from reduction.curves.options import CurveOptions
from reduction.curves.point import Point
from reduction.curves.summary import curve_result

__all__ = [
    "MODELS",
    "CurveFit",
    "CurveOptions",
    "Model",
    "Point",
    "TableOptions",
    "branches_result",
    "compare_models",
    "curve_result",
    "fit_curve",
    "fit_table",
    "with_comparison",
]
