"""A database that is taken from its recorder, and rows that it could not take."""

import json
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import pytest

from daq import reduce_run
from daq.actions.jobs import launch
from daq.actions.recovering import recover
from daq.actions.viewing import open_viewer
from daq.clock import SteppedClock
from daq.errors import OperationError
from daq.runs.mailbox import request_stop, send
from daq.runs.overview import find_run, overview
from daq.store import displacement, opening, safekeeping
from daq.store.backup import back_up
from daq.store.database import WritableDatabase, insert_run
from daq.store.locks import side_folder
from daq.store.log_writer import LogWriter
from daq.store.whereabouts import has_recorder, left_behind, notes
from drivers import Reading
from reduction import InputError
from tests.daq.auditing import unattended_rig
from tests.daq.support import (
    events,
    eventually,
    recording,
    rows,
    short_rig,
    simulated,
    vaporlab,
    vaporlab_json,
)

LAST = """import sqlite3, sys
print(*sqlite3.connect(sys.argv[1]).execute("SELECT max(seq) FROM readings").fetchone())"""
posix = pytest.mark.skipif(sys.platform == "win32", reason="an open file cannot be moved there")


@pytest.fixture
def database(tmp_path, monkeypatch):
    for name in ("lab", "temp"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temp"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temp"))
    monkeypatch.setattr(displacement, "SETTLING", 0.1)
    monkeypatch.setattr(opening, "_RECORDER_FIRST", 0.1)
    return tmp_path / "lab" / "lab.db"


class Counting:
    """Logs the readings 1, 2, 3…, each with a note, and marks every third as suspect."""

    def __init__(self, database, run_id=None):
        self.clock, self.writable, self.count = SteppedClock(None), WritableDatabase(database), 0
        if run_id is None:
            with self.writable.transaction() as db:
                run_id = insert_run(
                    db, self.clock.wall(), "ebulliometry", "x", unattended_rig(), None
                )
        self.log = LogWriter(self.writable, run_id, self.clock)

    def add(self, count=3):
        for _ in range(count):
            self.count += 1
            self.clock.jump(self.count / 10)
            seq = self.log.reading(f"c{self.count}", Reading(b"\xff\r", self.count, "Pa"))
            if self.count % 3 == 0:
                self.log.suspect(f"c{self.count}", seq, seq)
            self.log.event("note", {"text": str(self.count)})
        return self.log.commit(0.01)

    def close(self):
        with closing(self.writable):
            self.log.close(patience=0)

    def fail_to_close(self):
        with pytest.raises(OperationError, match="vaporlab recover") as raised:
            self.close()
        return str(raised.value)


