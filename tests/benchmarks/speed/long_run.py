"""A month at 4 Hz (10⁷ readings) against a run of 10⁴ with the same points"""

import asyncio
import json
import random
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from daq.clock import SteppedClock
from drivers import Reading
from tests.benchmarks.speed.measuring import VAPORLAB, judge, medians, process, seconds, tell, usage
from tests.benchmarks.speed.storing import new_log_writer
from tests.daq.support import rig_text

POINTS, AVERAGED = 15, 480  # readings: a window of two minutes
RIG = rig_text(
    instruments={
        "thermometer": {"driver": "fluke-1502a", "port": "COM1", "interval": "0.5s"},
        "manometer": {"driver": "vaisala-ptb330", "port": "COM2", "interval": "0.5s"},
    }
)


def write_run(path, count):
    """Through the recorder's own log writer, with its progress row every five seconds."""
    clock, noise = SteppedClock(None), random.Random(1).gauss
    with new_log_writer(path, clock, RIG) as log:
        celsius = [40.0 + 8 * n for n in range(POINTS)]
        pascals = [133.322 * 10 ** (7.74853 - 1685.8 / (t + 220.57)) for t in celsius]
        log.event(
            "plan",
            {"steps": [{"id": n, "values": {"pressure": p}} for n, p in enumerate(pascals, 1)]},
        )
        for step, (t, p) in enumerate(zip(celsius, pascals, strict=True), start=1):
            log.event(
                "step_started",
                {"step": step, "values": {"pressure": p}, "place": f"{step} of {POINTS}"},
            )
            while log.seq < count * step // POINTS:
                clock.jump(log.seq / 4)
                for name, value, unit in (
                    ("thermometer", noise(t, 1e-3), "degC"),
                    ("manometer", noise(p, 1), "Pa"),
                ):
                    log.reading(name, Reading(b"%.4f\r\n" % value, round(value, 4), unit))
                if log.seq % 20 == 0:
                    log.progress("Waiting for equilibrium: thermometer drift 1.2 mK/min", 0.5)
            log.event(
                "point", {"number": step, "step": step, "span": [log.seq - AVERAGED + 1, log.seq]}
            )
        log.event("ended", {"outcome": "finished", "reason": ""})


async def view(path):
    """In a process of its own, so that its memory is the viewer's alone."""
    from daq.ui.app import Workbench
    from daq.ui.dashboard import SPANS
    from daq.ui.live import LiveScreen
    from daq.ui.replaying import ReplayScreen

    async def drawn(pilot):
        await pilot.app.workers.wait_for_complete()
        await pilot.pause()
        pilot.app.screen._compositor.render_update(full=True)

    start, found = time.perf_counter(), {}
    async with Workbench(live := LiveScreen(path, 1)).run_test(size=(140, 40)) as pilot:
        await pilot.pause()
        await drawn(pilot)
        found["attach"] = time.perf_counter() - start
        times = []
        for _ in range(15):
            live._span = SPANS.index(10)
            live.look(at_once=True)
            await drawn(pilot)
            start, live._span = time.perf_counter(), SPANS.index(None)
            live.look(at_once=True)
            await drawn(pilot)
            times.append(time.perf_counter() - start)
        found["draw the whole run"] = median(times)
        await pilot.app.push_screen(replay := ReplayScreen(path, 1))
        cursor, times = replay.feed.cursor, []
        cursor.playing = False
        for share in random.Random(1).sample(range(20, 100), 15):
            start = time.perf_counter()
            cursor.seek(cursor.end * share / 100)
            replay.look(at_once=True)
            await drawn(pilot)
            times.append(time.perf_counter() - start)
        found["seek"] = median(times)
        return found | {"memory": usage()[1]}


def run(folder):
    from daq import reduce_run

    paths = folder / "short.db", folder / "month.db"
    for path, count in zip(paths, (10**4, 10**7), strict=True):
        taken = seconds(lambda: write_run(path, count))  # noqa: B023
    tell("the month", f"{paths[1].stat().st_size / 1e6:.0f} MB, written in {taken:.0f} s")
    command = [sys.executable, "-m", __name__]
    rounds = [
        [json.loads(subprocess.check_output([*command, path])) for path in paths] for _ in range(3)
    ]
    for key in rounds[0][0]:
        short, month = (median(each[n][key] for each in rounds) for n in (0, 1))
        unit, most = ("MB", 1.5) if key == "memory" else ("s", 2)
        judge(f"{key}: {month:.3g} against {short:.3g} {unit}", month / short, most=most)
    assert all(
        abs(reduce_run(p).data["normal_boiling_point"]["value"] - 398.9) < 0.01 for p in paths
    )
    for name, work in (
        ("reduce", lambda p: process(*VAPORLAB, "reduce", p)),
        ("reduce_run", lambda p: lambda: reduce_run(p)),
    ):
        short, month = medians(*map(work, paths))
        judge(f"{name}: {month:.3g} against {short:.3g} s", month / short, most=3)


if __name__ == "__main__":
    print(json.dumps(asyncio.run(view(Path(sys.argv[1])))))
