"""The recorder and the UI, with 8 channels at 1 Hz"""

import os
import select
import subprocess
import sys
import time
import tomllib
from contextlib import contextmanager, suppress
from random import Random
from statistics import quantiles

from daq.store.log_reader import LogReader
from reduction.errors import InputError
from tests.benchmarks.speed.measuring import VAPORLAB, judge, tell, usage
from tests.daq.support import eventually, rig_text, started

WATCHED = 60  # s
KEYS = 300


def rig(first_port=0):
    """It waits for an equilibrium that never comes, judging it at every reading."""
    thermometer = tomllib.loads(rig_text())["instruments"]["thermometer"]
    drivers = {"manometer": "druck-pace", "barometer": "vaisala-ptb330", "line": "mensor-cpt9000"}
    drivers |= {
        "room": "fluke-1502a",
        "wall": "fluke-1594",
        "jacket": "julabo",
        "gauge": "paroscientific-digiquartz",
    }
    instruments = {name: {"driver": driver} for name, driver in drivers.items()}
    instruments["thermometer"] = {
        "driver": "isotech-millik",
        "calibration": {**thermometer["calibration"], "current": "1mA"},
    }
    instruments["manometer"] |= {"limits": ["1kPa", "200kPa"], "safe": "off"}
    for number, table in enumerate(instruments.values()):
        table |= {"port": f"socket://127.0.0.1:{first_port + number}", "interval": "1s"}
    return rig_text(
        instruments=instruments, equilibrium__scatter="0.001mK", plan__pressures=["1bar"]
    )


@contextmanager
def terminal(*arguments):
    """A command on a pseudo-terminal of 140 × 40. Yields its process and our end."""
    import pty
    import termios

    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (40, 140))
    environment = {**os.environ, "TERM": "xterm-256color"}
    ends = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with subprocess.Popen([*VAPORLAB, *map(str, arguments)], env=environment, **ends) as process:
        try:
            yield process, ours
        finally:
            process.kill()
            os.close(ours)
            os.close(theirs)


def drain(screen, seconds, until=None):
    seen, deadline = b"", time.perf_counter() + seconds
    while (left := deadline - time.perf_counter()) > 0 and not (until and until in seen):
        if select.select([screen], [], [], left)[0]:
            seen = seen[-100:] + os.read(screen, 1 << 16)


def age(database):
    with suppress(InputError), LogReader(database) as log:
        return log.end().elapsed
    return 0


def has_terminal():
    if sys.platform == "win32":
        tell("skipped", "it needs a pseudo-terminal")
    return sys.platform != "win32"


def run(folder):
    """The emulators have a process of their own, so the recorder's is as on a real rig."""
    if not has_terminal():
        return
    path, database = folder / "rig.toml", folder / "live.db"
    path.write_text(rig(15100), encoding="utf-8")
    with started("simulate", path) as simulator:
        simulator.stdout.readline()
        with started("run", path, "--db", database, "--headless") as recorder:
            eventually(lambda: age(database))
            with terminal("attach", database) as (viewer, screen):
                drain(screen, 125)  # until the equilibrium window is full
                before = [usage(each.pid)[0] for each in (recorder, viewer)]
                drain(screen, WATCHED)
                for name, each, start, most in zip(
                    ("recorder", "UI"), (recorder, viewer), before, (2, 10), strict=True
                ):
                    judge(
                        f"{name}, of one core",
                        100 * (usage(each.pid)[0] - start) / WATCHED,
                        most=most,
                        unit=" %",
                    )
                key_to_screen(screen, list(tomllib.loads(rig())["instruments"]))


def key_to_screen(screen, channels):
    """From the key that charts the next channel to that chart's title on the terminal."""
    delays, random = [], Random(1)
    for press in range(1, KEYS + 1):
        drain(screen, random.uniform(0.1, 0.3))
        start = time.perf_counter()
        os.write(screen, b"c")
        drain(screen, 2, until=f"{channels[press % len(channels)]}: ".encode())
        delays.append(1e3 * (time.perf_counter() - start))
    tell("key to screen, median", f"{quantiles(delays, n=2)[0]:.0f} ms")
    judge("key to screen, 99th percentile", quantiles(delays, n=100)[-1], most=100, unit=" ms")
