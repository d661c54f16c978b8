"""Any result as files to hand on: an HTML report, figures, and a LaTeX table."""

from reduction.report.figures import figure_paths, write_figures
from reduction.report.latex import write_latex
from reduction.report.page import write_report

__all__ = ["figure_paths", "write_figures", "write_latex", "write_report"]
