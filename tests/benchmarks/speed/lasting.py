"""Memory over 72 simulated hours, with 8 channels at 1 Hz"""

import os
from contextlib import contextmanager

from daq.actions.jobs import launch
from daq.runs.mailbox import read_health, request_stop
from daq.store.log_reader import LogReader
from tests.benchmarks.speed.live import age, drain, has_terminal, rig, terminal
from tests.benchmarks.speed.measuring import judge, tell, usage
from tests.daq.support import eventually, simulated

HOUR = 3600


@contextmanager
def on_one_core():
    """For processes started meanwhile. Threads that only take turns are quicker there."""
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    if cores:
        os.sched_setaffinity(0, {min(cores)})
    yield
    if cores:
        os.sched_setaffinity(0, cores)


def run(folder):
    if not has_terminal():
        return
    database, sizes = folder / "days.db", []
    with on_one_core():
        launch(simulated(database, rig()))
    recorder = eventually(lambda: read_health(database, 1).get("pid"))
    try:
        with terminal("attach", database) as (viewer, screen):
            drain(screen, 30, until=b"Events")
            for hours in (1, 24, 72):
                while age(database) < hours * HOUR:
                    drain(screen, 0.5)
                sizes.append([usage(pid)[1] for pid in (recorder, viewer.pid)])
    finally:
        request_stop(database, 1)
        with LogReader(database) as log:
            eventually(lambda: not log.has_recorder())
    for name, (first, day, last) in zip(("recorder", "UI"), zip(*sizes, strict=True), strict=True):
        tell(f"{name} at hours 1, 24 and 72", f"{first:.0f}, {day:.0f} and {last:.0f} MB")
        judge(f"{name}, hour 72 against hour 1", last / first, most=1.1)
