"""Sequences that deserve a name. A trial holds the recorder to every promise as it goes."""

from daq import reduce_run
from tests.daq.recording.stateful.trial import Trial


def work_until(trial, activity):
    assert trial.work(300, lambda: trial.shown.progress and activity in trial.shown.progress.text)


def first_point(trial):
    assert trial.work(300, lambda: trial.viewer.state.points)
    return reduce_run(trial.computer.database).data["points"][0]


def test_the_screen_stops_saying_safe_when_the_run_is_continued():
    with Trial("static") as trial:
        trial.run_away()
        trial.wait(20)
        assert "safe state" in trial.shown.progress.text
        trial.mend()
        assert trial.shown.status == "recording"
        assert "safe" not in trial.shown.progress.text


def test_a_controller_that_flaps_during_an_alarm_adds_few_events_and_stays_safe():
    with Trial("ebulliometry", 16) as trial:
        trial.work(13)
        trial.run_away()
        trial.wait(3)
        trial.flap("manometer", "garbage")
        assert trial.tally["checked: repeats of a fault are counted"] == 1


def test_a_change_on_the_panel_during_a_fault_is_alerted():
    with Trial("ebulliometry") as trial:
        trial.wait(5)
        trial.fault("manometer", "silence", 8)
        trial.fault("manometer", "panel_setpoint")
        trial.wait(30)
        assert trial.apparatus.simulated.control_state("manometer") == (40e3, True)
        assert any("not as it had been set" in alert for alert in trial.shown.alerts)


def test_a_temperature_that_moves_while_self_heating_is_measured_flags_the_point():
    with Trial("ebulliometry") as trial:
        work_until(trial, "self-heating")
        trial.apparatus.simulated.operate({"task": "set_pressure", "values": {"pressure": 45e3}})
        assert first_point(trial)["flags"] == ["unsteady"]


def test_the_uncertainty_covers_a_valve_that_opened_between_two_distant_readings():
    with Trial("transpiration, weighed", 807) as trial:
        trial.work(90)
        trial.slow_down("flow", 0.3, 70)
        trial.work(35)
        trial.mend()
        trial.conclude()
        assert trial.tally["checked: a point lies on the true curve"] == 2


def test_a_collection_that_was_cut_to_no_time_at_all_is_listed_and_not_used():
    with Trial("transpiration, weighed") as trial:
        trial.work(300, lambda: trial.shown.prompt and trial.shown.prompt.task == "fit_trap")
        trial.fault("flow", "silence", 1e6)
        trial.wait(20)
        trial.command("hurry")
        trial.insist()
        details = trial.viewer.state.points[1].details
        assert details["start"] == details["stop"]
        assert not first_point(trial)["used"]


def test_a_run_that_is_killed_as_its_disk_fails_can_be_resumed():
    with Trial("static", 160) as trial:
        trial.work(60)
        trial.break_the_disk("database is locked")
        trial.work(1.7)
        trial.kill("acted")
        trial.resume()
        assert trial.shown.status == "recording"


def test_a_run_that_goes_on_while_it_cannot_save_is_not_shown_as_held():
    with Trial("static") as trial:
        trial.run_away()
        trial.wait(20)
        trial.break_the_disk("database is locked")
        trial.apparatus.simulated.operate(
            {"task": "set_temperature", "values": {"temperature": 204.0}}
        )
        trial.wait(10)
        assert "unsaved" in trial.command("continue")
        trial.wait(5)
        assert trial.apparatus.simulated.control_state("bath").setpoint > 205
        assert not any("held" in alert for alert in trial.shown.alerts)


def test_a_recorder_that_dies_as_it_leaves_an_alarm_is_not_shown_as_safe():
    with Trial("ebulliometry by eye", 56) as trial:
        trial.work(90)
        trial.run_away()
        trial.work(22)
        trial.kill("answered")
        trial.wait(5)
        trial.resume()
        trial.command("pause")
        trial.kill("answered")
        assert trial.apparatus.simulated.control_state("controller").setpoint > 30e3
        assert "NOT safe" in trial.shown.alerts[0]


def test_a_freeze_is_seen_though_an_approach_is_among_the_last_readings():
    with Trial("open ebulliometry, typed", 10) as trial:
        trial.wait(3.0)
        trial.steer(0)
        trial.work(60)
        trial.run_away()
        trial.work(35.0)
        trial.run_away()
        trial.work(1.7)
        trial.freeze("controller", 1e6)
        trial.work(170.0)
        assert any("controller: it is frozen" in alert for alert in trial.shown.alerts)
