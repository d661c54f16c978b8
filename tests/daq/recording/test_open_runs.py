"""Runs with no step left: marks, setpoints by hand, and logs that get roles afterward."""

import math
import sqlite3
import tomllib
from contextlib import closing

import pytest
import tomli_w

from daq import Settings, reduce_run
from daq.actions.amendments import move_window
from daq.actions.marking import add_point
from daq.actions.resuming import consequences
from daq.methods.rig_files import parse_rig
from daq.recording.starting import _require_its_quantity
from daq.rig.conversions import to_si
from reduction.errors import InputError
from simulators.apparatus.ebulliometer import boiling_point
from tests.daq.recording.looking import activity, doing, logged, next_point, work_until
from tests.daq.recording.stateful.rigs import SETUPS
from tests.daq.support import short_rig

TYPED_GAUGE = {"driver": "typed", "unit": "kPa"}
OPEN = "open ebulliometry"
# Unlike a bridge, it gives good readings while the temperature moves.
QUICK = {
    "driver": "keysight-34401a",
    "port": "COM1",
    "calibration": {"type": "cvd", "r0": "100ohm"},
}


def points(trial, **settings):
    return reduce_run(trial.computer.database, settings=Settings(**settings)).data["points"]


def test_a_mark_is_flagged_while_the_rig_moves_and_not_once_it_has_settled(begin):
    trial = begin(OPEN, equilibrium__auto_mark=False, instruments__thermometer=QUICK)
    trial.wait(20)
    trial.steer(0)
    trial.wait(8)
    assert activity(trial).startswith("Not steady")
    trial.mark()
    trial.wait(60)
    assert activity(trial).startswith("Steady")
    trial.mark()
    first, second = points(trial)
    assert (first["flags"], second["flags"]) == (["unsteady"], [])
    assert second["temperature"]["value"] == pytest.approx(boiling_point(40e3), abs=0.01)
    assert trial.shown.status == "recording"


def test_a_ramping_pressure_is_not_steady_though_the_rig_sets_no_limit_on_it(begin):
    equilibrium = {"window": "15s", "drift": "1000K/min", "scatter": "50K"}
    trial = begin(OPEN, equilibrium=equilibrium, instruments__thermometer=QUICK)
    trial.wait(20)
    trial.steer(0)
    trial.wait(10)
    assert trial.operator.mark(trial.rig)["detail"].startswith("manometer")


def test_no_point_is_marked_without_a_reading(begin):
    trial = begin(OPEN, equilibrium__auto_mark=False)
    trial.fault("manometer", "silence", math.inf)
    trial.wait(30)
    assert trial.operator.mark(trial.rig) is None
    assert not logged(trial, "point")


def test_one_point_is_taken_at_each_new_state_even_across_a_kill(begin):
    trial = begin(OPEN)
    trial.wait(3)
    for state in (0, 1, 1, 2):
        trial.steer(state)
        trial.wait(120)
        trial.kill()
        trial.resume()
        trial.wait(5)
    assert [round(p["pressure"]["value"], -2) for p in points(trial)] == [40e3, 44e3, 48e3]


def test_a_setpoint_by_hand_keeps_its_limits_survives_a_kill_and_not_an_alarm(begin):
    trial = begin(OPEN)
    trial.wait(3)
    assert trial.operator.command("set", instrument="manometer", value=2e5) is None
    trial.steer(1)
    trial.wait(5)
    trial.kill()
    assert "330.0" in consequences(trial.viewer, "interrupted")  # mmHg
    trial.fault("manometer", "panel_setpoint")
    trial.resume()
    trial.wait(10)
    assert doing(trial, "manometer") == 44e3
    trial.run_away()
    trial.wait(15)
    assert trial.operator.command("set", instrument="manometer", value=4e4) is None
    trial.mend()
    trial.wait(90)
    assert (trial.shown.status, doing(trial, "manometer")) == ("recording", 30e3)


def test_a_plan_can_stay_open_and_a_mark_leaves_its_step_alone(begin):
    trial = begin("ebulliometry", plan={"pressures": ["40kPa"], "stay_open": True})
    trial.wait(8)
    trial.mark()
    assert trial.shown.steps_done == 0
    assert trial.operator.command("set", instrument="manometer", value=44e3) is None
    next_point(trial)
    trial.wait(30)
    assert (trial.shown.status, trial.shown.steps_done) == ("recording", 1)
    assert trial.operator.command("set", instrument="manometer", value=44e3)


