import math
import sqlite3
from contextlib import closing
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq import read_channel
from daq.store import extremes
from daq.store.columns import BLOCK
from daq.store.database import WritableDatabase
from daq.store.locks import FileLock
from daq.store.log_reader import LogReader
from daq.store.log_writer import LARGEST_BATCH
from drivers import Quality, Reading
from reduction import InputError
from tests.daq.support import open_log_writer, rows


def test_the_database_is_durable_and_has_the_promised_columns(finished):
    assert rows(finished, "PRAGMA journal_mode") == [("wal",)]
    writable = WritableDatabase(finished)
    with writable.transaction() as db:
        assert db.execute("PRAGMA synchronous").fetchone() == (2,)
    writable.close()
    columns = {row[1] for row in rows(finished, "PRAGMA table_info(readings)")}
    assert columns >= {"run_id", "seq", "time", "channel", "value", "unit", "quality", "raw"}
    [(raw, value)] = rows(finished, "SELECT raw, value FROM readings WHERE unit = '1' LIMIT 1")
    assert float(raw.rstrip(b"BLH\r\n")) == value


@pytest.mark.parametrize(
    "sql", ["UPDATE raw_readings SET value = 1", "DELETE FROM events", "UPDATE runs SET rig = ''"]
)
def test_nothing_logged_can_be_changed(finished, sql):
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        rows(finished, sql)


def test_a_file_that_is_not_ours_or_is_newer_is_refused_untouched(finished, tmp_path):
    rows(finished, "PRAGMA user_version = 99")
    foreign, text = tmp_path / "other.db", tmp_path / "notes.txt"
    with closing(sqlite3.connect(foreign)) as connection:
        connection.executescript("PRAGMA journal_mode = WAL; CREATE TABLE readings (x)")
    text.write_text("my notes\n" * 200)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for path, message in [(finished, "Upgrade"), (foreign, "not a vap"), (text, "not a vap")]:
        for opener in (WritableDatabase, LogReader):
            with pytest.raises(InputError, match=message):
                opener(path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@given(st.integers(1, 2_000_000), st.integers(0, 2_000_000), st.sampled_from([1, 120]))
def test_blocks_cover_a_span_exactly_once(first, length, at_least):
    reached = first - 1
    for level, start, stop in extremes.cover(first, first + length, at_least):
        assert start * extremes.SIZES[level] == reached
        reached = stop * extremes.SIZES[level]
    assert reached == first + length


def test_one_spike_survives_summarizing_and_a_bad_reading_does_not(tmp_path):
    with open_log_writer(tmp_path / "lab.db") as (log, clock, _):
        log.reading("rare", Reading(b"", 7.0, "Pa"))
        for n in range(40_000):
            clock.advance(n, hurry=True)
            quality = Quality.OVERRANGE if n == 999 else Quality.GOOD
            value = {12_345: 50.0, 999: 9.9e37}.get(n, 1.0)
            log.reading("p", Reading(b"", value, "Pa", quality))
    with LogReader(tmp_path / "lab.db") as log:
        bins = log.extremes("p", 1, 40_001, start=0, step=4000)
        assert [(index, high) for index, _, high, _ in bins if high > 1] == [(3, 50.0)]
        assert log.seq_at(12_345.5) == 12_347
        latest = log.latest(12_347)
        assert (latest["p"].value, latest["rare"].value) == (50.0, 7.0)


def test_a_lock_has_one_holder_and_asking_creates_nothing(tmp_path):
    path = tmp_path / "side" / "a.lock"
    assert not FileLock(path).is_taken()
    assert not path.parent.exists()
    with FileLock(path).held(0):
        assert FileLock(path).is_taken()
        with pytest.raises(sqlite3.OperationalError):
            FileLock(path).acquire(0)
    assert not FileLock(path).is_taken()


def test_a_channel_reads_into_arrays_in_one_unit_with_nan_for_what_is_not_good(tmp_path):
    said = [(1.0, "kPa"), (2.0, "kPa"), (3.0, "kPa"), (40.0, "hPa")]
    with open_log_writer(tmp_path / "lab.db") as (log, clock, _):
        for second, (value, unit) in enumerate(said):
            clock.jump(second)
            log.reading("gauge", Reading(b"", value, unit))
            log.reading("other", Reading(b"", 9.0, "K"))
        log.reading("gauge", Reading(b"", 5.0, "hPa", Quality.OVERRANGE))
        log.reading("gauge", Reading(b"?", None, "", Quality.INVALID))
        log.suspect("gauge", 3, 4)
    _, _, time, value, unit = read_channel(tmp_path / "lab.db", "gauge")
    assert (time.tolist(), unit) == ([0, 1, 2, 3, 3, 3], "kPa")
    assert value.tolist() == pytest.approx([1, math.nan, 3, 4, math.nan, math.nan], nan_ok=True)
    with pytest.raises(InputError, match="It has: gauge, other"):
        read_channel(tmp_path / "lab.db", "gage")


def test_a_flood_of_readings_never_gets_far_ahead_of_the_commits(tmp_path):
    with open_log_writer(tmp_path / "lab.db") as (log, _, _):
        for _ in range(5 * LARGEST_BATCH):
            log.reading("gauge", Reading(b"", 1.0, "Pa"))
            assert log.waiting <= 2 * LARGEST_BATCH


def test_the_arrays_hold_what_the_view_holds_with_or_without_their_cache(tmp_path):
    database, random = tmp_path / "lab.db", Random(1)
    with open_log_writer(database) as (log, clock, _):
        for number in range(2 * BLOCK + 77):
            clock.jump(number / 3)
            quality = Quality.GOOD if number % 11 else Quality.UNSTABLE
            log.reading(random.choice("ab"), Reading(b"", random.gauss(0, 1e5), "Pa", quality))
        log.suspect("a", BLOCK - 9, BLOCK + 9)
    good = "iif(quality = 'good', value, NULL)"
    expected = rows(
        database, f"SELECT seq, time, elapsed, {good} FROM readings WHERE channel = 'a'"
    )
    for cached in (4, 0):
        assert rows(database, "SELECT count(*) FROM columns") == [(cached,)]
        np.testing.assert_array_equal(
            np.array(read_channel(database, "a")[:4]).T, np.array(expected, float)
        )
        rows(database, "DELETE FROM columns")
