"""Writing rows as CSV or xlsx, in constant memory. Text stays text, and numbers stay numbers."""

import codecs
import csv
from collections.abc import Iterable, Sequence
from itertools import chain, count, islice
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO, NamedTuple

import xlsxwriter  # type: ignore[import-untyped]

from reduction.errors import InputError
from reduction.results.flattening import Cell
from reduction.results.formatting import plain

# Excel's limits.
ROWS_PER_SHEET = 1_048_576
LONGEST_TEXT = 32_767
_FORMULA_MARKS = ("=", "+", "-", "@")


class Rows(NamedTuple):
    name: str
    columns: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def write_csv(table: Rows, file: BinaryIO) -> None:
    """UTF-8, and one line a row: control characters are spelled out, as in `\\t`."""
    writer = csv.writer(codecs.getwriter("utf-8")(file), lineterminator="\n")
    writer.writerows(map(_csv_cell, row) for row in chain([table.columns], table.rows))


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, bool):
        return str(cell).lower()
    if not isinstance(cell, str):
        return cell
    text = cell if cell.isprintable() else plain(cell)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_MARKS) else text


def write_xlsx(table: Rows, file: BinaryIO) -> None:
    """Rows that one sheet cannot hold continue on the next, under the same header."""
    with TemporaryDirectory(prefix="vaporlab-", ignore_cleanup_errors=True) as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
        book = xlsxwriter.Workbook(file, options)
        rows = iter(table.rows)
        for number in count(1):
            first = list(islice(rows, 1))
            if number > 1 and not first:
                break
            sheet = book.add_worksheet(table.name if number == 1 else f"{table.name} {number}")
            sheet.freeze_panes(1, 0)
            for column, heading in enumerate(table.columns):
                sheet.set_column(column, column, max(len(heading) + 2, 14))
            page = chain([table.columns], first, islice(rows, ROWS_PER_SHEET - 2))
            for line, row in enumerate(page):
                for column, cell in enumerate(row):
                    _put(sheet, line, column, cell)
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise OSError(str(error)) from None


class _Exact(float):
    """xlsxwriter prints 16 digits, and a float needs up to 17."""

    def __format__(self, _: str) -> str:
        return repr(self).upper().removesuffix(".0")


def _put(sheet: Any, line: int, column: int, cell: Cell) -> None:
    if isinstance(cell, bool):
        sheet.write_boolean(line, column, cell)
    elif isinstance(cell, str):
        text = cell.encode(errors="backslashreplace").decode()
        if len(text) > LONGEST_TEXT:
            raise InputError(f"Row {line + 1} has text too long for Excel. Write CSV or JSON.")
        if text.startswith("<r>"):  # xlsxwriter would take it for its own XML
            sheet.write_rich_string(line, column, text[0], text[1], text[2:])
        else:
            sheet.write_string(line, column, text)
    elif cell is not None:
        sheet.write_number(line, column, _Exact(cell))
