from daq.ui.app import Workbench
from tests.daq.support import events, recording, short_rig, simulated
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
