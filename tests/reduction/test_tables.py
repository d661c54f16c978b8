from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduction.errors import InputError
from reduction.tables import ColumnSpec, read_table
from reduction.uncertainty import Source

SPECS = [
    ColumnSpec("temperature", "temperature", ("t", "temp")),
    ColumnSpec("pressure", "pressure", ("p",)),
    ColumnSpec("note", None, (), required=False),
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def read(content, **units):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, SPECS, units=units)

    return read


def values(table, name):
    return [q.value for q in table.quantities(name)]


@given(
    st.lists(st.tuples(st.floats(1, 999), st.floats(1e-6, 0.9)), min_size=1, max_size=5),
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_a_table_reads_back_in_any_form(read, rows, marks, encoding, end):
    separator, decimal = marks
    lines = ["# a; comment, here", "", separator.join(["p/Pa", "run", "T/K", ""])]
    lines += [f"{p!r}|x|{t!r}|".replace(".", decimal).replace("|", separator) for t, p in rows]
    lines.append(f"0{decimal}5{separator}{separator}1")
    table = read(end.join([*lines, separator * 2]).encode(encoding))
    assert list(zip(values(table, "temperature"), values(table, "pressure"), strict=True)) == [
        *rows,
        (1, 0.5),
    ]
    assert "not used: 'run'" in table.description


@pytest.mark.parametrize(
    "heading", ["t/°C", "T (degC)", "Temp [deg C]", "T_C", "Temperature, ℃", "t / (°C)"]
)
def test_headings_are_read_as_people_write_them(read, heading):
    table = read(f"{heading};T_bath/K;t/s;P_kPa\n25;1;2;3")
    assert values(table, "temperature") == [298.15]
    assert table.unit("pressure").symbol == "kPa"
    assert "note" not in table


def test_uncertainties_belong_to_their_data_row(read):
    table = read("T/K,p/kPa,u(p)/Pa,note\n300,1,,\n\n# gap\n310.0(2),2,5,=late")
    assert table.quantities("pressure")[0].u is None
    assert table.quantities("pressure")[1].components == {Source("stated u(pressure)", 2): 5}
    assert table.quantities("temperature")[1].components == {
        Source("stated u(temperature)", 2): 0.2
    }
    assert table.text("note") == ["", "=late"]


def test_an_option_supplies_a_unit_or_chooses_a_column(read):
    table = read("T,p/Torr,p/kPa\n25,7.5,1", temperature="degC", pressure="kPa")
    assert (values(table, "temperature"), values(table, "pressure")) == ([298.15], [1000])


def test_an_option_may_not_contradict_the_heading(read):
    with pytest.raises(InputError, match="--pressure-unit says kPa"):
        read("T/K,p/Pa\n300,1", pressure="kPa")


def test_one_clear_decimal_comma_settles_the_rest(read):
    assert values(read("T/K;p/Pa\n38,716;17,67"), "temperature") == [38.716]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# c\nT/K,p\n1,2", r"line 2: column 2 \('p'\) has no unit.*--pressure-unit"),
        ("T/K,p/Pa\n\n1,low", r"line 3, column 2 \('p/Pa'\): 'low' is not a number"),
        ("T/K,t/°C,p/Pa\n1,2,3", "line 1: column 1.*column 2.*--temperature-unit"),
        ("T/K,p/psig\n1,2", "gauge"),
        ("T/K,x\n1,2", "no pressure column"),
        ("T/K,p/Pa\n1", "line 2, column 2.*empty"),
        ("T/K,p/Pa\n300,5,17,6", "line 2 has 4 cells"),
        ("T/K;p/Pa\n300;1,234", "ambiguous"),
        ("T/K;p/Pa\n300;987,5\n310;1.234", "one throughout"),
        ('T/K,p/Pa,note\n1,2,"open\n3,4,x', "line 2.*quotes"),
        ("T/K,p/Pa,u(p)/Pa\n1,2,-1", "negative"),
        ("T/K,p/Pa,u(p)/Pa\n1,2(1),1", "keep one"),
        ("T/K,p/Pa\n-5,2", "absolute zero"),
        ("T/K,p/Pa\n", "no data"),
        (b"t/\xb0C,p/Pa\n1,2", "UTF-8"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_place_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_missing_file_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        read_table(tmp_path / "absent.csv", SPECS)


@given(st.binary() | st.text('0123456789,;."\n#e-()').map("T/K,p/Pa\n".__add__))
def test_any_bytes_give_a_table_or_an_input_error(read, content):
    with suppress(InputError):
        assert min(values(read(content), "temperature")) > 0


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#NAME?"])
def test_a_spreadsheet_error_is_not_taken_for_a_comment(tmp_path, error):
    path = tmp_path / "table.csv"
    path.write_text(f"T/K,p/Pa\n300,1\n{error},2\n")
    with pytest.raises(InputError, match="line 3"):
        read_table(path, [ColumnSpec("temperature", "temperature", ("t",))])
