"""What "good" and "saved" promise."""

import math

import pytest

from tests.daq.recording.looking import activity, alerts, logged, next_point, work_until
from tests.daq.support import rows


def frozen_after_a_point(begin):
    trial = begin("transpiration, typed", equilibrium__window="1min")
    next_point(trial)
    trial.fault("thermometer", "freeze", math.inf)
    return trial


def test_a_frozen_channel_is_never_steady_and_satisfies_no_guard(begin):
    trial = frozen_after_a_point(begin)
    trial.work(100)
    assert len(trial.viewer.state.points) == 1
    assert "thermometer, which guards the rig, has been frozen" in alerts(trial)
    trial.kill()
    trial.resume()
    trial.wait(10)
    assert trial.command("continue") is None
    assert "frozen" in [channel.quality for channel in trial.shown.channels]


def test_a_point_that_is_forced_on_a_frozen_channel_is_flagged(begin):
    trial = frozen_after_a_point(begin)
    trial.work(15)
    trial.command("hurry")
    trial.work(2)
    trial.command("hurry")
    assert {"forced", "frozen"} <= set(next_point(trial)["flags"])


def test_a_freeze_before_the_scatter_is_known_flags_the_point_that_rests_on_it(begin):
    quick = {
        "driver": "keysight-34401a",
        "port": "COM1",
        "calibration": {"type": "cvd", "r0": "100ohm"},
    }
    trial = begin("ebulliometry", equilibrium__window="30s", instruments__thermometer=quick)
    trial.wait(28)
    trial.fault("manometer", "freeze", math.inf)
    assert next_point(trial)["flags"] == []
    assert next_point(trial)["flags"] == ["standstill"]
    assert "frozen" not in alerts(trial)


def test_a_gap_in_the_barometer_flags_a_collection(begin):
    trial = begin("transpiration, typed", collection__target_mass="10mg")
    work_until(trial, "Collecting")
    trial.fault("barometer", "silence", 12)
    assert "gap" in next_point(trial)["flags"]


def test_a_sleep_is_an_event_and_flags_the_point(begin):
    trial = begin("ebulliometry", equilibrium__window="100s", equilibrium__drift="1K/min")
    work_until(trial, "Waiting for equilibrium")
    trial.wait(40)
    trial.sleep(20)
    assert logged(trial, "stalled") == [{"seconds": pytest.approx(20, abs=2)}]
    assert "gap" in next_point(trial)["flags"]


@pytest.mark.parametrize("name", ["transpiration, weighed", "transpiration, typed"])
@pytest.mark.parametrize("cause", ["kill", "change", "skip"])
def test_a_collection_that_is_broken_off_is_taken_again_with_a_fresh_trap(begin, name, cause):
    trial = begin(name)
    work_until(trial, "Collecting")
    trial.wait(5)
    if cause == "kill":
        trial.kill()
        trial.resume()
    else:
        trial.command(cause)
    next_point(trial)
    next_point(trial)
    assert sum("fresh" in prompt["text"] for prompt in logged(trial, "prompt")) == 1
    trial.conclude()  # holds each pressure against the simulated truth


def test_a_fault_stays_in_the_alerts_until_a_good_reading(begin):
    trial = begin("static")
    trial.work(10)
    trial.fault("bulb_thermometer", "silence", 8)
    trial.apparatus.inject("bulb_thermometer", "overload", 60)
    trial.wait(45)
    assert len([e for e in logged(trial, "connected") if e["instrument"] == "bulb_thermometer"]) > 1
    assert "bulb_thermometer: no reply" in alerts(trial)
    trial.wait(30)
    assert "bulb_thermometer" not in alerts(trial)


@pytest.mark.parametrize("is_recording", [True, False])
def test_an_amended_entry_takes_the_place_of_the_first_among_the_readings(begin, is_recording):
    trial = begin("transpiration, typed")
    assert trial.work(600, lambda: trial.shown.prompt and trial.shown.prompt.task == "mass")
    number = trial.shown.prompt.number
    trial.answer(mistake=2)
    if not is_recording:
        trial.stop()
    trial.amend()
    query = "SELECT value, quality FROM readings WHERE channel = 'mass.mass' ORDER BY seq"
    right = float(trial.operator.accepted[number]["mass"])
    assert rows(trial.computer.database, query) == [(2 * right, "suspect"), (right, "good")]


def test_an_amended_entry_reaches_the_recorder(begin):
    trial = begin("ebulliometry by eye")
    assert trial.work(60, lambda: trial.shown.prompt and trial.shown.prompt.task == "read")
    trial.answer(mistake=1.2, insists=True)
    trial.wait(1)
    assert trial.command("continue") is None
    trial.oracle.check = lambda shown: None  # It expects a new reading, not a corrected one.
    trial.amend()
    assert trial.command("continue")


def test_an_entry_that_cannot_be_committed_is_not_called_accepted(begin):
    trial = begin("ebulliometry by eye")
    assert trial.work(60, lambda: trial.shown.prompt)
    prompt = trial.shown.prompt
    trial.break_the_disk("database is locked")
    typed = trial.operator.carry_out(prompt)
    reply = trial.operator.command("enter", prompt=prompt.number, typed=typed, confirmed=True)
    assert "NOT saved" in reply["unsaved"]


def test_a_gauge_that_flaps_for_hours_adds_a_few_events(begin):
    trial = begin("transpiration, typed")
    before = len(trial.viewer.log.event_rows())
    for _ in range(300):
        trial.fault("barometer", "garbage", 4)
        trial.computer.scheduler.sleep(24)
    trial.wait(1)
    assert len(trial.viewer.log.event_rows()) - before < 40
    assert "barometer: it keeps failing" in alerts(trial)
    trial.wait(620)
    assert "barometer" not in alerts(trial) + activity(trial)
    assert logged(trial, "calmed")[0]["count"] >= 300


def test_an_instrument_that_gives_only_overloads_is_an_alert(begin):
    trial = begin("static")
    trial.apparatus.inject("bulb_thermometer", "overload", 30)
    trial.wait(20)
    assert "bulb_thermometer: its last reading is overrange" in alerts(trial)
    trial.wait(20)
    assert not trial.shown.alerts


def test_the_recorders_own_checks_are_no_gap(begin):
    trial = begin(
        "transpiration, weighed", instruments__bath__interval="0.4s", collection__target_mass="30mg"
    )
    trial.fault("bath", "slow_reply", math.inf, 0.1)
    assert next_point(trial)["flags"] == []
