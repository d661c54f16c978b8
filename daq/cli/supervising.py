"""Commands that find a run's recorder, look at it and stop it."""

import time
from dataclasses import asdict
from pathlib import Path

import typer

from daq.cli import options
from daq.cli.output import print_json, say
from daq.cli.terminal import require_terminal, view_live
from daq.errors import OperationError

commands = typer.Typer()

# Real seconds for a recorder to bring the safe state and close, with instruments timing out.
STOPPING_PATIENCE = 180


@commands.command()
def attach(database: options.Database, run: options.LiveRunId = None) -> None:
    """Watch a run in the UI. Any number of viewers can."""
    from daq.runs.overview import current_run

    run_id = current_run(database, run)
    require_terminal(f"`vaporlab status {database}` works without one.")
    view_live(database, run_id)


@commands.command()
def status(
    database: options.Database, run: options.LiveRunId = None, json: options.Json = False
) -> None:
    """Say what a run is doing, and whether its recorder is alive."""
    from daq.actions.viewing import open_viewer
    from daq.runs.mailbox import read_health
    from daq.runs.overview import current_run
    from daq.runs.times import duration, stopwatch

    with open_viewer(database, current_run(database, run)) as viewer:
        now, about = viewer.snapshot(), viewer.run
    points = len(viewer.state.points)
    if json:
        print_json(
            {
                "run": about.id,
                "method": about.method,
                "sample": about.sample,
                "state": now.status,
                "pid": read_health(database, about.id).get("pid") if now.is_live else None,
                "elapsed": now.elapsed,
                "readings": now.seq,
                "points": points,
                "steps_done": now.steps_done,
                "steps_planned": now.steps_planned,
                "time_left": now.time_left,
                "activity": now.progress and now.progress.text,
                "prompt": now.prompt and now.prompt.data(),
                "channels": [asdict(channel) for channel in now.channels],
                "alerts": now.alerts,
            }
        )
        return
    say(f"Run {about.id}, {about.method} of {about.sample}: {now.status} {now.reason}".strip())
    left = "" if now.time_left is None else f", about {duration(now.time_left)} left"
    steps = f"{now.steps_done} of {now.steps_planned} steps"
    say(f"{stopwatch(now.elapsed)} old, {now.seq} readings, {points} points, {steps}{left}")
    if now.progress:
        say(now.progress.text)
    for channel in now.channels:
        age = "" if channel.age is None else f", {duration(channel.age)} old"
        quality = "offline" if channel.fault else channel.quality
        say(f"  {channel.name}: {channel.shown} ({quality}{age})")
    for alert in now.alerts:
        say(f"ALERT: {alert}")


@commands.command()
def stop(database: options.Database, run: options.LiveRunId = None) -> None:
    """Bring the safe state and end a run. It can be resumed."""
    from daq.actions.viewing import open_viewer
    from daq.runs.mailbox import request_stop
    from daq.runs.overview import current_run

    with open_viewer(database, current_run(database, run)) as viewer:
        request_stop(database, viewer.run.id)
        _await_the_end(database, viewer.run.id)
        now = viewer.snapshot()
    if now.alerts:
        raise OperationError("\n".join(now.alerts))
    safe = ", and its rig is in the safe state" if viewer.rig.controllers else ""
    say(f"Run {viewer.run.id} has {now.status}{safe}.")


def _await_the_end(database: Path, run_id: int) -> None:
    from daq.store.locks import recorder_lock

    deadline = time.monotonic() + STOPPING_PATIENCE
    while recorder_lock(database, run_id).is_taken():
        if time.monotonic() > deadline:
            raise OperationError(
                "The recorder has not stopped. End its process (`vaporlab status --json` gives "
                "its id), then run `vaporlab safe` on the rig file."
            )
        time.sleep(0.05)
