"""Rigs, runs and processes for the tests."""

import copy
import json
import sqlite3
import subprocess
import sys
import threading
import time
import tomllib
from contextlib import closing, contextmanager
from pathlib import Path

import tomli_w

from daq import Settings, reduce_run
from daq.actions.jobs import Job
from daq.actions.recorder_process import recorder_for
from daq.clock import SteppedClock
from daq.methods import example_rig
from daq.store.database import WritableDatabase, insert_run
from daq.store.log_writer import LogWriter

VAPORLAB = [sys.executable, "-m", "daq"]
PATIENCE = 60  # seconds; only a hung test waits this long


def rig_text(method="ebulliometry", **changes):
    """The example rig. `a__b=1` sets the key b of table a, and None removes it."""
    rig = tomllib.loads(example_rig(method))
    for path, value in changes.items():
        *tables, key = path.split("__")
        table = rig
        for name in tables:
            table = table.setdefault(name, {})
        if value is None:
            table.pop(key, None)
        else:
            table[key] = copy.deepcopy(value)
    return tomli_w.dumps(rig)


def short_rig(**changes):
    short = {
        "plan__pressures": ["100mmHg", "300mmHg", "760mmHg", "1200mmHg"],
        "equilibrium__window": "40s",
        "simulation__lag": "2s",
    }
    return rig_text(**{**short, **changes})


def simulated(database, rig, seed=1, speed=None, manual=False):
    return Job(str(database), rig, {"seed": seed, "speed": speed, "manual": manual})


def record(database, rig, **options):
    with recorder_for(simulated(database, rig, **options)) as recorder:
        recorder.run()
    return database


@contextmanager
def recording(job):
    """A recorder on a thread of this process, stopped on the way out."""
    with recorder_for(job) as recorder:
        thread = threading.Thread(target=recorder.run)
        thread.start()
        try:
            yield recorder
        finally:
            recorder.stop("by the test")
            thread.join()


def vaporlab(*arguments, cwd=None, status=0, input=""):
    done = subprocess.run(
        [*VAPORLAB, *map(str, arguments)],
        cwd=cwd,
        input=input,
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE,
    )
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def vaporlab_json(*arguments, **options):
    return json.loads(vaporlab(*arguments, "--json", **options).stdout)


@contextmanager
def started(*arguments, cwd=None):
    command = [*VAPORLAB, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=cwd, encoding="utf-8", **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def rows(database, sql, *parameters):
    with closing(sqlite3.connect(Path(database))) as connection, connection:
        return connection.execute(sql, parameters).fetchall()


def events(database, kind):
    found = rows(database, "SELECT data FROM events WHERE kind = ? ORDER BY id", kind)
    return [json.loads(data) for (data,) in found]


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return outcome


@contextmanager
def open_log_writer(path):
    clock, writable = SteppedClock(None), WritableDatabase(path)
    with writable.transaction() as db:
        run_id = insert_run(db, clock.wall(), "ebulliometry", "x", "", None)
    log = LogWriter(writable, run_id, clock)
    yield log, clock, writable
    log.close(patience=0)
    writable.close()


def assert_monte_carlo_agrees(database):
    checked = reduce_run(database, settings=Settings(monte_carlo=10_000)).data["monte_carlo"]
    assert len(checked["results"]) >= 2
    for each in checked["results"].values():
        assert abs(each["u"] / each["linear_u"] - 1) < 0.05