def assert_counts(database, count, run=1):
    query = "SELECT seq, channel, value, quality, raw FROM readings WHERE run_id = ?"
    assert rows(database, query, run) == [
        (n, f"c{n}", n, "good" if n % 3 else "suspect", b"\xff\r") for n in range(1, count + 1)
    ]
    query = "SELECT data FROM events WHERE run_id = ? AND kind = 'note' ORDER BY id"
    notes = [json.loads(data)["text"] for (data,) in rows(database, query, run)]
    assert notes == [str(n) for n in range(1, count + 1)]
    assert rows(database, "SELECT count(*) FROM suspect_spans WHERE run_id = ?", run) == [
        (count // 3,)
    ]
    assert rows(database, "PRAGMA integrity_check") == [("ok",)]


def copy_of(path, name):
    """By another process: closing the file in this one would drop SQLite's locks on it."""
    subprocess.run(["cp", path, target := path.parent.parent / name], check=True)
    return target


def another_database(database):
    other = Counting(path := database.parent.parent / "other.db")
    other.add(1)
    other.close()
    return path


def renamed(database):
    moved = database.rename(database.with_name("moved.db"))
    return "was moved to .*moved.db", lambda: moved.rename(database)


def folder_renamed(database):
    moved = database.parent.rename(database.parent.with_name("moved"))
    return "was moved to .*moved/lab.db", lambda: moved.rename(database.parent)


def copied_and_deleted(database):
    copy = copy_of(database, "copy.db")
    database.unlink()
    return "was deleted", lambda: copy.rename(database)


def folder_deleted(database):
    shutil.rmtree(database.parent)

    def put_back():
        [copy] = eventually(lambda: list(database.parent.with_name("temp").glob("vaporlab-*.db")))
        database.parent.mkdir()
        shutil.copyfile(copy, database)

    return "was deleted", put_back


def replaced(database):
    copy, other = copy_of(database, "copy.db"), another_database(database)
    before = other.read_bytes()
    other.replace(database)

    def put_back():
        assert database.read_bytes() == before
        assert not Path(f"{database}-wal").exists()
        copy.replace(database)

    return "another file has its name", put_back


def overwritten(database):
    copy, other = copy_of(database, "copy.db"), another_database(database)
    subprocess.run(["cp", other, database], check=True)

    def put_back():
        assert copy_of(database, "now.db").read_bytes() == other.read_bytes()
        subprocess.run(["cp", copy, database], check=True)

    return "was overwritten", put_back


def deleting(*suffixes):
    def delete(database):
        for suffix in suffixes:
            Path(f"{database}{suffix}").unlink()
        return "lost its -wal or -shm", lambda: None

    return delete


def side_folder_deleted(database):
    shutil.rmtree(side_folder(database))
    return "lost its hidden folder", lambda: None


MISHAPS = [renamed, folder_renamed, copied_and_deleted, folder_deleted, replaced, overwritten]
MISHAPS += [deleting("-wal"), deleting("-shm"), deleting("-wal", "-shm"), side_folder_deleted]


@posix
@pytest.mark.parametrize("mishap", MISHAPS)
def test_a_mishap_is_trouble_and_recording_goes_on_whole_once_it_is_undone(database, mishap):
    run = Counting(database)
    assert run.add()
    assert run.add()  # These are only in the -wal, which no copy has.
    with open_viewer(database) as viewer:
        viewer.snapshot()
        with run.log._commits:
            what, put_back = mishap(database)
        assert not run.add()
        assert re.search(what, run.log.trouble)
        eventually(lambda: run.log._keeping.rows or not run.log.trouble)
        viewer.snapshot()
        put_back()
        eventually(lambda: not run.log.trouble)
        assert run.add()
        eventually(lambda: viewer.snapshot().seq == 12)
        assert subprocess.check_output([sys.executable, "-c", LAST, database]).strip() == b"12"
    run.close()
    assert_counts(database, 12)
    assert re.search(what, events(database, "store_failed")[0]["reason"])
    assert not list(database.parent.parent.rglob("vaporlab-rescue*"))


@posix
@pytest.mark.parametrize("into", ["lab/lab.db", "copy.db"])
def test_a_run_that_ends_deleted_is_recovered_whole_under_its_name_or_into_a_copy(
    database, into, monkeypatch
):
    run = Counting(database)
    run.add()
    run.add()
    with open_viewer(database) as watching:
        watching.snapshot()
        copied_and_deleted(database)
        run.add()
        said = run.fail_to_close()
        monkeypatch.setattr(opening, "_RECORDER_FIRST", 0)
        assert watching.snapshot().rescue_file
    assert not database.exists()
    database.touch()  # as any SQLite program would
    with open_viewer(*find_run(database, None)) as viewer:
        now = viewer.snapshot()
    assert str(now.rescue_file) in said
    assert f"`vaporlab recover {database}`" in now.alerts[-1]
    target = database.parent.parent / into
    recover(target)
    assert_counts(target, 9)


@contextmanager
def locked(database):
    with closing(sqlite3.connect(database, timeout=10)) as other:
        other.execute("BEGIN IMMEDIATE")
        yield


@pytest.fixture
def rescued(database):
    """The file of readings 4 to 6, and of the run's end."""
    run = Counting(database)
    run.log.event("safe_state", {"reason": "", "setpoints": {"controller": None}})
    run.add()
    with locked(database):
        run.add()
        run.log.event("setpoint", {"instrument": "controller", "value": None})
        run.log.event("ended", {"outcome": "stopped", "reason": ""})
        run.fail_to_close()
    [file] = database.parent.glob("*.jsonl")
    return file


def test_a_run_whose_end_was_rescued_has_ended_and_names_the_file(database, rescued):
    with open_viewer(database) as viewer:
        now = viewer.snapshot()
    assert (now.status, now.is_safe, now.rescue_file) == ("stopped", True, rescued)
    [alert] = now.alerts
    assert f"3 readings and 6 events are in {rescued}" in alert
    assert overview(database)[0].state == "stopped"
    with pytest.raises(OperationError, match="Put them back first"):
        Counting(database, run_id=1)


def test_rescued_rows_of_every_kind_go_back_exactly_once(database, rescued):
    kept = shutil.copyfile(rescued, database.with_name("kept"))
    assert "Put 3 readings and 6 events back into run 1" in recover(database)[0]
    assert "No rescued rows" in recover(database)[0]
    for file in (kept, rescued):
        assert "already" in recover(database, file)[0]
    assert_counts(database, 6)
    with open_viewer(database) as viewer:
        assert (viewer.snapshot().status, viewer.snapshot().alerts) == ("stopped", [])


def test_rows_that_wait_are_on_disk_before_the_end_and_a_torn_line_is_passed_over(database):
    run = Counting(database)
    run.add()
    with locked(database):
        run.add()
        file = eventually(lambda: run.log._keeping.rows)
        eventually(lambda: '"text": "6"' in file.read_text())
        (at_the_kill := database.with_name("killed")).write_text(
            f'{file.read_text()}{{"run_id": 1, "s'
        )
        run.fail_to_close()
    file.unlink()
    recover(database, at_the_kill)
    assert_counts(database, 6)


def test_rows_that_do_not_belong_or_are_damaged_are_refused(database, rescued):
    with pytest.raises(InputError, match="belong to no run"):
        recover(another_database(database), rescued)
    lines = rescued.read_text().splitlines(keepends=True)
    for changed, message in [
        (lines[1:], "lacks readings 4 to 4"),
        ([*lines[:2], "{}\n", *lines[2:]], "Line 3"),
        ([line.replace('"stopped"', "7") for line in lines], "damaged ended event"),
    ]:
        rescued.write_text("".join(changed))
        with pytest.raises(InputError, match=message):
            recover(database)
    assert_counts(database, 3)


def test_rows_of_a_log_that_has_moved_on_go_into_a_run_of_their_own(database, rescued):
    hidden = rescued.rename(database.with_name("hidden"))
    resumed = Counting(database, run_id=1)
    resumed.log.event("resumed", {"gap": 1})
    resumed.log.reading("later", Reading(b"", 0.0, "K"))
    resumed.close()
    before = rows(database, "SELECT * FROM readings")
    assert "now in run 2" in recover(database, hidden)[0]
    assert "Run 2 has all of these rows already" in recover(database, hidden)[0]
    assert rows(database, "SELECT * FROM readings WHERE run_id = 1") == before
    assert_counts(database, 6, run=2)
    assert [run.state for run in overview(database)] == ["interrupted", "stopped"]


def test_a_rescue_file_of_the_first_release_goes_back_with_its_suspect_spans(database):
    run = Counting(database)
    run.add()
    run.close()
    [(started,)] = rows(database, "SELECT started FROM runs")

    def written(start):
        place = {"seq": 4, "time": start + 9, "elapsed": 9.0}
        reading = {"channel": "gauge", "value": 1.5, "unit": "Pa", "quality": "good", "raw": "1.5"}
        data = {"instrument": "gauge", "span": [4, 4], "reason": "its unit changed"}
        lines = [
            {"run_id": 1, **place, **reading},
            {**place, "kind": "suspect", "data": data, "id": 0},
        ]
        (file := database.with_name("old.jsonl")).write_text(
            "".join(f"{json.dumps(x)}\n" for x in lines)
        )
        return file

    with pytest.raises(InputError, match="belong to no run"):
        recover(database, written(started - 600))
    recover(database, written(started))
    assert rows(database, "SELECT value, quality FROM readings WHERE seq = 4") == [(1.5, "suspect")]


@contextmanager
def ending_in_a_rescue():
    """The recorder's complaint as it closes must not hide a failure that came before it."""
    try:
        yield
    except OperationError as error:
        if error.__context__:
            raise


@posix
@pytest.mark.parametrize("by_its_new_name", [False, True])
@pytest.mark.parametrize("moved", ["lab/moved.db", "moved/lab.db"])
def test_a_recorder_is_found_and_stopped_by_either_name(database, moved, by_its_new_name):
    new = database.parent.parent / moved
    with ending_in_a_rescue(), recording(simulated(database, short_rig(), speed=1)):
        (renamed if new.name == "moved.db" else folder_renamed)(database)
        eventually(lambda: has_recorder(new, 1) and list(database.parent.parent.rglob("*.jsonl")))
        eventually(lambda: any(note.log == str(new) for note in left_behind(database)))
        name = new if by_its_new_name else database
        with open_viewer(*find_run(name, None)) as viewer:
            assert "was moved to" in eventually(lambda: viewer.snapshot().store_trouble)
            assert viewer.snapshot().status == "recording"
        with pytest.raises(OperationError) as refusal:
            WritableDatabase(name)
        assert "is alive" in str(refusal.value)
        assert has_recorder(name, 1)
        request_stop(name, 1)
        eventually(
            lambda: any('"ended"' in f.read_text() for f in new.parent.parent.rglob("*.jsonl"))
        )
    recover(new)
    assert events(new, "ended") == [{"outcome": "stopped", "reason": "by the operator"}]


@posix
def test_a_recorder_whose_hidden_folder_is_deleted_still_takes_commands(database):
    with recording(simulated(database, short_rig(), speed=1)):
        shutil.rmtree(side_folder(database), ignore_errors=True)
        assert has_recorder(database, 1)
        eventually(lambda: events(database, "store_recovered"))
        eventually(lambda: (side_folder(database) / "run-1" / "health").exists())
        send(database, 1, "pause")
    assert events(database, "paused")


@posix
@pytest.mark.slow
def test_the_commands_see_a_detached_run_through_the_loss_of_its_database(database):
    launch(simulated(database, unattended_rig(), speed=5))
    try:
        eventually(lambda: events(database, "setpoint"))
        copy = copy_of(database, "copy.db")
        database.unlink()
        eventually(lambda: list(database.parent.glob("*.jsonl")))
        assert vaporlab_json("status", database)["state"] == "recording"
        assert "This is a copy" in vaporlab_json("status", copy)["alerts"][0]
        assert "already has a recorder" in vaporlab("resume", copy, status=1).stderr
    finally:
        said = vaporlab("stop", database, status=1).stderr
    assert "has stopped, and its rig is in the safe state" in said
    assert vaporlab_json("status", copy)["rescue_file"] in said
    assert "back into run 1" in vaporlab("resume", copy, "--headless", "--speed", "max").stderr
    assert len(reduce_run(copy).data["points"]) == 2
    assert [each["outcome"] for each in events(copy, "ended")] == ["stopped", "finished"]


def now_of(database):
    with open_viewer(database) as viewer:
        return viewer.snapshot()


@pytest.mark.parametrize("kind", ["backup", "folder", "no note", "original archived"])
def test_a_copy_gets_the_rescued_rows_and_leaves_them_to_the_original(database, rescued, kind):
    if kind == "folder":
        copy = shutil.copytree(database.parent, database.parent.with_name("trial")) / database.name
    else:
        back_up(database, copy := database.with_name("copy.db"))
    if kind == "no note":
        (side_folder(database) / "run-1.lock").touch()  # as a recorder leaves it
        shutil.rmtree(database.parent.with_name("temp"))
    if kind == "original archived":
        database = database.rename(database.parent.with_name("old.db"))
    recover(copy)
    assert_counts(copy, 6)
    assert (now_of(copy).rescue_file, now_of(database).rescue_file) == (None, rescued)
    recover(database)
    assert_counts(database, 6)
    assert not rescued.exists()
    assert not notes()


@posix
def test_a_backup_does_not_lead_to_the_recorder_and_the_counts_agree(database):
    with ExitStack() as stack:
        stack.enter_context(recording(simulated(database, short_rig(), speed=1)))
        back_up(database, copy := database.with_name("copy.db"))
        renamed(database)
        eventually(lambda: any(note.is_stranded and note.rows for note in notes()))
        assert not has_recorder(copy, 1)
        assert "This is a copy" in now_of(copy).alerts[0]
        with pytest.raises(OperationError) as ending:
            stack.close()
    moved = database.with_name("moved.db")
    [count] = re.findall(r"(\d+) readings that it lacks", str(ending.value))
    assert f"recover {moved}`" in str(ending.value)
    assert f"last {count} readings" in now_of(moved).alerts[-1]


@posix
def test_of_two_runs_without_a_database_the_live_one_is_found_and_goes_on(database):
    first, second = Counting(database), Counting(database)
    for run in (first, second):
        run.add()
    database.unlink()
    for run in (first, second):
        run.add()
    eventually(lambda: sum(bool(note.is_stranded and note.rows) for note in notes()) == 2)
    with pytest.raises(InputError, match="Runs 1, 2 are recording"):
        find_run(database, None)
    second.fail_to_close()
    assert find_run(database, None)[1] == 1
    said = "\n".join(recover(database))
    assert "Made" in said
    assert "back into run 2" in said
    first.close()
    for run_id in (1, 2):
        assert_counts(database, 6, run_id)


@posix
@pytest.mark.parametrize("with_its_folder", [False, True])
def test_a_database_deleted_under_a_reader_is_made_again(database, with_its_folder):
    run = Counting(database)
    run.add()
    with closing(sqlite3.connect(database)) as reader:
        reader.execute("BEGIN").execute("SELECT * FROM readings").fetchall()
        run.add()
        with run.log._commits:
            shutil.rmtree(database.parent) if with_its_folder else database.unlink()
            assert not run.log._watch.check()
            assert "no room" not in run.log._watch.describe()
        run.add()
        run.fail_to_close()
    recover(database)
    assert_counts(database, 9)


def test_rows_of_an_archived_database_are_no_alert_of_the_next(database, rescued):
    database.rename(database.parent.with_name("old.db"))
    run = Counting(database)
    run.log.event("ended", {"outcome": "stopped", "reason": ""})
    run.close()
    assert now_of(database).alerts == []
    assert str(rescued) in recover(database)[0]


def test_a_recorder_that_could_save_nothing_leaves_its_last_words(database, monkeypatch):
    def fail(*_):
        raise OSError("No space left on device")

    with suppress(OperationError), recording(simulated(database, unattended_rig(), speed=5)):
        eventually(lambda: events(database, "setpoint"))
        monkeypatch.setattr(safekeeping.rescue, "append", fail)
        monkeypatch.setattr(LogWriter, "_write", fail)
    [alert] = now_of(database).alerts
    assert re.search("has stopped.* readings are lost. Its rig is in the safe state", alert)
