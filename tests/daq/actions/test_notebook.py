from importlib import resources

import pytest

from daq import reduce_run
from daq.actions.notebook import import_notebook
from daq.actions.viewing import open_viewer
from daq.methods.rig_files import parse_rig
from reduction import InputError
from reduction.tables import TableFile
from tests.daq.support import rig_text, rows, vaporlab, vaporlab_json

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
