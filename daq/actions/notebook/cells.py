"""A table's numbers as an operator would have typed them: with the digits that were written."""

import math
import re
from contextlib import suppress
from functools import cache

from reduction.errors import InputError
from reduction.quantities.numbers import NUMBER, parse_number
from reduction.tables import Table
from reduction.tables.numerals import numeral

_PLAIN = re.compile(r"-?[0-9]+(?:\.([0-9]+))?")


class Cells:
    def __init__(self, table: Table) -> None:
        self.table = table
        self._decimals = cache(self._most_decimals)

    def is_filled(self, column: str, index: int) -> bool:
        return column in self.table and not math.isnan(self.table.quantities(column)[index].value)

    def number(self, column: str, index: int) -> float:
        """In the column's unit."""
        value = self.table.quantities(column)[index].value
        return float(f"{self.table.unit(column).from_si(value):.12g}")

    def typed(self, column: str, index: int) -> str:
        """With its unit, and with any uncertainty that the table gives it."""
        unit, u = self.table.unit(column), self.table.quantities(column)[index].u
        stated = f" ± {u / unit.scale:.9g}" if u else ""
        return f"{self._digits(column, index)}{stated} {unit.symbol}".removesuffix(" 1")

    def refuse_uncertainty(self, column: str, index: int) -> None:
        if self.table.quantities(column)[index].u:
            raise InputError(f"{column}: uncertainties of raw readings belong in the rig file")

    def _digits(self, column: str, index: int) -> str:
        """With a point and no grouping. The table's reader has settled which mark is which."""
        match = NUMBER.fullmatch(numeral(self.table.text(column)[index]).strip())
        assert match is not None
        text = (match["sign"] or "") + match["digits"] + (match["exponent"] or "")
        if self.table.description.startswith("workbook") and _PLAIN.fullmatch(text):
            return f"{float(text):.{self._decimals(column)}f}"
        unit, value = self.table.unit(column), self.table.quantities(column)[index].value
        for reading in (text.replace(",", ""), text.replace(".", "").replace(",", ".")):
            with suppress(InputError):
                if unit.to_si(parse_number(reading)[0]) == value and value != unit.offset:
                    return reading
        return text.replace(",", ".")  # Zero is zero either way, and nobody groups its digits.

    def _most_decimals(self, column: str) -> int:
        """A workbook holds 60.000 as 60, so the other cells must tell how finely it was read."""
        matches = filter(None, map(_PLAIN.fullmatch, self.table.text(column)))
        return max(len(match[1] or "") for match in matches)
