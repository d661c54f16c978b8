"""What a copy of the database file holds without its -wal."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest

from daq.actions.viewing import open_viewer
from daq.runs import unsaved
from daq.store import checkpoints
from daq.store.backup import back_up
from daq.store.database import WritableDatabase
from daq.store.log_reader import LogReader
from drivers import Reading
from reduction import InputError
from tests.daq.support import (
    eventually,
    open_log_writer,
    recording,
    rows,
    short_rig,
    simulated,
    vaporlab,
)

NOTE = "INSERT INTO events VALUES (NULL, 1, 9999, 0, 9999, 'note', '{\"text\": \"late\"}')"


def alone(database, sql):
    with closing(sqlite3.connect(f"{database.as_uri()}?immutable=1", uri=True)) as connection:
        return connection.execute(sql).fetchall()


@contextmanager
def long_reader(database):
    with closing(sqlite3.connect(database, isolation_level=None)) as other:
        other.execute("BEGIN")
        other.execute("SELECT count(*) FROM events").fetchall()
        yield


@pytest.mark.parametrize("kind", ["point", "entry", "alarm"])
def test_what_matters_is_in_the_file_itself_once_it_is_committed(tmp_path, kind):
    with open_log_writer(database := tmp_path / "lab.db") as (log, _, _):
        log.commit()
        log.reading("p", Reading(b"", 1.0, "Pa"))
        log.event(kind, {})
        assert log.commit()
        assert alone(database, "SELECT kind, seq FROM events") == [(kind, 1)]
        assert alone(database, "SELECT value FROM readings") == [(1.0,)]


def test_the_file_itself_is_never_a_minute_behind_even_if_the_readings_stop(tmp_path):
    with open_log_writer(database := tmp_path / "lab.db") as (log, clock, _):
        for second in range(0, 300, 4):
            clock.jump(second)
            if second < 200:
                log.reading("p", Reading(b"", 1.0, "Pa"))
            log.commit()
            with log._commits:  # no checkpoint is half done
                [(held,)] = alone(database, "SELECT count(*) FROM readings")
            assert held >= min(second - 30, 200) / 4


@pytest.mark.slow
def test_a_reader_in_the_way_is_an_alert_during_the_run_and_after_it(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoints, "GRACE", 0.0)
    monkeypatch.setattr(unsaved, "LARGE_WAL", 1000)
    database = tmp_path / "lab.db"
    with ExitStack() as outlasting:
        with recording(simulated(database, short_rig(), speed=20)), open_viewer(database) as viewer:
            outlasting.enter_context(long_reader(database))
            eventually(lambda: "alone is incomplete" in " ".join(viewer.snapshot().alerts))
            assert any("lab.db-wal has grown" in each for each in viewer.snapshot().alerts)
        with open_viewer(database) as viewer:
            assert "alone is incomplete" in viewer.snapshot().alerts[0]
        assert "alone is incomplete" in vaporlab("stop", database, status=1).stderr


def test_looking_at_a_dead_run_makes_its_file_whole_with_others_still_connected(finished):
    with closing(sqlite3.connect(finished, isolation_level=None)) as other:
        other.execute(NOTE)
        assert alone(finished, "SELECT data FROM events WHERE kind = 'note'") == []
        with open_viewer(finished) as viewer:
            assert viewer.snapshot().alerts == []
        assert len(alone(finished, "SELECT data FROM events WHERE kind = 'note'")) == 1


def test_no_database_is_made_beside_an_orphaned_wal_and_the_advice_saves_its_rows(finished):
    crash = "import os, sqlite3, sys; c = sqlite3.connect(sys.argv[1]); c.execute(sys.argv[2]); "
    subprocess.run(
        [sys.executable, "-c", f"{crash}c.commit(); os._exit(0)", finished, NOTE], check=True
    )
    moved, wal = finished.rename(finished.with_name("moved.db")), Path(f"{finished}-wal")
    held, other = wal.read_bytes(), shutil.copyfile(moved, finished.with_name("other.db"))
    for attempt in (WritableDatabase, LogReader, lambda path: back_up(other, path)):
        with pytest.raises(InputError, match="holds the newest rows"):
            attempt(finished)
    assert (finished.exists(), wal.read_bytes()) == (False, held)
    moved.rename(finished)
    assert len(rows(finished, "SELECT data FROM events WHERE kind = 'note'")) == 1
