"""An old log with 350,000 events, and a gauge that flaps for a weekend, against quiet runs"""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from itertools import cycle
from statistics import median

from daq.runs.events import Connected, Dialog, Fault, SetpointRefused, SetpointTaken
from tests.benchmarks.speed import long_run
from tests.benchmarks.speed.lasting import on_one_core
from tests.benchmarks.speed.measuring import VAPORLAB, judge, tell
from tests.daq.support import record, rows, short_rig

COUNT, WEEKEND = 350_000, 64 * 3600
_SAID = [("VERS\r", "PTB330 / 1.16\r\n"), ("SNUM\r", "Serial number : K1234567\r\n")]
# What the first release logs at each failure of an instrument, with a controller's too.
ROUND = [
    Dialog(instrument="manometer", exchanges=[("SEND\r", "#?!\r\n")], failed=True, evidence=1),
    Fault(instrument="manometer", message="it answered '#?!', which is no number. Check its port"),
    Connected(instrument="manometer", port="COM2", identity="PTB330", settings={}, exchanges=_SAID),
    Dialog(instrument="manometer", exchanges=_SAID),
    SetpointRefused(instrument="manometer", message="it is out of range"),
    SetpointTaken(instrument="manometer", value=1e5),
]


def with_repeats(quiet, path):
    """Spread evenly among the run's own events."""
    long_run.write_run(quiet, 10**4)
    with closing(sqlite3.connect(quiet)) as source, closing(sqlite3.connect(path)) as copy:
        source.backup(copy)
        own = copy.execute("SELECT seq, time, elapsed, kind, data FROM events").fetchall()
        seq, started, end = own[-1][0], own[0][1], own[-1][2]
        stored = cycle([(each.kind, json.dumps(each.data())) for each in ROUND])
        shares = (n / COUNT for n in range(COUNT))
        repeats = [(int(seq * x), started + end * x, end * x, *next(stored)) for x in shares]
        with copy:
            copy.execute("DROP TRIGGER events_no_delete")
            copy.execute("DELETE FROM events")
            copy.executemany(
                "INSERT INTO events VALUES (NULL, 1, ?, ?, ?, ?, ?)",
                sorted(own + repeats, key=lambda row: row[2]),
            )


def weekend(path, is_flapping):
    """The real recorder, on four steps of 16 h. The barometer fails for 20 s of every minute."""
    faults = [
        {"instrument": "barometer", "kind": "garbage", "at": f"{at}s", "duration": "20s"}
        for at in range(60, WEEKEND * is_flapping, 60)
    ]
    intervals = {f"instruments__{name}__interval": "20s" for name in ("thermometer", "barometer")}
    rig = short_rig(equilibrium__window="16h", simulation__faults=faults, **intervals)
    with on_one_core():
        record(path, rig)


def cost(*arguments):
    """A whole command's seconds, and its peak megabytes."""
    # A child's peak starts at its parent's size, so the parent must be small.
    measure = (
        "import resource, subprocess, sys, time; start = time.perf_counter(); "
        "subprocess.run(sys.argv[1:], check=True, capture_output=True); "
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    said = subprocess.check_output([sys.executable, "-c", measure, *VAPORLAB, *map(str, arguments)])
    taken, peak = map(float, said.split())
    return {"time": taken, "memory": peak / (1e6 if sys.platform == "darwin" else 1e3)}


def viewed(path):
    return json.loads(subprocess.check_output([sys.executable, "-m", long_run.__name__, path]))


def compare(name, measure, paths, repeats):
    rounds = [[measure(path) for path in paths] for _ in range(repeats)]
    for key in rounds[0][0]:
        quiet, noisy = (median(each[n][key] for each in rounds) for n in (0, 1))
        unit, most = ("MB", 1.5) if key == "memory" else ("s", 2)
        judge(f"{name} {key}: {noisy:.3g} against {quiet:.3g} {unit}", noisy / quiet, most=most)


def run(folder):
    if sys.platform == "win32":
        tell("peak memory", "is not measured on Windows")
        return
    old, new = ((folder / f"{n}-quiet.db", folder / f"{n}.db") for n in ("old", "weekend"))
    with_repeats(*old)
    for is_flapping, path in enumerate(new):
        weekend(path, is_flapping)
    [(counted,)] = rows(new[1], "SELECT max(json_extract(data, '$.count')) FROM events")
    tell("failures counted over the weekend", counted)
    for paths, commands in ((old, ("status", "reduce", "runs")), (new, ("status", "reduce"))):
        quiet, noisy = (rows(path, "SELECT count(*) FROM events")[0][0] for path in paths)
        tell(paths[1].name, f"{noisy} events against {quiet}")
        for command in commands:
            compare(command, lambda path: cost(command, path), paths, 5)  # noqa: B023
        compare("UI", viewed, paths, 3)
