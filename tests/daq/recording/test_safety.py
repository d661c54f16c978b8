import json
import re
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest

from daq import reduce_run
from daq.actions.jobs import Job
from daq.actions.recorder_process import recorder_for
from daq.actions.viewing import open_viewer
from daq.errors import OperationError
from daq.methods.rig_files import parse_rig
from daq.recording.checking import check, make_safe
from daq.rig.rewiring import with_ports
from daq.runs.mailbox import send
from reduction import InputError
from simulators import SimulatedRig
from tests.daq.auditing import unattended_rig
from tests.daq.support import (
    events,
    eventually,
    record,
    recording,
    rig_text,
    simulated,
    started,
    vaporlab,
    vaporlab_json,
)

SAFE = {"instrument": "controller", "value": 100e3}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"plan__pressures": ["3bar"]}, "is outside instruments.controller.limits"),
        ({"instruments__controller__safe": None}, "add safe"),
        ({"instruments__controller__safe": "3bar"}, "safe: it lies outside"),
        ({"instruments__barometer__limits": ["1Pa", "2Pa"]}, "takes no setpoint"),
        ({"alarms": [{"channel": "termometer"}]}, "Did you mean 'thermometer'?"),
        ({"alarms": [{"channel": "thermometer", "above": "2bar"}]}, "not a unit of temperature"),
        ({"safety__command": ["page.BAT", "{message}"]}, "batch file"),
    ],
)
def test_an_unsafe_rig_is_refused(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_rig(unattended_rig(**changes))


def test_an_alarm_brings_the_safe_state_and_runs_its_command_with_the_text_as_data(tmp_path):
    database, told = tmp_path / "lab.db", tmp_path / "told.json"
    script = (
        f"import json, sys; open({str(told)!r}, 'a').write(json.dumps([sys.argv[1:], input()]))"
    )
    name = '$(touch x); "a" & b'
    rig = unattended_rig(
        sample__name=name,
        plan__pressures=["760mmHg", "1500mmHg"],
        alarms=[{"channel": "thermometer", "above": "130degC"}],
        safety__command=[sys.executable, "-c", script, "{message}"],
    )
    with recording(simulated(database, rig)), open_viewer(database) as viewer:
        eventually(lambda: viewer.snapshot().status == "alarm")
        with pytest.raises(InputError, match="still stands: thermometer reads"):
            send(database, 1, "continue")
        eventually(lambda: events(database, "setpoint")[-1] == SAFE)
        logged = viewer.snapshot().seq
        eventually(lambda: viewer.snapshot().seq > logged)
        said = eventually(lambda: told.exists() and told.read_text())
    [argument], line = json.loads(said)
    assert argument == line
    assert f"{name}: thermometer reads" in line
    assert len(reduce_run(database).data["points"]) == 1
    assert "An alarm would run this command" in vaporlab("resume", database, status=2).stderr
    assert told.read_text() == said


def test_losing_a_guarding_sensor_holds_the_run_until_it_is_continued(tmp_path):
    database = tmp_path / "lab.db"
    rig = unattended_rig(
        alarms=[{"channel": "thermometer", "lost_after": "5s"}],
        simulation__faults=[
            {"instrument": "thermometer", "kind": "overload", "at": "9s", "duration": "6s"}
        ],
    )
    with recording(simulated(database, rig)), open_viewer(database) as viewer:
        assert "no good reading" in eventually(lambda: events(database, "alarm"))[0]["message"]
        eventually(lambda: viewer.snapshot().present.get("thermometer"))
        assert events(database, "setpoint")[-1] == SAFE
        vaporlab("resume", database)
        eventually(lambda: viewer.snapshot().status == "finished")
    assert len(events(database, "point")) == 2


@pytest.mark.slow
def test_a_controller_that_cannot_be_made_safe_is_reported(tmp_path):
    fault = {"instrument": "controller", "kind": "garbage", "at": "30s", "duration": "1d"}
    database = record(
        tmp_path / "lab.db", unattended_rig(plan__pressures=["1bar"], simulation__faults=[fault])
    )
    assert "NOT in the safe state: controller" in vaporlab_json("status", database)["alerts"][0]


@contextmanager
def bench(folder):
    """Emulators in real time, and a rig file that names them."""
    start = time.monotonic()
    rig = SimulatedRig(
        parse_rig(unattended_rig()).in_si(), 1, lambda: 50 * (time.monotonic() - start)
    )
    with ExitStack() as stack:
        ports = {
            f"instruments__{n}__port": stack.enter_context(rig.serve(n, None)).port
            for n in rig.emulators
        }
        timeouts = {key.replace("port", "timeout"): "5s" for key in ports}
        (folder / "rig.toml").write_text(unattended_rig(**ports, **timeouts))
        yield lambda pascals: eventually(lambda: abs(rig.true_value("manometer") - pascals) < 100)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.slow
def test_sigterm_and_the_safe_command_both_make_a_real_rig_safe(tmp_path):
    with bench(tmp_path) as reaches:
        with started("run", "rig.toml", "--headless", cwd=tmp_path) as recorder:
            eventually(lambda: (tmp_path / "lab.db-wal").exists())
            eventually(lambda: events(tmp_path / "lab.db", "setpoint"))
            recorder.terminate()
            assert recorder.wait() == 0
        reaches(100e3)
        assert events(tmp_path / "lab.db", "ended") == [
            {"outcome": "stopped", "reason": "by SIGTERM"}
        ]
        asked = vaporlab("resume", "lab.db", "--headless", cwd=tmp_path, status=2)
        assert "applies its setpoints again: 400 mmHg" in asked.stderr
        with started("resume", "lab.db", "--headless", "--yes", cwd=tmp_path):
            reaches(53329)
            assert (
                "in use by another" in vaporlab("safe", "rig.toml", cwd=tmp_path, status=1).stdout
            )
        assert (
            "controller: set to 750.062 mmHg" in vaporlab("safe", "rig.toml", cwd=tmp_path).stdout
        )
        reaches(100e3)


def test_check_tries_each_instrument_and_says_what_to_fix(tmp_path):
    with bench(tmp_path):
        text = (tmp_path / "rig.toml").read_text()
        assert all(
            each["ok"] for each in vaporlab_json("check", tmp_path / "rig.toml")["instruments"]
        )
        (tmp_path / "rig.toml").write_text(
            re.sub(r"\[instruments.thermometer.calibration\][^[]*", "", text)
        )
        said = vaporlab("check", tmp_path / "rig.toml", status=1).stdout
    assert "FAIL thermometer: it reads a resistance, not a temperature: add a calibration" in said
    assert "ok   barometer: reads 73" in said


@pytest.mark.parametrize(
    ("limits", "words"),
    [((295, 400), "its safe state is 293 K, but"), ((280, 300), "the plan asks for 312 K, but")],
)
def test_safe_and_the_plan_are_held_against_the_controllers_own_limits(tmp_path, limits, words):
    text = rig_text("transpiration", plan__temperatures=["298K", "312K"])
    rig = SimulatedRig(parse_rig(text).in_si(), 1, lambda: 0.0)
    rig.inject("bath", "panel_limits", value=limits)
    with ExitStack() as stack:
        ports = {name: stack.enter_context(rig.serve(name, None)).port for name in rig.emulators}
        served = parse_rig(text := with_ports(text, ports))
        [bath] = [report for report in check(served) if report.instrument == "bath"]
        assert not bath.ok
        assert words in bath.message
        with pytest.raises(OperationError, match=words):
            stack.enter_context(recorder_for(Job(str(tmp_path / "lab.db"), text)))
        assert not rig.orders("bath")
        assert not (tmp_path / "lab.db").exists()


def test_the_safe_command_stops_a_controller_that_refuses_and_says_so():
    text = rig_text("transpiration", instruments__bath__driver="lauda")
    rig = SimulatedRig(parse_rig(text).in_si(), 1, lambda: 0.0)
    rig.inject("bath", "panel_start")
    rig.inject("bath", "panel_limits", value=(295, 400))
    with ExitStack() as stack:
        ports = {name: stack.enter_context(rig.serve(name, None)).port for name in rig.emulators}
        bath, _ = make_safe(parse_rig(with_ports(text, ports)))
    assert not bath.ok
    assert bath.message.startswith("NOT in the safe state: switched off instead")
    assert not rig.control_state("bath").is_running
