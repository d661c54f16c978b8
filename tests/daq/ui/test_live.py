import re

import pytest

from daq import reduce_run
from daq.actions.viewing import open_viewer
from daq.ui import dashboard
from daq.ui.app import Workbench
from daq.ui.live import LiveScreen
from tests.daq.auditing import unattended_rig
from tests.daq.by_hand import by_hand, typed_rig
from tests.daq.support import events, recording, rig_text, short_rig, simulated
from tests.daq.ui.piloting import fill, piloted, screen_text, shown, until


def live(database):
    return Workbench(LiveScreen(database, None)).run_test(size=(80, 24), notifications=True)


@piloted
@pytest.mark.slow
async def test_a_live_run_takes_typed_entries_and_lets_a_typo_be_amended(tmp_path):
    database = tmp_path / "lab.db"
    with recording(simulated(database, short_rig(sample__name="[bold]x[/"), manual=True)):
        async with live(database) as pilot:
            await shown(pilot, "simulator shows")
            hint = list(events(database, "prompt")[-1]["hint"].values())
            await fill(pilot, "999,5", *hint[1:])
            await shown(pilot, "was expected")
            await pilot.press("down")
            await fill(pilot, *hint[:-1])
            await shown(pilot, "mmHg, corrected")
            await fill(pilot, "31,0")
            await shown(pilot, "1/4 steps")
            await shown(pilot, "simulator shows")
            await pilot.press("escape")
            await shown(pilot, " 1  72.")
            assert "[bold]x[/" in screen_text(pilot.app)
            await pilot.press("enter")
            await shown(pilot, "thermometer readings")
            await pilot.press("e")
            await shown(pilot, "Amend entry 2")
            await pilot.press(*["enter"] * 4)
            await fill(pilot, hint[-1], "read the wrong thermometer")
            await until(pilot, lambda: events(database, "entry")[-1]["reason"])
    first, amended = (e for e in events(database, "entry") if e["prompt"] == 2)
    assert (first["typed"]["temperature"], list(amended["typed"].values())) == ("31,0", hint)
    pressure = reduce_run(database).data["points"][0]["pressure"]["value"]
    assert pressure == pytest.approx(amended["outcome"], abs=2)


@piloted
@pytest.mark.slow
async def test_the_keys_steer_the_plan(tmp_path):
    database = tmp_path / "lab.db"
    rig = unattended_rig(
        equilibrium__window="1h", plan__pressures=["400mmHg", "760mmHg", "900mmHg"]
    )
    with recording(simulated(database, rig, speed=10)):
        async with live(database) as pilot:
            await shown(pilot, "window full in")
            await pilot.press("p")
            await shown(pilot, "‖ paused")
            await pilot.press("p")
            await shown(pilot, "● recording")
            await pilot.press("v")
            await fill(pilot, "9000")
            await shown(pilot, "is outside instruments.controller.limits")
            await fill(pilot, "450,5")
            await until(pilot, lambda: len(events(database, "step_started")) == 2)
            await pilot.press("r")
            await shown(pilot, "0/4 steps")
            await pilot.press("t")
            await shown(pilot, "1/4 steps")
            await pilot.press("a")
            await fill(pilot, "1bar")
            await shown(pilot, "1/5 steps")
            await pilot.press("s", "down", "enter")
            await shown(pilot, "─ 750.062 mmHg ─")
            await pilot.press("n")
            await fill(pilot, "[/] \x1b[31mred")
            await shown(pilot, "Note: [/] ")
            assert "\x1b" not in screen_text(pilot.app)
            await pilot.press("x", "enter")
            assert not events(database, "ended")
            await pilot.press("x", "down", "enter")
            await shown(pilot, "■ stopped")
    steps = [
        round(step["values"]["pressure"] / 133.322387, 1)
        for step in events(database, "step_started")
    ]
    assert steps == [400, 450.5, 450.5, 750.1]
    assert [point["flags"] for point in events(database, "point")] == [["forced"]]


@piloted
async def test_an_alarm_shows_on_every_screen_and_a_display_error_touches_no_run(
    tmp_path, monkeypatch
):
    database = tmp_path / "lab.db"
    rig = unattended_rig(alarms=[{"channel": "thermometer", "above": "50degC"}])
    with recording(simulated(database, rig)):
        async with live(database) as pilot:
            await shown(pilot, "⚠ ALARM: thermometer reads")
            await pilot.press("enter")
            await shown(pilot, "REVIEW")
            await shown(pilot, "⚠ ALARM: thermometer reads")
            monkeypatch.setattr(dashboard, "strip_chart", lambda *_: 1 / 0)
            await pilot.press("q")
            await shown(pilot, "Display error")
            await pilot.press("question_mark")
            await shown(pilot, "Skip this step")
            await pilot.press("escape", "q")
        with open_viewer(database) as viewer:
            assert viewer.snapshot().is_live


@piloted
async def test_the_space_bar_times_a_soap_film(tmp_path):
    rig = rig_text("transpiration", instruments__flow={"driver": "soap-film", "volume": "10mL"})
    with recording(simulated(tmp_path / "lab.db", rig, manual=True)):
        async with live(tmp_path / "lab.db") as pilot:
            await shown(pilot, "Space: start, stop")
            await pilot.press("space")
            await shown(pilot, "timing…")
            await pilot.press("space")
            assert float(pilot.app.focused.value) > 0
            await fill(pilot, "60,0", "22")
            await until(pilot, lambda: events(tmp_path / "lab.db", "entry")[-1]["typed"])
    assert events(tmp_path / "lab.db", "entry")[-1]["outcome"] == pytest.approx(10e-6 / 60)


@piloted
async def test_t_marks_a_point_and_review_adds_one(tmp_path):
    with by_hand(tmp_path, typed_rig()) as hand:
        async with live(hand.database) as pilot:
            await shown(pilot, "Ready")
            await pilot.press("t")
            await fill(pilot, "30,00", "16.23")
            await until(pilot, lambda: events(hand.database, "point"))
            await until(pilot, lambda: isinstance(pilot.app.screen, LiveScreen))
            await pilot.press("enter")
            await shown(pilot, "REVIEW")
            await pilot.press("a")
            await fill(pilot, "0:00:00", "0:00:01", "40.00", "24.63")
            await until(pilot, lambda: len(events(hand.database, "point")) == 2)
    assert [point["pressure"]["value"] for point in hand.points] == pytest.approx([16230, 24630])


@piloted
async def test_v_gives_a_setpoint_and_a_reference_boilers_temperature_is_shown(tmp_path):
    boiler = {"driver": "keysight-34401a", "port": "COM21", "reference_liquid": "water"}
    rig = unattended_rig(
        plan=None, instruments__manometer=boiler | {"calibration": {"type": "cvd", "r0": "100ohm"}}
    )
    with recording(simulated(tmp_path / "lab.db", rig, speed=50)):
        async with live(tmp_path / "lab.db") as pilot:
            await shown(pilot, "teady")
            await pilot.press("v")
            await fill(pilot, "47415.78Pa")
            await until(pilot, lambda: re.search(r"(79\.9|80\.0)\d+ °C", screen_text(pilot.app)))
    assert events(tmp_path / "lab.db", "set_by_hand")[0]["value"] == pytest.approx(47415.78)
