import pytest

from daq.ui.app import Workbench
from tests.daq.support import events, recording, rig_text, short_rig, simulated
from tests.daq.ui.piloting import fill, piloted, screen_text, shown


@piloted
async def test_a_live_run_takes_typed_entries_and_shows_the_point(tmp_path):
    database = tmp_path / "lab.db"
    with recording(simulated(database, short_rig(sample__name="[bold]x[/"), manual=True)):
        async with Workbench(database).run_test(size=(80, 24)) as pilot:
            await shown(pilot, "simulator shows")
            hint = list(events(database, "prompt")[-1]["hint"].values())
            await fill(pilot, "999,5", *hint[1:])
            await shown(pilot, "was expected")
            await pilot.press("down")
            await fill(pilot, *hint)
            await shown(pilot, "Step 2/4: 300 mmHg")
            await shown(pilot, "simulator shows")
            await pilot.press("escape")
            await shown(pilot, "No fit")
            assert " 1  72." in screen_text(pilot.app)
            assert "[bold]x[/" in screen_text(pilot.app)
    assert list(events(database, "entry")[1]["typed"].values()) == hint
    assert events(database, "point")[0]["entries"] == {"manometer": 2}


@piloted
async def test_the_space_bar_times_a_soap_film(tmp_path):
    meter = {"driver": "soap-film", "volume": "10mL"}
    rig = rig_text("transpiration", instruments__flow=meter)
    with recording(simulated(tmp_path / "lab.db", rig, manual=True)):
        async with Workbench(tmp_path / "lab.db").run_test(size=(80, 24)) as pilot:
            await shown(pilot, "Space: start, stop")
            await pilot.press("space")
            await shown(pilot, "timing…")
            await pilot.press("space")
            assert float(pilot.app.focused.value) > 0
            await fill(pilot, "60,0", "22")
            await shown(pilot, "Collecting: ")
    assert events(tmp_path / "lab.db", "entry")[-1]["outcome"] == pytest.approx(10e-6 / 60)