def test_a_collection_by_hand_needs_gas_and_ends_at_the_second_mark(begin):
    trial = begin("open transpiration")
    trial.wait(3)
    assert trial.operator.mark(trial.rig) is None
    trial.steer(0)
    trial.wait(30)
    trial.mark()
    work_until(trial, "Collecting")
    trial.wait(100)
    trial.mark()
    next_point(trial)
    trial.conclude()  # holds the pressure against the simulated truth
    assert points(trial)[0]["flags"] == []


@pytest.fixture
def log(begin):
    """Three states of a boiler, in a run that knows nothing of roles."""
    rig = tomllib.loads(SETUPS[OPEN].text)
    trial = begin(OPEN, equilibrium__auto_mark=False)
    trial.wait(3)
    for state in range(3):
        trial.steer(state)
        trial.wait(100)
    trial.stop()
    rig["equilibrium"]["auto_mark"] = False
    return trial, rig


def test_a_point_can_be_added_over_any_span_after_the_run(log):
    trial, _ = log
    assert add_point(trial.viewer, 170, 200, {}, False)["flags"] == ["added"]
    assert add_point(trial.viewer, 90, 130, {}, False)["flags"] == ["added", "unsteady"]
    assert points(trial)[0]["pressure"]["value"] == pytest.approx(44e3, abs=5)
    with pytest.raises(InputError, match="the log ends"):
        add_point(trial.viewer, 1e4, 2e4, {}, False)


def as_a_log(database, instruments):
    """The same readings, as a run that only logs would have left them."""
    with closing(sqlite3.connect(database)) as db, db:
        for table in ("runs", "channels"):
            db.execute(f"DROP TRIGGER {table}_no_update")
        rig = tomli_w.dumps({"method": "log", "instruments": instruments})
        db.execute("UPDATE runs SET method = 'log', rig = ?", [rig])
        for names in zip(instruments, ("thermometer", "manometer"), strict=True):
            db.execute("UPDATE channels SET name = ? WHERE name = ?", names)


def test_a_log_is_reduced_with_a_rig_that_gives_its_channels_roles(log):
    trial, rig = log
    renamed = dict(zip(("probe", "gauge"), rig["instruments"].values(), strict=True))
    as_a_log(trial.computer.database, renamed)
    channels = reduce_run(trial.computer.database).data["channels"]
    assert channels["gauge"]["lowest"]["value"] < 40.1e3
    found = points(trial, rig=tomli_w.dumps(rig))
    assert [round(p["pressure"]["value"], -2) for p in found] == [40e3, 44e3, 48e3]
    for point in found:
        true = boiling_point(point["pressure"]["value"])
        assert point["temperature"]["value"] == pytest.approx(true, abs=0.02)
    rig["instruments"]["manometer"]["port"] = "COM9"
    with pytest.raises(InputError, match="add logged_as"):
        points(trial, rig=tomli_w.dumps(rig))
    rig["instruments"]["manometer"]["logged_as"] = "gauge"
    assert points(trial, rig=tomli_w.dumps(rig)) == found


def test_a_wired_controller_is_judged_in_place_of_a_typed_channel(begin):
    trial = begin("open ebulliometry, typed", instruments__manometer=TYPED_GAUGE)
    trial.wait(20)
    trial.steer(0)
    trial.wait(6)
    assert trial.operator.mark(trial.rig)["detail"].startswith("controller")


def test_a_mark_takes_the_place_of_a_point_that_was_asking_for_its_reading(begin):
    trial = begin(OPEN, instruments__manometer=TYPED_GAUGE)
    trial.wait(40)
    assert trial.shown.prompt
    trial.mark()
    trial.wait(60)
    assert (trial.shown.prompt, len(trial.viewer.state.points)) == (None, 1)


def test_a_mixture_has_its_zero_checked_at_the_end_and_no_window_may_hold_a_check(begin):
    trial = begin("static", instruments__manometer__zero=True)
    trial.work(900)
    state = trial.viewer.state
    assert (trial.shown.status, len(state.zeros["manometer"])) == ("finished", 2)
    _, since, until = state.shut_off[-1]
    with pytest.raises(InputError, match="shut off"):
        move_window(trial.viewer, 3, since - 20, until, "a test")


def test_a_log_keeps_ohms_as_they_are_but_a_run_that_needs_kelvins_does_not_start():
    meter = {"driver": "keithley-2000", "port": "COM1"}
    rig = parse_rig(tomli_w.dumps({"method": "log", "instruments": {"probe": meter}}))
    assert to_si(rig.instruments["probe"], 108.49, "ohm") == 108.49
    uncalibrated = short_rig(instruments__thermometer={"driver": "fluke-1502a", "port": "COM1"})
    spec = parse_rig(uncalibrated).instruments["thermometer"]
    with pytest.raises(InputError, match="add a calibration"):
        _require_its_quantity(spec, "ohm")
