import csv
import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from reduction import InputError
from reduction.tables import spreadsheets
from reduction.tables.spreadsheets import Rows, write_csv, write_xlsx

FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", " =1", "{=1}", "<r>&</r>"]


def written(write, rows):
    file = io.BytesIO()
    write(Rows("data", ["x"], ([cell] for cell in rows)), file)
    return file


def sheets(file):
    file.seek(0)
    book = CalamineWorkbook.from_filelike(file)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@given(st.lists(st.text() | st.sampled_from(FORMULAS)))
def test_no_text_in_csv_begins_a_formula_or_breaks_a_line(texts):
    _, *rows = csv.reader(written(write_csv, texts).getvalue().decode().splitlines())
    assert len(rows) == len(texts)
    assert not any(cell.lstrip(" ").startswith(tuple("=+-@\t\r")) for (cell,) in rows)


def test_text_in_xlsx_is_kept_as_it_is_and_is_no_formula():
    file = written(write_xlsx, FORMULAS)
    assert b"</f>" not in zipfile.ZipFile(file).read("xl/worksheets/sheet1.xml")
    assert sheets(file)["data"][1:] == [[text] for text in FORMULAS]


def test_numbers_keep_their_sign_and_every_digit():
    numbers = [-0.1 - 0.2, 1e-300, -7, 1e22, 373.12430000000006]
    assert sheets(written(write_xlsx, numbers))["data"][1:] == [[n] for n in numbers]
    assert list(map(float, written(write_csv, numbers).getvalue().split()[1:])) == numbers


@pytest.mark.parametrize(("count", "pages"), [(0, [[]]), (3, [[0, 1, 2]]), (4, [[0, 1, 2], [3]])])
def test_rows_continue_on_a_new_sheet(monkeypatch, count, pages):
    monkeypatch.setattr(spreadsheets, "ROWS_PER_SHEET", 4)
    found = sheets(written(write_xlsx, range(count)))
    assert list(found.values()) == [[["x"], *([n] for n in page)] for page in pages]


def test_text_that_excel_would_cut_short_is_refused():
    with pytest.raises(InputError, match="too long for Excel"):
        written(write_xlsx, ["x" * 40_000])
