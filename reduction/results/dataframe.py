"""A result's points for pandas."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import pandas as pd

from reduction.results.flattening import Cell, flattened


def points_frame(points: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    headings, rows = flattened(points)
    columns = zip(headings, zip(*rows, strict=True), strict=True)
    return pd.DataFrame(
        {heading: pd.Series(cells, dtype=_dtype(heading, cells)) for heading, cells in columns}
    )


def _dtype(heading: str, cells: Sequence[Cell]) -> Literal["float64"] | None:
    """Left to pandas, a column of unknown uncertainties would hold None, and not be numeric."""
    is_number = heading != "row" and not any(isinstance(cell, str | bool) for cell in cells)
    return "float64" if is_number else None
