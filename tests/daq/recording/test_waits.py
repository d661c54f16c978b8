"""No wait is without a reason, a limit and a way out."""

import math

import pytest

from tests.daq.recording.looking import activity, alerts, next_point, told, work_until


def test_a_wait_for_a_dead_instrument_is_overdue_and_take_now_ends_it(begin):
    trial = begin("ebulliometry, seldom polled")
    work_until(trial, "Waiting for equilibrium")
    trial.fault("manometer", "silence", math.inf)
    trial.wait(100)
    assert "Overdue: Waiting for equilibrium" in alerts(trial)
    assert "manometer: no reply" in told(trial)
    trial.command("hurry")
    point = next_point(trial)
    assert "forced" in point["flags"]
    assert not point["used"]


def test_take_now_ends_the_wait_for_a_setpoint_that_is_refused(begin):
    trial = begin("ebulliometry")
    work_until(trial, "Waiting for equilibrium")
    trial.fault("manometer", "panel_limits", math.inf, (10e3, 41e3))
    next_point(trial)
    trial.wait(60)
    assert "Overdue: Waiting for the manometer" in alerts(trial)
    trial.command("hurry")
    assert next_point(trial)["flags"] == ["forced"]


def test_a_prompt_that_nobody_answers_is_overdue_until_it_is_answered(begin):
    trial = begin("lowering")
    trial.wait(1850)
    assert "Overdue: Waiting for the operator for 30 min" in alerts(trial)
    trial.answer()
    trial.wait(1)
    assert not trial.shown.alerts


def test_a_bridge_that_takes_20_s_gives_points_at_the_default_interval(begin):
    changes = {
        "instruments__thermometer__interval": "1s",
        "instruments__thermometer__timeout": "30s",
    }
    trial = begin("ebulliometry, seldom polled", **changes)
    trial.fault("thermometer", "slow_reply", math.inf, 20)
    next_point(trial)
    assert next_point(trial)["flags"] == []


@pytest.mark.parametrize("share", [0.04, -0.04])
def test_a_meter_that_does_not_read_zero_holds_nothing_up_and_flags_its_point(begin, share):
    trial = begin("transpiration, weighed")
    trial.fault("flow", "zero_offset", math.inf, share * 50e-6 / 60)
    point = next_point(trial)
    assert point["flags"] == ["flow_zero"]
    assert point["carrier"]["u"] / point["carrier"]["value"] > 0.035


def test_a_valve_that_will_not_shut_is_overdue(begin):
    trial = begin("transpiration, weighed")
    work_until(trial, "Collecting")
    trial.fault("flow", "local_mode", math.inf)
    trial.wait(150)
    assert "Overdue: Waiting for the flow" in alerts(trial)
    assert "flow" in activity(trial)
