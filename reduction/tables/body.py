"""Which rows are data. Every other one is accounted for."""

import re
from collections.abc import Sequence
from itertools import groupby, islice, pairwise

from reduction.errors import InputError
from reduction.tables.layout import NUMBERISH, Layout, changes_a_unit
from reduction.tables.numerals import is_number
from reduction.tables.sheets import MOST_ROWS, TOO_MANY_ROWS, Row

_LISTED = 6
_SUMMARY = re.compile(r"(?i)(mean|average|avg|median|sum|total|s\.?d|std\.? ?(dev)?)[.:]?")


def data_rows(layout: Layout, numeric: Sequence[int]) -> tuple[list[Row], list[str]]:
    """The data, and words for what was passed over. `numeric` are the columns of numbers."""
    word, header = layout.sheet.row_word, layout.header
    everything = list(islice(layout.sheet.rows(), MOST_ROWS + 2))
    if len(everything) > MOST_ROWS + 1:
        raise InputError(TOO_MANY_ROWS)
    top = header.line if header else layout.last_line + 1
    others = [row for row in everything if not top <= row.line <= layout.last_line]
    titles = [row for row in others if row.line < top and not row.is_comment]
    for row in titles:
        if all(is_number(row.cell(position)) for position in numeric):
            raise InputError(
                f"{word} {row.line} looks like data, but stands above the header in {word} {top}; "
                "move it, or start it with # to skip it"
            )
    below = [row for row in others if row.line > layout.last_line]
    for row in below:
        if row.is_comment and changes_a_unit(layout, row):
            raise InputError(
                f"{word} {row.line} is a header with other units; split the file there"
            )
    above = [row.cells for row in everything if top <= row.line <= layout.last_line]
    repeats = [row for row in below if not row.is_comment and row.cells in above]
    rows = [row for row in below if not row.is_comment and row.cells not in above]
    rows, notes = _split_off_notes(rows, layout, numeric)
    skipped = {
        "title": _places(word, [row.line for row in titles]),
        "row of units": _places(word, [layout.last_line] * (layout.last_line > top)),
        "comments": _places(word, [row.line for row in others if row.is_comment]),
        "repeated header": _places(word, [row.line for row in repeats]),
        "blank": _places(word, _gaps([r for r in below if rows and r.line <= rows[-1].line])),
        "note": notes and f"{_places(word, [row.line for row in notes])} ({notes[0]})",
    }
    words = [f"skipped {what}, {where}" for what, where in skipped.items() if where]
    if not rows:
        problem = "there is no data; a table needs at least one row of numbers below its header"
        raise InputError("; ".join([problem, *words]))
    return _fitted(rows, layout, numeric), words


def _split_off_notes(
    rows: list[Row], layout: Layout, numeric: Sequence[int]
) -> tuple[list[Row], list[Row]]:
    """A note is text after the last row of numbers. A damaged row of numbers is no note."""

    def numbers(row: Row) -> int:
        return sum(is_number(row.cell(position)) for position in numeric)

    def is_data(row: Row, is_apart: bool) -> bool:
        cells = [row.cell(position) for position in numeric]
        if numbers(row) == len(cells) or sum(bool(NUMBERISH.fullmatch(c)) for c in cells) > 1:
            return True
        if any(cell.startswith("#") for cell in cells):  # a spreadsheet's error value
            return True
        if len(numeric) == 1 and not is_apart and len(row.cells) == len(layout.headings) > 1:
            return True  # with one column of numbers, its shape is all there is to go by
        first = next(filter(None, row.cells))
        is_prose = (
            first.count(" ") > 1
            if layout.sheet.keeps_places
            else len(row.cells) > len(layout.headings)
        )
        return bool(numbers(row)) and (is_number(first) or not (is_apart or is_prose))

    def is_summary(row: Row) -> bool:
        labels = (cell for n, cell in enumerate(row.cells) if n not in numeric)
        return bool(_SUMMARY.fullmatch(next(filter(None, labels), "")))

    last = len(rows)
    while last > 1 and is_summary(rows[last - 1]):
        last -= 1
    end = last
    while end and numbers(rows[end - 1]) < len(numeric):
        end -= 1
    is_apart = False
    for index in range(end, last):
        is_apart = is_apart or (index > 0 and rows[index].line > rows[index - 1].line + 1)
        if is_data(rows[index], is_apart):
            end, is_apart = index + 1, False
    return rows[:end], rows[end:]


def _fitted(rows: list[Row], layout: Layout, numeric: Sequence[int]) -> list[Row]:
    """Refuses a row whose cells may have slipped under the wrong headings."""
    width, word = len(layout.headings), layout.sheet.row_word
    while layout.header and word == "line" and width - 1 > max(numeric, default=0):
        if layout.headings[width - 1].text or layout.sheet.delimiter != ",":
            break
        width -= 1  # a trailing comma must not make room for a decimal one
    ends_in_text = width - 1 not in numeric and not any(is_number(r.cell(width - 1)) for r in rows)
    fitted = []
    for row in rows:
        place = f"{word} {row.line} has {len(row.cells)} cells, but the header has {width}"
        if row.is_broken:
            raise InputError(f"{word} {row.line} cannot be split; check its quotes")
        if layout.sheet.keeps_places:
            extra = [cell for cell in row.cells[width:] if cell]
            if extra and is_number(extra[0]):
                raise InputError(
                    f"{place}; head every column, and with decimal commas separate the cells by "
                    "semicolons"
                )
        elif len(row.cells) != width:
            numbers = row.cells[: width - 1]
            if not (ends_in_text and len(numbers) == width - 1 and all(map(is_number, numbers))):
                raise InputError(
                    f"{place}; between spaces, put - in an empty cell and quotes around text, "
                    "or start the line with # to skip it"
                )
            row = row._replace(cells=[*numbers, " ".join(row.cells[width - 1 :])])
        fitted.append(row)
    return fitted


def _gaps(rows: Sequence[Row]) -> list[int]:
    def height(row: Row) -> int:
        return 1 + sum(cell.count("\n") for cell in row.cells)

    pairs = (pair for pair in pairwise(rows) if pair[1].line > pair[0].line + 1)
    return [line for a, b in pairs for line in range(a.line + height(a), b.line)]


def _places(word: str, lines: Sequence[int]) -> str:
    runs = [[n for _, n in run] for _, run in groupby(enumerate(lines), lambda p: p[1] - p[0])]
    spans = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:_LISTED]]
    more = f" and {sum(map(len, runs[_LISTED:]))} more" if len(runs) > _LISTED else ""
    return f"{word}{'s' * (len(lines) > 1)} {', '.join(spans)}{more}" if lines else ""
