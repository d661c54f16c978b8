"""A result as a piece of HTML for a notebook, which shares its page with other outputs."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import replace

from reduction.results.columns import UNCERTAINTY_NOTE
from reduction.results.drawing import render_figure
from reduction.results.figure import Figure
from reduction.results.sections import Facts, Grid, Notice
from reduction.results.templating import template

_MOST_ROWS = 40
_MOST_MARKS = 1000  # SVG grows with every mark, and is saved in the notebook


def render_html(
    title: str,
    headline: str,
    warnings: Sequence[Notice],
    figures: Sequence[Figure],
    sections: Sequence[Facts | Grid],
    points: Grid,
) -> str:
    return template("reduction.results", "jupyter.html").render(
        title=title,
        headline=headline,
        warnings=warnings,
        figures=[(figure.title, _data_uri(figure)) for figure in figures],
        sections=sections,
        points=points,
        uncertainty_note=UNCERTAINTY_NOTE,
        most_rows=_MOST_ROWS,
        shortened=lambda grid: replace(grid, rows=grid.rows[:_MOST_ROWS]),
    )


def _data_uri(figure: Figure) -> str:
    """As an image, a drawing's ids and styles cannot reach the page around it."""
    marks = sum(len(each.x) for each in figure.series if each.style in ("points", "excluded"))
    kind, medium = ("svg", "image/svg+xml") if marks <= _MOST_MARKS else ("png", "image/png")
    return f"data:{medium};base64,{b64encode(render_figure(figure, kind)).decode()}"
