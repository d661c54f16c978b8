"""Reading a million values into NumPy"""

import sqlite3
from contextlib import closing

import numpy as np

from daq import read_channel
from tests.benchmarks.speed import peers
from tests.benchmarks.speed.measuring import has, judge, medians, tell
from tests.benchmarks.speed.storing import store


def bare_cursor(path):
    with closing(sqlite3.connect(path)) as connection:
        return np.array(connection.execute("SELECT time, value FROM raw_readings").fetchall())[:, 1]


def run(folder):
    values, path = np.random.default_rng(1).normal(1013, 1, 10**6), folder / "lab.db"
    store(path, values.tolist())
    works = {
        "vaporlab": lambda: read_channel(path, "barometer").value,
        "a bare cursor": lambda: bare_cursor(path),
    }
    if has("qcodes"):
        run_id = peers.qcodes_store(folder / "qcodes.db", values)
        works["qcodes"] = lambda: peers.qcodes_read(run_id)
    for work in works.values():
        assert np.allclose(work(), values, rtol=1e-14, atol=0)
    times = dict(zip(works, medians(*works.values(), repeats=7), strict=True))
    for name, taken in times.items():
        tell(name, f"{taken:.3g} s")
    if "qcodes" in times:
        judge("against QCoDeS", times["qcodes"] / times["vaporlab"], least=5)
