import json
import os
import shutil
import signal
import sqlite3
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from daq import reduce_run
from daq.actions.jobs import launch
from daq.actions.recorder_process import recorder_for
from daq.actions.viewing import open_viewer
from daq.clock import SteppedClock
from daq.errors import OperationError
from daq.runs.mailbox import read_health
from daq.store import location, log_writer
from daq.store.log_reader import LogReader
from drivers import Reading
from tests.benchmarks.soak import passes, soak
from tests.daq.support import (
    events,
    eventually,
    open_log_writer,
    record,
    recording,
    rig_text,
    rows,
    short_rig,
    simulated,
    started,
    vaporlab,
    vaporlab_json,
)

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@posix
@pytest.mark.slow
def test_a_short_soak_loses_nothing_and_trusts_nothing_wrong(tmp_path):
    report = soak(tmp_path, hours=2, kills=2, seed=1, fault_interval="25min")
    assert passes(report, hours=2, kills=2), report
    assert report["faults logged"] > 0


@pytest.mark.slow
def test_a_killed_recorder_shows_as_dead_and_resume_retakes_the_point(tmp_path):
    database = tmp_path / "lab.db"
    launch(simulated(database, short_rig(), speed=60))
    eventually(lambda: len(events(database, "step_started")) >= 2)
    assert "already has a recorder" in vaporlab("resume", database, status=1).stderr
    os.kill(read_health(database, 1)["pid"], getattr(signal, "SIGKILL", signal.SIGTERM))
    with open_viewer(database) as viewer:
        eventually(lambda: viewer.snapshot().status == "interrupted")
    assert "recorder is dead" in vaporlab_json("status", database)["alerts"][0]
    before, interrupted = (
        rows(database, "SELECT * FROM readings"),
        len(events(database, "point")) + 1,
    )

    result = vaporlab_json("resume", database, "--headless", "--speed", "max")
    assert result["normal_boiling_point"]["value"] == pytest.approx(398.90, abs=0.03)
    assert rows(database, "SELECT * FROM readings")[: len(before)] == before
    assert [event["step"] for event in events(database, "point")] == [1, 2, 3, 4]
    assert [event["step"] for event in events(database, "step_started")].count(interrupted) == 2
    assert events(database, "resumed")[0]["gap"] == pytest.approx(60, abs=1)
    assert "nothing to resume" in vaporlab("resume", database, status=2).stderr


@posix
def test_a_run_outlives_its_terminal_and_is_backed_up_and_stopped_whole(tmp_path):
    database = tmp_path / "lab.db"
    with started("demo", "--follow", "--speed", "20", "--db", database) as recorder:
        recorder.stdout.readline()
        recorder.stdout.close()
        recorder.send_signal(signal.SIGHUP)
        seen = vaporlab_json("status", database)
        assert (seen["state"], seen["pid"]) == ("recording", recorder.pid)
        eventually(lambda: rows(database, "SELECT max(seq) FROM readings")[0][0] > seen["readings"])
        vaporlab("backup", database, tmp_path / "copy.db")
        assert "exists" in vaporlab("backup", database, database, status=2).stderr
        with open_viewer(database), open_viewer(database):
            assert "has stopped" in vaporlab("stop", database).stdout
            shutil.copyfile(database, tmp_path / "alone.db")
        assert recorder.wait() == 0
    logged, copied = (
        rows(tmp_path / name, "SELECT * FROM readings") for name in ("lab.db", "copy.db")
    )
    assert copied == logged[: len(copied)] != []
    assert rows(tmp_path / "alone.db", "SELECT * FROM readings") == logged


def test_a_read_only_archive_opens_and_is_left_as_it_is(finished, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: False)  # Root may write anywhere.
    before = finished.read_bytes()
    with LogReader(finished):
        assert len(reduce_run(finished).data["points"]) == 6
        assert list(finished.parent.iterdir()) == [finished]
    assert finished.read_bytes() == before


