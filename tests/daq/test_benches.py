"""Ordinary benches, as their rig files stand, against the simulator."""

import shlex
from importlib.resources import files

import pytest

from daq import Settings, reduce_run
from daq.actions.amendments import amend
from daq.actions.viewing import open_viewer
from tests.daq.rehearsing import rehearse
from tests.daq.support import events, started, vaporlab, vaporlab_json

AT_25 = {"at": (298.15,)}


def example(name):
    return (files("daq") / "examples" / "rigs" / f"{name}.toml").read_text(encoding="utf-8")


def covers(found, true, largest_u):
    return abs(found["value"] - true) < 2.5 * found["u"] and found["u"] < largest_u


@pytest.mark.parametrize(
    ("name", "handbook", "points"), [("isoteniscope", 353.9, 8), ("twin-ebulliometer", 383.75, 5)]
)
def test_a_bench_gives_the_boiling_point_of_its_own_compound(tmp_path, name, handbook, points):
    truth = rehearse(tmp_path / "a.db", example(name)).truth
    result = reduce_run(tmp_path / "a.db").data
    assert truth["normal_boiling_point"] == pytest.approx(handbook, abs=0.05)
    assert covers(result["normal_boiling_point"], truth["normal_boiling_point"], 0.02)
    assert covers(result["enthalpy_at_boiling_point"], truth["enthalpy"], 50)
    assert [point["flags"] for point in result["points"]] == [[]] * points


@pytest.fixture(scope="module")
def heated_gauge(tmp_path_factory):
    database = tmp_path_factory.mktemp("heated") / "a.db"
    return database, rehearse(database, example("heated-gauge")).truth


def test_a_heated_gauge_in_volts_gives_the_pressure_and_enthalpy_of_naphthalene(heated_gauge):
    database, truth = heated_gauge
    result = reduce_run(database, settings=Settings(**AT_25)).data
    pascals = [point["pressure"]["value"] for point in result["points"]]
    assert (pascals[0], pascals[-1]) == pytest.approx((0.8, 45), rel=0.04)
    assert covers(result["at"][0]["pressure"], truth["pressure"], 0.1)
    assert covers(result["at"][0]["enthalpy"], truth["enthalpy"], 200)


@pytest.mark.parametrize("key", ["zero", "heated"])
def test_its_enthalpy_is_wrong_if_a_correction_is_left_out(heated_gauge, key):
    database, truth = heated_gauge
    lines = example("heated-gauge").splitlines()
    without = "\n".join(line for line in lines if not line.startswith(f"{key} ="))
    [found] = reduce_run(database, settings=Settings(rig=without, **AT_25)).data["at"]
    assert abs(found["enthalpy"]["value"] - truth["enthalpy"]) > 2.8 * found["enthalpy"]["u"]


def test_peak_areas_and_their_calibration_come_after_a_soap_film_run(tmp_path):
    database = tmp_path / "a.db"
    simulated = rehearse(database, example("soap-film"), leaves_the_masses=True)
    assert len(events(database, "deferred")) == 8
    with open_viewer(database) as viewer:
        viewer.snapshot()
        for prompt in reversed([p for p in viewer.state.prompts.values() if p.can_wait]):
            amend(viewer, prompt, simulated.operate(prompt.data()), "", confirmed=True)
    rows = [f"{mass},{area}" for mass, area in simulated.gc_calibration]
    (tmp_path / "gc.csv").write_text("\n".join(["mass ratio,area ratio", *rows]))
    vaporlab("enter", database, "--gc-calibration", tmp_path / "gc.csv")
    found = reduce_run(database).data["reference"]
    assert covers(found["pressure"], simulated.truth["pressure"], 0.15)
    assert covers(found["enthalpy"], simulated.truth["enthalpy"], 300)


MANOSTAT = """
method = "ebulliometry"
sample = { name = "unheard of" }
equilibrium = { window = "20s", AUTO }
simulation = { boiling_point = "333K", lag = "2s" }
[instruments.thermometer]
driver = "typed"
unit = "degF"
stem = { immersed_to = "0degC", liquid = "mercury" }
[instruments.manometer]
driver = "druck-pace"
port = "COM1"
interval = "4s"
limits = ["30kPa", "110kPa"]
safe = "off"
"""


@pytest.mark.parametrize("auto_mark", ["false", "true"])
def test_with_no_plan_the_operator_sets_a_controller_within_its_limits(tmp_path, auto_mark):
    simulated = rehearse(tmp_path / "a.db", MANOSTAT.replace("AUTO", f"auto_mark = {auto_mark}"))
    result = reduce_run(tmp_path / "a.db", settings=Settings(model="clausius-clapeyron")).data
    setpoints = [each["value"] for each in events(tmp_path / "a.db", "set_by_hand")]
    assert len(result["points"]) >= len(setpoints) == 8
    assert 30e3 < min(setpoints) < 101325 < max(setpoints) < 110e3
    assert simulated.truth["normal_boiling_point"] == pytest.approx(333)
    assert covers(result["normal_boiling_point"], 333, 0.05)


OPEN_TUBE = """
method = "static"
sample = { name = "ethanol" }
[instruments]
thermometer = { driver = "typed", unit = "ohm", calibration = { type = "cvd", r0 = "100ohm" } }
manometer = { driver = "typed", unit = "mbar", reference = "barometer", zero = true }
barometer = { driver = "typed", unit = "hPa" }
"""


