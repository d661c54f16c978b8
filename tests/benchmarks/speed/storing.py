"""Storing values that are handed in one at a time"""

import sqlite3
import time
from contextlib import closing, contextmanager
from itertools import count
from statistics import median

import numpy as np

from daq.clock import RealClock
from daq.store.database import WritableDatabase, insert_run
from daq.store.log_writer import LogWriter
from drivers import Reading
from tests.benchmarks.speed import peers
from tests.benchmarks.speed.measuring import has, judge, medians, tell

COUNT = 200_000
RAW = b"1013.250 hPa\r\n"


@contextmanager
def new_log_writer(path, clock=None, rig=""):
    clock, writable = clock or RealClock(), WritableDatabase(path)
    with writable.transaction() as db:
        run_id = insert_run(db, clock.wall(), "ebulliometry", "bench", rig, None)
    log = LogWriter(writable, run_id, clock)
    yield log
    log.close()
    writable.close()


def store(path, values, commits=None):
    """`commits` gets each batch's size, and how long its oldest reading had waited."""
    with new_log_writer(path) as log:
        write = log._write

        def timed(batch, patience):
            write(batch, patience)
            if batch.readings and commits is not None:
                commits.append((len(batch.readings), time.time() - batch.readings[0][2]))

        log._write = timed
        for value in values:
            log.reading("barometer", Reading(RAW, value, "hPa"))


def executemany(path, rows, batch):
    """Rows that are ready, into the same tables with the same settings."""
    with new_log_writer(path) as log:
        log.reading("barometer", Reading(RAW, 0.0, "hPa"))
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON")
        for start in range(0, len(rows), batch):
            with connection:
                sql = "INSERT INTO raw_readings VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
                connection.executemany(sql, rows[start : start + batch])


def run(folder):
    values = np.random.default_rng(1).normal(1013, 1, COUNT).tolist()
    rows = [(1, n + 2, 1.8e9 + n / 7, n / 7, 1, v, "good", RAW) for n, v in enumerate(values)]
    paths, commits = (folder / f"{n}.db" for n in count()), []
    store(first := next(paths), values, commits)
    batch = int(median(size for size, _ in commits))
    works = {
        "vaporlab": lambda: store(next(paths), values, commits),
        "executemany": lambda: executemany(next(paths), rows, batch),
    }
    for name, peer in (("qcodes", peers.qcodes_store), ("pymeasure", peers.pymeasure_store)):
        if has(name):
            peer(next(paths), values[:10])  # pays for its imports
            works[name] = lambda peer=peer: peer(next(paths), values)
    rates = {
        name: COUNT / s for name, s in zip(works, medians(*works.values(), repeats=3), strict=True)
    }
    for name, rate in rates.items():
        tell(name, f"{rate:,.0f} values/s" + f", in batches of {batch}" * (name == "executemany"))
    if "qcodes" in rates:
        judge("against QCoDeS", rates["vaporlab"] / rates["qcodes"], least=5)
    if "pymeasure" in rates:
        tell(
            "against PyMeasure, which does not sync",
            f"{rates['vaporlab'] / rates['pymeasure']:.3g}×",
        )
    judge("against executemany", rates["vaporlab"] / rates["executemany"], least=1 / 3)
    judge("longest wait for a commit", max(wait for _, wait in commits), most=0.25, unit=" s")
    tell(
        "stored for each reading",
        f"{first.stat().st_size / COUNT:.0f} bytes, {len(RAW)} of them its reply",
    )
