import math
import re
import shlex
import shutil
from importlib import resources
from pathlib import Path

import pytest
from textual.widgets import Input, OptionList

from daq.actions.outputs import write_output
from daq.export import export_result
from daq.ui.app import Workbench
from daq.ui.home import HomeScreen
from reduction.errors import InputError
from tests import paths
from tests.daq.commands import TABLE_COMMANDS, result_commands, run_for_result
from tests.daq.support import vaporlab, vaporlab_json
from tests.daq.ui.piloting import piloted, shown, until

ADJUST = "adjust 31.1(5)kJ/mol --temperature 355.7K"
DELTA_CP = "--delta-cp=-54.4(7.0)J/mol/K"
DOCS = paths.DOCS / "enthalpy.md"


@pytest.fixture(autouse=True)
def _among_the_examples(tmp_path, monkeypatch):
    shutil.copytree(resources.files("daq") / "examples" / "enthalpy", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def produced(line):
    return run_for_result(["enthalpy", *line.split()])


def data(line):
    return produced(line).result.to_json()


def test_the_command_prints_json_in_si():
    found = vaporlab_json("enthalpy", "kovats", "kovats.csv", "--at", 900, "--at", 1300)
    assert found["equation"]["parameters"]["slope"]["unit"] == "J/mol"
    values = [each["enthalpy"]["value"] for each in found["at"]]
    assert values == pytest.approx([8478 + 40.35 * 900, 8478 + 40.35 * 1300], abs=7)
    assert [warning["code"] for warning in found["warnings"]] == ["extrapolation"]


def test_an_unknown_pair_is_bad_input():
    assert "ortho Cl-Cl" in vaporlab("enthalpy", "additivity", "1-Cl,2-Cl", status=2).stderr


@pytest.mark.parametrize(
    ("phase", "delta_cp"),
    [("", -(10.58 + 0.26 * 159.1)), ("--phase crystal", -(0.75 + 0.15 * 159.1))],
)
def test_a_heat_capacity_gives_delta_cp_by_chickos(phase, delta_cp):
    found = data(f"{ADJUST} --heat-capacity 159.1J/mol/K {phase}")
    change = delta_cp * (298.15 - 355.7)
    assert found["enthalpy"]["value"] == pytest.approx(31100 + change)
    assert found["enthalpy"]["u"] == pytest.approx(math.hypot(500, 0.3 * change))
    assert [warning["code"] for warning in found["warnings"]] == ["assumed"]


def test_people_get_their_own_unit_and_temperature():
    line = "adjust 10.0(1)kcal/mol --temperature 25degC --to 75degC --delta-cp=-10cal/mol/K"
    assert produced(line).result.headline == "ΔH(348.15 K) = 9.50(10) kcal/mol"


def test_a_form_does_not_take_an_enthalpy_for_a_path():
    commands = result_commands()
    assert [commands[name][0].is_path for name in ("enthalpy adjust", "enthalpy mean")] == [
        False,
        True,
    ]


def test_the_readers_options_reach_an_optional_table():
    Path("own.csv").write_text("which;measured\n1-F,2-Cl;44,0\n", encoding="utf-8")
    options = "--column compound=which --enthalpy-column measured --enthalpy-unit kJ/mol"
    [point] = data(f"additivity --table own.csv {options}")["points"]
    assert point["residual"]["value"] == pytest.approx(-100)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (ADJUST, "ΔCp is missing"),
        (f"{ADJUST} {DELTA_CP} --heat-capacity 159J/mol/K", "keep one"),
        (f"{ADJUST} {DELTA_CP} --phase crystal", "both or neither"),
        (f"{ADJUST} {DELTA_CP} --to 2000K", "after the adjustment"),
        (f"{ADJUST} --delta-cp=-1e300J/mol/K", "too large"),
        (f"adjust 31.1 --temperature 355.7K {DELTA_CP}", "has no unit"),
        (f"mean difluorobenzenes.csv {DELTA_CP}", "no temperatures"),
        ("mean difluorobenzenes.csv --significance nan", "probability"),
        ("kovats kovats.csv --at 1e300", "no Kovats index"),
        ("kovats kovats.csv --weights stated", "no uncertainty"),
        ("additivity", "name a compound"),
        ("additivity 1-F --refit", "--table"),
        ("additivity --table kovats.csv", "line 5: '1-Fluoro-3-methylbenzene'"),
    ],
)
def test_mistakes_name_their_cause(line, message):
    with pytest.raises(InputError, match=message):
        produced(line)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (f"{ADJUST} {DELTA_CP}", "34.23(64)"),
        ("mean difluorobenzenes.csv", "36.77(23)"),
        ("kovats kovats.csv", "0.9913"),
        ("additivity 1-F,2-Cl --table fluorobenzenes.csv", "44.10(50)"),
    ],
)
def test_each_command_has_its_report_and_its_export(line, expected):
    made = produced(line)
    write_output(made, Path("report.html"))
    page = Path("report.html").read_text(encoding="utf-8")
    assert expected in page
    assert "<svg" in page
    exported = export_result(made.result, "points", "points.csv").read_text(encoding="utf-8")
    assert "enthalpy/(J/mol)" in exported


def test_the_documented_commands_run_and_can_be_repeated():
    text = DOCS.read_text(encoding="utf-8").replace("\\\n", "").replace("examples/enthalpy/", "")
    lines = re.findall("^vaporlab (enthalpy .*)", text, re.MULTILINE)
    assert len(lines) >= 4
    for line in lines:
        made = run_for_result(shlex.split(line))
        assert run_for_result(shlex.split(made.command)[1:]).result == made.result


FORMS = {
    "adjust": (
        {"enthalpy": "31.1(5) kJ/mol", "temperature": "355.7 K", "delta-cp": "-54.4 J/mol/K"},
        "34.23(50) kJ/mol",
    ),
    "mean": ({"table": "difluorobenzenes.csv"}, "determinations disagree for 1"),
    "kovats": ({"table": "kovats.csv", "at": "900"}, "R² = 0.9913"),
    "additivity": ({"compounds": "1-F,2-Cl; 1,4-difluorobenzene"}, "35.90(50)"),
}


@pytest.mark.parametrize("command", FORMS)
@piloted
async def test_each_command_opens_from_the_table_menu(command):
    typed, expected = FORMS[command]
    async with Workbench(HomeScreen(Path("lab.db"), TABLE_COMMANDS)).run_test(
        size=(120, 40)
    ) as pilot:
        await shown(pilot, "No runs yet")
        await pilot.press("t")
        await shown(pilot, f"enthalpy {command}")
        menu = pilot.app.screen.query_one(OptionList)
        menu.highlighted = list(result_commands()).index(f"enthalpy {command}")
        await pilot.press("enter")
        await until(pilot, lambda: isinstance(pilot.app.focused, Input))
        fields = {field.name: field for field in pilot.app.screen.query(Input)}
        for name, text in typed.items():
            fields[name].value = text
        await pilot.press("enter")
        await shown(pilot, expected)
