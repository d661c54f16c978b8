"""A table reads back equal in any mix of the forms in which people save one."""

import io
import zipfile
from contextlib import suppress
from xml.sax.saxutils import escape

import pytest
import xlsxwriter
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from reduction.errors import InputError
from reduction.tables import TableFile, read_table
from reduction.tables.common_columns import PRESSURE, TEMPERATURE

# Headings with their units in them, and the same split over two rows. Factors from NIST SP 811.
TEMPERATURES = [
    *((text, 273.15) for text in ("t (°C)", "Temp [deg C]", "t/°C", "TEMPERATURE / °C", "°C")),
    *((text, 0.0) for text in ("T/K", "T_K", "temp (k)")),
]
PRESSURES = [
    *(("P_Pa", 1), ("Pressure, mm Hg", 133.3224), ("p/Torr", 133.3224), ("mbar", 100)),
    *(("p (psia)", 6894.757), ("p/mPa", 1e-3), ("p/MPa", 1e6), ("P [KPA]", 1e3)),
]
SEPARATORS = [",", ";", "\t", " ", "   ", " & ", " | "]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp1250", "cp1251"]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("forms") / "table"

    def read(content, **options):
        path.write_bytes(content)
        return read_table(TableFile(path, **options), [TEMPERATURE, PRESSURE], "vapor_pressure")

    return read


@st.composite
def tables(draw):
    """Rows of cells, with numbers as floats; and the SI values that they stand for."""
    (t_head, zero), (p_head, scale) = (draw(st.sampled_from(s)) for s in (TEMPERATURES, PRESSURES))
    head = [[t_head, p_head, "run"]]
    if draw(st.booleans()):
        head, zero, scale = [["Temp", "p", "run"], ["°C", "(kPa)", "-"]], 273.15, 1e3
    coldest = -9999 if zero else 1
    hundredths = st.tuples(st.integers(coldest, 99999), st.integers(1, 10**7))
    pairs = [(t / 100, p / 100) for t, p in draw(st.lists(hundredths, min_size=1, max_size=5))]
    order = draw(st.permutations([0, 1, 2]))
    rows = [[row[i] for i in order] for row in [*head, *([t, p, "a"] for t, p in pairs)]]
    for filler in draw(st.lists(st.sampled_from([[], ["# checked; twice, by 2"]]), max_size=2)):
        rows.insert(draw(st.integers(len(head), len(rows))), filler)
    titles = st.sampled_from([["Vapor pressure, run 3"], ["Date", "2024-05-01"], [], ["# log"]])
    note = draw(st.sampled_from([[], [["Measured in May, twice"]], [[], ["1) see page 4"]]]))
    rows = [*draw(st.lists(titles, max_size=3)), *rows, *note]
    return rows, [(t + zero, p * scale) for t, p in pairs]


@st.composite
def texts(draw):
    rows, expected = draw(tables())
    separator, encoding = draw(st.sampled_from(SEPARATORS)), draw(st.sampled_from(ENCODINGS))
    style = draw(st.sampled_from(["{:.2f}", "{:.7E}", "{:.2f}(4)", "{:.2f} ± 0.04"]))
    decimal = draw(st.sampled_from(".,"))
    minus = draw(st.sampled_from("-−" if encoding.startswith("utf") else "-"))
    ending = {" & ": r" \\", " ": " ", "   ": ""}.get(
        separator, draw(st.sampled_from(["", separator]))
    )

    def written(cell):
        if isinstance(cell, float):
            cell = style.format(cell).replace(".", decimal).replace("-", minus)
            if separator == " & ":
                cell = "$" + cell.replace("±", r"\pm").replace(",", "{,}") + "$"
        elif separator == " & ":
            cell = cell.replace("°", r"$^\circ$").replace("_", r"\_")
        return f'"{cell}"' if separator == "," and "," in cell else cell

    lines = [separator.join(map(written, row)) + ending * bool(row) for row in rows]
    return draw(st.sampled_from(["\n", "\r\n", "\r"])).join(lines).encode(encoding), expected


def xlsx(**sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                sheet.write_row(number, 1, row)
    return file.getvalue()


def xls(data):
    file, book = io.BytesIO(), xlwt.Workbook()
    sheet = book.add_sheet("data")
    for number, row in enumerate(data):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    book.save(file)
    return file.getvalue()


def ods(data):
    def cell(value):
        if isinstance(value, float):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        text = f"<text:p>{escape(value)}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in data)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content><table:table table:name="data">{rows}</table:table>'
            "</office:document-content>",
        )
    return file.getvalue()


def assert_holds(table, expected):
    for name, column in zip(("temperature", "pressure"), zip(*expected, strict=True), strict=True):
        assert [q.value for q in table.quantities(name)] == pytest.approx(column, rel=4e-7)


@settings(max_examples=400)
@given(texts())
def test_text_in_any_mix_of_forms_reads_back_equal(read, case):
    assert_holds(read(case[0]), case[1])


@pytest.mark.parametrize("write", [xlsx, xls, ods])
@settings(max_examples=8)
@given(case=tables())
def test_a_workbook_reads_back_equal(read, write, case):
    assert_holds(read(write(data=case[0])), case[1])


@settings(max_examples=300)
@given(texts(), st.data())
def test_damaged_text_gives_a_table_or_an_input_error(read, case, data):
    start = data.draw(st.integers(0, len(case[0])))
    noise = data.draw(st.binary(max_size=3) | st.text('"#&\\({[<,; \n', max_size=3).map(str.encode))
    with suppress(InputError):
        assert len(read(case[0][:start] + noise + case[0][start + data.draw(st.integers(0, 9)) :]))


@pytest.mark.parametrize("write", [xlsx, xls, ods])
@settings(max_examples=6)
@given(share=st.floats(0.01, 1), noise=st.binary(min_size=1, max_size=8))
def test_a_damaged_workbook_gives_a_table_or_an_input_error(read, write, share, noise):
    content = write(data=[["T/K", "p/Pa"], [300.0, 5.0]])
    start = int(share * len(content))
    with suppress(InputError):
        assert len(read(content[:start] + noise + content[start + len(noise) :])) == 1


def test_the_one_sheet_with_a_table_is_found_and_two_must_be_chosen_from(read):
    table = [["T/K", "p/Pa"], [300, 1.234], ["310,5", "2,5"]]
    assert_holds(read(xlsx(about=[["Notes"]], data=table)), [(300, 1.234), (310.5, 2.5)])
    both = xlsx(cold=table, warm=[["T/K", "p/Pa"], [400, 9]])
    with pytest.raises(InputError, match=r"'cold', 'warm'.*--sheet"):
        read(both)
    assert_holds(read(both, sheet="Warm"), [(400, 9)])
    assert_holds(read(both, sheet="2"), [(400, 9)])
    with pytest.raises(InputError, match="no sheet 'hot'"):
        read(both, sheet="hot")


def test_a_workbook_past_a_limit_is_refused(read, monkeypatch):
    far_flung = xlsx(data={0: ["T/K"], 1_000_000: ["x"]})
    with pytest.raises(InputError, match="limit of 200,000 rows"):
        read(far_flung)
    monkeypatch.setattr("reduction.tables.workbooks.LARGEST_UNPACKED", 1000)
    with pytest.raises(InputError, match="unpacks to over"):
        read(far_flung)
