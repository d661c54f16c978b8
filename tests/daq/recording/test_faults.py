import math
import time

import pytest

from daq import reduce_run
from daq.actions.recorder_process import recorder_for
from daq.clock import RealClock
from daq.methods.rig_files import parse_rig
from daq.recording.connections import close_all, connections_of
from daq.recording.plausibility import PlausibilityCheck
from drivers import PortError
from reduction import InputError
from simulators import FAULTS, SimulatedRig, serve
from tests.daq.auditing import audit, sent_by_emulators, unattended_rig, witnessed
from tests.daq.support import events, rig_text, rows

VICTIMS = {"overload": "thermometer", "power_cut": "barometer", "other_instrument": "thermometer"}


def suffer(folder, kind, instrument, duration=None):
    duration = duration or ("70s" if kind == "other_instrument" else "8s")
    fault = {"instrument": instrument, "kind": kind, "at": "21s", "duration": duration}
    job = witnessed(folder, unattended_rig(simulation__faults=[fault]))
    with recorder_for(job) as recorder:
        recorder.run()
    return job


@pytest.mark.parametrize("kind", FAULTS)
@pytest.mark.slow
def test_no_fault_gives_a_wrong_reading_that_is_used(tmp_path, kind):
    victim = VICTIMS.get(kind, "manometer")
    job = suffer(tmp_path, kind, victim)
    counts = audit(job)
    assert (counts["wrong"], counts["duplicated"]) == (0, 0)
    for point in reduce_run(job.database).data["points"]:
        celsius = 1685.8 / (7.74853 - math.log10(point["pressure"]["value"] / 133.32237)) - 220.57
        assert point["temperature"]["value"] == pytest.approx(celsius + 273.15, abs=0.02)
    assert events(job.database, "ended") == [{"outcome": "finished", "reason": ""}]
    noticed = events(job.database, "fault") + events(job.database, "suspect")
    overranged = rows(
        job.database, "SELECT DISTINCT channel FROM readings WHERE quality = 'overrange'"
    )
    assert {each["instrument"] for each in noticed} | {name for (name,) in overranged} == {victim}
    # The others were polled every 2 s throughout.
    during = (
        "SELECT count(*) FROM readings WHERE channel = 'controller' AND elapsed BETWEEN 21 AND 41"
    )
    assert rows(job.database, during) == [(10,)]


def test_a_changed_unit_makes_the_span_since_the_last_check_suspect(tmp_path):
    job = suffer(tmp_path, "unit_change", "manometer")
    [doubt] = events(job.database, "suspect")
    first, last = doubt["span"]
    query = (
        "SELECT DISTINCT quality FROM readings WHERE channel = 'manometer' AND seq BETWEEN ? AND ?"
    )
    assert rows(job.database, query, first, last) == [("suspect",)]
    assert events(job.database, "point")[0]["span"][0] > last


@pytest.mark.parametrize(("name", "moves"), [("manometer", True), ("barometer", False)])
def test_only_a_usb_port_is_followed_to_its_new_name(tmp_path, name, moves):
    job = suffer(tmp_path, "replug", name)
    before, *_, after = [
        e["port"] for e in events(job.database, "connected") if e["instrument"] == name
    ]
    assert (before != after) == moves


def test_reconnection_backs_off(tmp_path):
    job = suffer(tmp_path, "garbage", "barometer", "40s")
    attempts = {sent["time"] for sent in sent_by_emulators(job) if sent["fault"]}
    # Waits of 2, 2, 6, 14 and 30 s, where polling would have made twenty.
    assert 3 <= len(attempts) <= 6


def test_range_and_step_limits_catch_a_spike_and_follow_a_true_step():
    changes = {
        "instruments__barometer__plausible": ["900hPa", "1100hPa"],
        "instruments__barometer__max_step": "5hPa",
    }
    check = PlausibilityCheck(parse_rig(rig_text(**changes)).instruments["barometer"])

    def verdict(hectopascals):
        try:
            return check.admit(hectopascals, "hPa") / 100
        except InputError:
            return None

    readings = [1000, 101.3, 1001, 1050, 1002, 1020, 1021]
    assert [verdict(each) for each in readings] == [1000, None, 1001, None, 1002, None, 1021]


class SharedLine:
    """Two flow controllers that both hear every byte, and a record of overlapping requests."""

    def __init__(self, emulators):
        self.emulators, self.overlaps = emulators, 0

    def receive(self, data):
        self.overlaps += data.count(b"\r") > 1
        time.sleep(0.001)
        return b"".join(emulator.receive(data) for emulator in self.emulators)


def test_instruments_on_one_line_take_turns_and_nobody_else_gets_the_line():
    def rig(port):
        second = {"driver": "alicat", "port": port, "address": "B"}
        return parse_rig(
            rig_text("transpiration", instruments__flow__port=port, instruments__purge=second)
        )

    emulators = SimulatedRig(rig("COM1").in_si(), 1, lambda: 0.0).emulators
    line = SharedLine([emulators["flow"], emulators["purge"]])
    with serve(line) as endpoint:
        ours, theirs = (connections_of(rig(endpoint.port), RealClock(), str) for _ in range(2))
        pair = [ours["flow"], ours["purge"]]
        for connection in pair:
            connection.submit(connection.connect).result()
        line.overlaps = 0
        reads = [each.submit(each.instrument.read) for _ in range(20) for each in pair]
        assert [read.result().raw[:1] for read in reads] == [b"A", b"B"] * 20
        with pytest.raises(PortError, match="in use by another vaporlab"):
            theirs["flow"].connect()
        close_all(ours)
        close_all(theirs)
    assert line.overlaps == 0