def test_a_locked_database_raises_an_alarm_and_the_readings_wait(tmp_path):
    database = tmp_path / "lab.db"
    with recording(simulated(database, short_rig(), speed=20)), open_viewer(database) as viewer:
        with closing(sqlite3.connect(database, timeout=10)) as other:
            other.execute("BEGIN IMMEDIATE")
            eventually(lambda: viewer.snapshot().store_trouble)
            assert "readings wait in memory" in viewer.snapshot().alerts[0]
        eventually(lambda: events(database, "store_recovered"))
    assert events(database, "store_recovered")[0] == {"dropped": 0}
    times = [
        t for (t,) in rows(database, "SELECT elapsed FROM readings WHERE channel = 'barometer'")
    ]
    assert times == pytest.approx([5.0 * n for n in range(len(times))], abs=1e-3)


def limit_pages(writable, count):
    with writable.transaction() as db:
        db.execute(f"PRAGMA max_page_count = {count}")


def test_on_a_full_disk_the_buffer_is_bounded_and_its_overflow_is_logged(tmp_path, monkeypatch):
    monkeypatch.setattr(log_writer, "BUFFER_LIMIT", 50)
    with open_log_writer(tmp_path / "lab.db") as (log, _, writable):
        limit_pages(writable, 1)
        kept = [log.reading("p", Reading(b"x" * 5000, n, "Pa")) for n in range(60)]
        assert not log.commit()
        assert "disk is full" in log.trouble
        limit_pages(writable, 10**6)
    assert kept == [*range(1, 51), *[None] * 10]
    assert rows(tmp_path / "lab.db", "SELECT count(*) FROM readings") == [(50,)]
    assert events(tmp_path / "lab.db", "store_recovered") == [{"dropped": 10}]


def test_what_can_never_be_committed_is_rescued_to_another_file(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))

    def run_into_a_full_disk():
        with open_log_writer(tmp_path / "lab.db") as (log, _, writable):
            limit_pages(writable, 1)
            log.reading("p", Reading(b"x" * 5000, 1.5, "Pa"))

    with pytest.raises(OperationError, match="1 readings that it lacks are in"):
        run_into_a_full_disk()
    [rescued] = tmp_path.glob("*.jsonl")
    assert json.loads(rescued.read_text().splitlines()[0])["value"] == 1.5


def test_a_step_of_the_wall_clock_disturbs_neither_order_nor_integrals(tmp_path, monkeypatch):
    rig = rig_text("transpiration", plan={"temperatures": ["319K"], "flows": ["20mL/min"]})
    [steady] = reduce_run(record(tmp_path / "steady.db", rig)).data["points"]
    middle = events(tmp_path / "steady.db", "point")[0]["details"]["start"] + 60
    wall = SteppedClock.wall
    monkeypatch.setattr(SteppedClock, "wall", lambda c: wall(c) - 3600 * (c.monotonic() > middle))
    [stepped] = reduce_run(record(tmp_path / "stepped.db", rig)).data["points"]
    assert stepped["pressure"] == steady["pressure"]
    times, ages = zip(
        *rows(tmp_path / "stepped.db", "SELECT time, elapsed FROM readings ORDER BY seq"),
        strict=True,
    )
    assert list(ages) == sorted(ages)
    assert list(times) != sorted(times)


@posix
def test_a_share_or_a_synced_folder_gets_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(
        location, "mounts", lambda: [("/", "ext4"), ("/net", "cifs"), ("/net/usb", "vfat")]
    )
    assert "network share" in location.hazard(Path("/net/lab/lab.db"))
    assert location.hazard(Path("/net/usb/lab.db")) is None
    (tmp_path / "OneDrive - Lab").mkdir()
    database = record(tmp_path / "OneDrive - Lab" / "lab.db", short_rig(plan__pressures=["1bar"]))
    assert "synced folder" in events(database, "warning")[0]["message"]


@pytest.mark.slow
def test_resuming_waits_for_an_instrument_that_is_out(tmp_path):
    fault = {"instrument": "barometer", "kind": "garbage", "at": "30s", "duration": "3min"}
    rig = short_rig(
        plan__pressures=["1bar"], simulation__faults=[fault], instruments__barometer__timeout="0.3s"
    )
    job = simulated(tmp_path / "lab.db", rig)
    with recorder_for(job) as recorder:
        recorder.stop("at once")
        recorder.run()
    with recorder_for(replace(job, resume=1)) as recorder:
        recorder.run()
    assert events(job.database, "fault")[0]["instrument"] == "barometer"
    assert events(job.database, "ended")[-1]["outcome"] == "finished"
