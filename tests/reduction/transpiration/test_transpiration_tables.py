"""Tables as users write them, through the command."""

import json

import pytest
from typer.testing import CliRunner

from daq.cli.tables import commands
from reduction.errors import InputError
from tests.reduction.transpiration.test_fluorobenzenes import TABLES

SAMPLE, METER = "--molar-mass 128.174g/mol", "--meter-temperature 23degC"
GIVEN = f"{SAMPLE} {METER} --ambient-pressure 1bar"
PLAIN = "T/K,m/mg,V/L\n310,5,2\n320,12,2\n330,27,2"
WET = 49.392  # Pa: 5 mg in 2 L of wet gas at 23 °C and 1 bar


def run(*arguments):
    return CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False).stdout


@pytest.fixture
def reduce(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gc.csv").write_text("mass_ratio,area_ratio\n0.4,0.9\n1,2.1\n1.5,3.1")

    def reduce(table, options):
        (tmp_path / "run.csv").write_text(table, encoding="utf-8")
        return json.loads(run("transpiration", "run.csv", "--json", *options.split()))

    return reduce


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (PLAIN, GIVEN),
        ("t/°C;m/g;flow/(L/h);t/min\n37;0,005;4;30\n47;0,012;2;60", GIVEN),
        (
            "T,m,flow,time\n310,5,4,30\n320,12,2,60",
            f"{GIVEN} --temperature-unit K --mass-unit mg --flow-unit L/h --time-unit min",
        ),
        ("T/K,m/mg,V/L,time\n310,5,2,09:30\n320,12,2,11:00", GIVEN),
        ("T/K,m/mg,V/L,T_meter/°C,p_amb/hPa\n310,5,2,23,1000\n320,12,2,21,990", SAMPLE),
        (
            "T/K,sample_area,standard_area,standard_mass/mg,V/L\n310,11,10,10,2\n320,25,10,10,2",
            f"{GIVEN} --gc-calibration gc.csv",
        ),
    ],
)
def test_every_layout_gives_the_worked_example(reduce, table, options):
    first = reduce(table, f"{options} --meter wet")["points"][0]
    assert first["pressure"]["value"] == pytest.approx(WET, abs=5e-4)
    assert (first["mass"]["value"], first["flags"]) == (pytest.approx(5e-6), [])


def test_a_peak_beyond_the_calibration_is_flagged(reduce):
    table = "T/K,area,a_std,m_std/mg,V/L\n310,11,10,10,2\n320,45,10,10,2"
    data = reduce(table, f"{GIVEN} --gc-calibration gc.csv")
    assert [p["flags"] for p in data["points"]] == [[], ["beyond_calibration"]]


def test_what_was_not_given_is_shown_as_assumed(reduce):
    data = reduce(PLAIN, f"{SAMPLE} {METER}")
    assumed = " ".join(w["message"] for w in data["warnings"] if w["code"] == "assumed")
    for flag in ("--meter wet", "--ambient-pressure", "--delta-cp", "--heat-capacity", "--trap-"):
        assert flag in assumed
    assert data["reference"]["delta_cp_origin"] == "assumed"
    text = run("transpiration", "run.csv", *f"{SAMPLE} {METER}".split())
    for part in ("dry, assumed", "101325 Pa, assumed", "0 J/(mol K), assumed"):
        assert part in text
    full = reduce(PLAIN, f"{GIVEN} --meter dry --trap-pressure 0Pa --heat-capacity 166J/mol/K")
    assert "assumed" not in [w["code"] for w in full["warnings"]]


def test_the_errors_of_two_options_are_independent(reduce):
    options = f"{SAMPLE} --meter-temperature 300(3)K --trap-pressure 1.0(5)Pa --dalton dilute"
    p = reduce("T/K,m/mg,V/L\n310,5,2\n320,12,2", options)["points"][0]["pressure"]
    assert p["u"] ** 2 == pytest.approx((0.01 * (p["value"] - 1)) ** 2 + 0.5**2)


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (PLAIN, SAMPLE, "--meter-temperature"),
        (PLAIN, METER, "--formula"),
        (PLAIN, f"{GIVEN} --formula C10H8", "either --formula"),
        (PLAIN, f"{METER} --molar-mass 128kg/mol", "check its unit"),
        (PLAIN, f"{GIVEN} --delta-cp fit --heat-capacity 166J/mol/K", "keep one"),
        (PLAIN, f"{GIVEN} --model antoine --delta-cp fit", "has no ΔCp"),
        (PLAIN, f"{GIVEN} --trap-pressure 1atm", "not below the total"),
        (PLAIN, f"{GIVEN} --trap-temperature 243degC", "not colder"),
        (PLAIN.replace("12,2", "12,0"), GIVEN, "line 3: the volume is 0"),
        (PLAIN.replace("V/L", "flow/(L/h)"), GIVEN, "time/min"),
        ("T/K,m/mg,V/L,Ta/K\n310,5,2,295", GIVEN, "both a column"),
    ],
)
def test_a_mistake_is_named(reduce, table, options, cause):
    with pytest.raises(InputError, match=cause):
        reduce(table, options)


def test_fit_takes_the_papers_pressures_to_its_enthalpy():
    table = TABLES / "2-chloro-fluorobenzene.csv"
    data = json.loads(run("fit", table, "--delta-cp=-56.8(7.4)J/mol/K", "--json"))
    assert data["reference"]["enthalpy"]["value"] == pytest.approx(44000, abs=300)
    assert data["reference"]["delta_cp"] == {"value": -56.8, "u": 7.4, "unit": "J/(mol K)"}
    assert "Enthalpy of sublimation" in run("fit", table, "--phase", "crystal")
