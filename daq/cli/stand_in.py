"""A stand-in who follows the prompts of a recorder in another process."""

import shlex
import signal
import threading
from pathlib import Path
from typing import Protocol

from daq.actions.viewing import open_viewer
from daq.cli.output import say
from daq.errors import OperationError
from daq.recording.prompts import StandIn
from daq.runs.events import Prompt
from daq.runs.mailbox import send
from daq.runs.viewer import Viewer
from daq.store.log_reader import list_runs
from reduction.errors import InputError


class RemoteStandIn(StandIn, Protocol):
    def is_ready(self, prompt: Prompt) -> bool:
        """False while it is too early to answer."""


def follow_prompts(database: Path, stand_in: RemoteStandIn) -> None:
    """Until SIGINT or SIGTERM."""
    ending = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: ending.set())
    while not ending.wait(0.2):
        try:
            if not (database.exists() and database.stat().st_size and list_runs(database)):
                continue
            with open_viewer(database) as viewer:
                _follow_run(viewer, stand_in, ending)
        except (InputError, OperationError) as error:
            say(str(error))
            ending.wait(2)


def _follow_run(viewer: Viewer, stand_in: RemoteStandIn, ending: threading.Event) -> None:
    database, answered = viewer.log.path, None
    while (now := viewer.snapshot()).is_live and not ending.wait(0.05):
        prompt = now.prompt
        if prompt is None or prompt.number == answered or not stand_in.is_ready(prompt):
            continue
        answered = prompt.number
        try:
            typed = stand_in.carry_out(prompt) | prompt.given
        except InputError as error:
            say(f"{prompt.text}: {error}")
            continue
        if stand_in.types(prompt):
            send(database, viewer.run.id, "enter", prompt=answered, typed=typed, confirmed=True)
            say(f"{prompt.text}: done.")
        else:
            values = [f"{name}={text}" for name, text in typed.items()]
            say(f"{prompt.text}:\n  {shlex.join(['vaporlab', 'enter', str(database), *values])}")
