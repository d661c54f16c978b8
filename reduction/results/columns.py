"""A grid as a journal sets it: symbols in italics, and numbers aligned on the decimal point."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reduction.quantities.numbers import NUMBER
from reduction.results.sections import Grid

UNCERTAINTY_NOTE = (
    "Digits in parentheses are standard uncertainties, in units of the last digits shown "
    "unless they have a decimal point of their own."
)
_SYMBOL = re.compile(r"(Δ?)([A-Za-z])(/.*)")
_WHOLE = re.compile(r"[-+−]?[0-9]*")


class Heading(NamedTuple):
    before: str
    symbol: str
    after: str


class Cell(NamedTuple):
    left: str
    right: str = ""
    """Of a number, everything from the decimal point on."""


@dataclass(frozen=True)
class Column:
    heading: Heading
    numeric: bool
    cells: Sequence[Cell]


def columns_of(grid: Grid) -> list[Column]:
    """A column with nothing in it is left out, unless that would leave none."""
    columns = [_column(head, texts) for head, *texts in zip(grid.columns, *grid.rows, strict=True)]
    return [column for column in columns if any(map(any, column.cells))] or columns


def footnote_mark(index: int) -> str:
    """a to z, then aa, bb and so on."""
    return chr(ord("a") + index % 26) * (index // 26 + 1)


def _column(head: str, texts: Sequence[str]) -> Column:
    symbol = _SYMBOL.fullmatch(head)
    heading = Heading(*symbol.groups()) if symbol else Heading(head, "", "")
    # A word among the numbers, such as ∞, does not undo their alignment; a sentence does.
    others = [text for text in texts if not NUMBER.fullmatch(text)]
    numeric = len(others) < len(texts) and all(len(text) <= 8 for text in others)
    return Column(heading, numeric, [_split(text) if numeric else Cell(text) for text in texts])


def _split(text: str) -> Cell:
    whole = NUMBER.fullmatch(text) and _WHOLE.match(text)
    return Cell(whole[0].replace("-", "−"), text[whole.end() :]) if whole else Cell(text)
