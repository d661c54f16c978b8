"""An entry counts against an alarm even where nothing is waited for after it."""

from tests.daq.support import events, eventually, recording, rig_text, simulated


def test_the_last_entry_of_a_plan_raises_its_alarm(tmp_path):
    rig = rig_text(
        instruments__thermometer={
            "driver": "mueller-bridge",
            "calibration": {"type": "cvd", "r0": "25ohm"},
        },
        instruments__barometer=None,
        instruments__manometer__column__reference="vacuum",
        instruments__manometer__column__barometer_level=None,
        alarms=[{"channel": "manometer", "above": "50mmHg"}],
        plan__pressures=["100mmHg"],
    )
    database = tmp_path / "lab.db"
    with recording(simulated(database, rig)):
        eventually(lambda: events(database, "alarm") or events(database, "ended"))
    [alarm] = events(database, "alarm")
    assert "above 50 mmHg" in alarm["message"]
