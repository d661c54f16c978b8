from decimal import Decimal
from importlib import resources

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq import reduce_run
from daq.actions.notebook import import_notebook
from daq.actions.notebook.cells import Cells
from daq.actions.viewing import open_viewer
from daq.methods.rig_files import parse_rig
from reduction import InputError
from reduction.tables import ColumnSpec, TableFile, read_table
from reduction.tables.spreadsheets import Rows, write_xlsx
from tests.daq.support import events, rig_text, rows, vaporlab, vaporlab_json

EXAMPLES = resources.files("daq") / "examples"
# The worked example of a column (500 mm at 23 °C), beside a Pt100 at 100 °C by IEC 60751.
RIG = rig_text(
    site={"gravity": "9.801m/s2"},
    alarms=None,
    instruments__barometer=None,
    instruments__thermometer={
        "driver": "keysight-34401a",
        "port": "COM1",
        "calibration": {"type": "cvd", "r0": "100ohm"},
    },
    instruments__manometer__gas_head=None,
    instruments__manometer__column__reference="vacuum",
    instruments__manometer__column__barometer_level=None,
)
HEADER = (
    "thermometer/ohm;sample top/cm;reference top/cm;"
    "sample meniscus/mm;reference meniscus/mm;column temperature/°C;note\n"
)


def imported(folder, row, confirmed=False):
    (folder / "paper.csv").write_text(HEADER + row, encoding="utf-8")
    return import_notebook(
        TableFile(folder / "paper.csv"), parse_rig(RIG), RIG, folder / "lab.db", confirmed
    )


def test_a_row_from_paper_goes_through_the_same_corrections(tmp_path):
    imported(tmp_path, "138,5055;10,0;60,0;0,6;1,0;23,0;=cloudy\n")
    result = reduce_run(tmp_path / "lab.db")
    [point] = result.data["points"]
    assert point["temperature"]["value"] == pytest.approx(373.15, abs=2e-4)
    assert point["pressure"]["value"] == pytest.approx(66358.61, abs=0.05)
    assert rows(tmp_path / "lab.db", "SELECT raw FROM readings WHERE channel = 'thermometer'") == [
        (b"138,5055",)
    ]
    assert ("Note at 0:00:00", "Point 1: =cloudy") in result.sections[-1].items
    with open_viewer(tmp_path / "lab.db") as viewer:
        assert viewer.snapshot().status == "finished"


def test_an_implausible_row_stops_the_import_until_it_is_confirmed(tmp_path):
    with pytest.raises(InputError, match=r"line 2: Column temperature is 73"):
        imported(tmp_path, "138,5055;10,0;60,0;0,6;1,0;73,0;\n")
    assert not (tmp_path / "lab.db").exists()
    imported(tmp_path, "138,5055;10,0;60,0;0,6;1,0;73,0;\n", confirmed=True)
    assert reduce_run(tmp_path / "lab.db").data["points"][0]["flags"] == ["questioned"]


def test_the_example_notebook_gives_the_boiling_point_and_reduces_like_any_run(tmp_path):
    command = ["import", EXAMPLES / "notebook.csv", "--rig", EXAMPLES / "notebook.toml"]
    result = vaporlab_json(*command, cwd=tmp_path)
    assert result["normal_boiling_point"]["value"] == pytest.approx(398.90, abs=0.01)
    assert vaporlab_json("reduce", "lab.db", cwd=tmp_path) == result
    assert (
        "names are: thermometer normal"
        in vaporlab(*command, "--unit", "x=K", cwd=tmp_path, status=2).stderr
    )


TYPED = (EXAMPLES / "rigs" / "isoteniscope.toml").read_text("utf-8")


def typed_run(folder, text, rig=TYPED, **reading):
    (folder / "paper.csv").write_text(text, encoding="utf-8")
    source = TableFile(folder / "paper.csv", **reading)
    import_notebook(source, parse_rig(rig), rig, folder / "lab.db", False)
    return reduce_run(folder / "lab.db").data["points"]


@pytest.mark.parametrize("method", ["static", "ebulliometry"])
@pytest.mark.parametrize(
    "text",
    [
        "T/K,p/kPa\n333.150,51.90\n",
        "t (°C);vapour pressure [hPa]\n60,000;519,0\n",
        "thermometer/degC\tmanometer/Pa\n60.000\t5.190 × 10^4\n",
    ],
)
def test_fits_headings_fill_typed_instruments_with_their_digits(tmp_path, method, text):
    [point] = typed_run(tmp_path, text, TYPED.replace("static", method))
    assert point["temperature"]["value"] == pytest.approx(333.15)
    assert point["temperature"]["u"] == pytest.approx(0.001 / 12**0.5)
    assert point["pressure"]["value"] == pytest.approx(51900)
    assert point["pressure"]["u"] == pytest.approx(10 / 12**0.5)


@given(st.integers(0, 10**8), st.integers(0, 4), st.booleans(), st.booleans())
def test_a_cell_is_typed_with_its_digits_whatever_its_marks(number, places, comma, grouped):
    value = Decimal(number).scaleb(-places)
    text = f"{value:{',' * grouped}f}".translate(str.maketrans(",.", ".,") if comma else {})
    source = TableFile("paper.csv", decimal="comma" if comma else "point")
    vars(source)["content"] = f"p/Pa;note\n{text};x\n".encode()
    cells = Cells(read_table(source, [ColumnSpec("p", "pressure")]))
    assert cells.typed("p", 0) == f"{value:f} Pa"


def test_a_workbooks_cell_is_as_fine_as_its_column(tmp_path):
    with (path := tmp_path / "paper.xlsx").open("wb") as file:
        write_xlsx(Rows("data", ["t/°C", "p/kPa"], [[60.0, 51.9], [65.125, 62.0]]), file)
    import_notebook(TableFile(path), parse_rig(TYPED), TYPED, tmp_path / "lab.db", False)
    assert [entry["typed"]["value"] for entry in events(tmp_path / "lab.db", "entry")] == [
        *("60.000 °C", "51.9 kPa", "65.125 °C", "62.0 kPa")
    ]


def test_stated_uncertainties_and_rejections_count_and_two_phases_are_refused(tmp_path):
    first, second = typed_run(tmp_path, "T/K,p/Pa,u(p)/Pa,rejected\n300,10.00,2,\n310,20.00,3,x\n")
    assert first["pressure"]["u"] == pytest.approx(2, rel=1e-4)
    assert (first["used"], second["used"]) == (True, False)
    with pytest.raises(InputError, match="line 3 is the crystal's"):
        typed_run(tmp_path, "T/K,p/Pa,phase\n300,10,l\n290,4,cr\n")


def test_a_table_with_no_rig_gives_the_fits_boiling_point(tmp_path):
    table = (EXAMPLES / "brf3.csv").read_text("utf-8")
    result = vaporlab_json("import", "-", "--sample", 'Br"F3', input=table, cwd=tmp_path)
    assert result["normal_boiling_point"]["value"] == pytest.approx(398.90, abs=0.02)
    [(stored,)] = rows(tmp_path / "lab.db", "SELECT rig FROM runs")
    assert [spec.options.unit for spec in parse_rig(stored).instruments.values()] == ["°C", "mmHg"]
    assert "--sample NAME" in vaporlab("import", "-", input=table, cwd=tmp_path, status=2).stderr


def test_no_unit_is_guessed(tmp_path):
    with pytest.raises(InputError, match="has no unit"):
        typed_run(tmp_path, "T,p/kPa\n60,51.9\n")
    assert typed_run(tmp_path, "T,p/kPa\n60,51.9\n", units={"temperature": "degC"})
