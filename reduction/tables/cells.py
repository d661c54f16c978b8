"""Bytes to cells, for delimited text."""

import codecs
import csv
import io
import re
from collections.abc import Sequence
from typing import NamedTuple

from reduction.errors import InputError

# In order of precedence: a comma may also be a decimal mark, or part of a heading.
_DELIMITERS = {"\t": "tab", ";": "semicolon", ",": "comma"}
# A spreadsheet's error value, such as #N/A, starts a row of data and not a comment.
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A)")


class Row(NamedTuple):
    line: int
    cells: Sequence[str]


class Sheet(NamedTuple):
    rows: Sequence[Row]
    """The header, then the data, with no blank rows or comments."""
    description: str


def read_cells(content: bytes) -> Sheet:
    text, encoding = _decode(content)
    lines = ["\n" if _COMMENT.match(line) else line for line in io.StringIO(text, newline=None)]
    header = next((line for line in lines if line.strip()), "")
    delimiter = next((d for d in _DELIMITERS if d in header.strip()), ",")
    # Strict, or an unclosed quote would swallow the rows after it.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if any(stripped := [cell.strip() for cell in cells]):
                rows.append(Row(line, stripped))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line} cannot be split ({error}); check its quotes") from None
    return Sheet(rows, f"{encoding}, {_DELIMITERS[delimiter]}-separated")


def _decode(content: bytes) -> tuple[str, str]:
    codec = "utf-8-sig"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        codec = "utf-16"
    elif 0 in content[:2]:  # no mark, but half of the first character is empty
        codec = "utf-16-le" if content[0] else "utf-16-be"
    problem = InputError("this is not UTF-8 or UTF-16 text; save it as 'CSV UTF-8'")
    try:
        text = content.decode(codec)
    except UnicodeDecodeError:
        raise problem from None
    if "\0" in text:
        raise problem
    return text, "UTF-8" if codec == "utf-8-sig" else "UTF-16"