def test_with_no_plan_the_operator_has_the_zero_checked_at_the_end_too(tmp_path):
    truth = rehearse(tmp_path / "a.db", OPEN_TUBE).truth
    result = reduce_run(tmp_path / "a.db").data
    assert len(events(tmp_path / "a.db", "zero")) == 2
    assert not any("zero" in flag for point in result["points"] for flag in point["flags"])
    assert covers(result["normal_boiling_point"], truth["normal_boiling_point"], 0.02)


WEIGHED = """
method = "transpiration"
sample = { name = "decane", formula = "C10H22", delta_cp = "fit" }
simulation = { exact = true, lag = "2s" }
mass = { source = "balance", repeatability = "0.02mg", buoyancy = { density = "730kg/m3" } }
[instruments]
bath = { driver = "typed", unit = "degC" }
barometer = { driver = "typed", unit = "hPa" }
saturator_gauge = { driver = "typed", unit = "Pa", reference = "barometer" }
balance = { driver = "typed", unit = "g" }
[instruments.flow]
driver = "typed"
unit = "mL/min"
reference_temperature = "0degC"
reference_pressure = "1atm"
"""


def test_a_typed_balance_and_flow_meter_give_the_pressure_of_decane(tmp_path):
    truth = rehearse(tmp_path / "a.db", WEIGHED).truth
    found = reduce_run(tmp_path / "a.db").data["reference"]
    assert truth["pressure"] == pytest.approx(182, rel=0.03)
    assert covers(found["pressure"], truth["pressure"], 1.5)


MIXTURE = """
method = "static"
sample = { name = "benzene + toluene" }
equilibrium = { window = "10s" }
cell = { volume = "30cm3", dead_volume = "5cm3", dead_temperature = "330K" }
[[components]]
name = "benzene"
formula = "C6H6"
source = "weighed"
repeatability = "0.1mg"
liquid_volume = "91.1cm3/mol"
buoyancy = { density = "876kg/m3" }
[[components]]
name = "toluene"
source = "level"
repeatability = "0.001mL"
liquid_volume = "108.6cm3/mol"
[instruments]
thermometer = { driver = "typed", unit = "degC" }
manometer = { driver = "typed", unit = "kPa" }
[plan]
temperatures = ["313.15K"]
charges = [
  ["50mmol", "0mmol"], ["50mmol", "10mmol"], ["50mmol", "25mmol"], ["50mmol", "50mmol"],
  ["50mmol", "100mmol"], ["0mmol", "50mmol"], ["10mmol", "50mmol"],
]
"""


def test_other_compounds_mix_by_raoults_law(tmp_path):
    simulated = rehearse(tmp_path / "a.db", MIXTURE)
    points = reduce_run(tmp_path / "a.db").data["points"]
    pascals = [point["pressure"]["value"] for point in points]
    assert any("ideal solution" in sentence for sentence in simulated.assumptions)
    assert (max(pascals), min(pascals)) == pytest.approx((24370, 7890), rel=0.005)
    assert sorted(pascals)[3] == pytest.approx((24370 + 7890) / 2, rel=0.02)


LOWERING = """
method = "lowering"
sample = { name = "naphthalene in benzene" }
equilibrium = { window = "10s" }
cell = { volume = "30cm3", dead_volume = "5cm3", dead_temperature = "330K" }
[[components]]
name = "naphthalene"
formula = "C10H8"
source = "weighed"
repeatability = "0.1mg"
[[components]]
name = "benzene"
source = "level"
repeatability = "0.001mL"
liquid_volume = "89.4cm3/mol"
[instruments]
thermometer = { driver = "typed", unit = "degC" }
manometer = { driver = "typed", unit = "kPa" }
differential = { driver = "typed", unit = "Pa" }
[plan]
analysis = "raoult"
temperatures = ["298.15K"]
charges = [["100mmol", "100mmol"]]
"""


def test_another_solute_has_its_ideal_solubility(tmp_path):
    simulated = rehearse(tmp_path / "a.db", LOWERING)
    lowering = simulated.true_value("differential") / simulated.true_value("manometer")
    assert simulated.truth["solubility"] == pytest.approx(0.30, abs=0.01)
    assert lowering == pytest.approx(simulated.truth["solubility"], rel=0.03)


@pytest.mark.slow
def test_simulate_says_what_it_assumes_and_marks_a_run_in_another_process(tmp_path):
    (tmp_path / "rig.toml").write_text(example("isoteniscope"), encoding="utf-8")
    said = ""
    with (
        started("simulate", "rig.toml", cwd=tmp_path) as simulator,
        started("run", "rig.toml", "--headless", cwd=tmp_path),
    ):
        for line in simulator.stdout:
            said += line
            if "is done" in line:
                break
        stop = shlex.split(line.split("`")[1])
        vaporlab(*stop[1:], cwd=tmp_path)
    assert "Wagner" in said
    assert "normal boiling point is 353.8" in said
    found = vaporlab_json("reduce", "lab.db", cwd=tmp_path)["normal_boiling_point"]
    assert found["value"] == pytest.approx(353.89, abs=0.02)
