"""An attendant who follows the prompts of a recorder in another process."""

import shlex
import signal
import threading
from pathlib import Path
from typing import Protocol

from daq.cli.output import say
from daq.errors import OperationError
from daq.recording.prompts import Attendant
from daq.runs.mailbox import send
from daq.runs.state import Prompt
from daq.runs.viewer import Watch
from daq.store.log_reader import list_runs
from reduction.errors import InputError


class Operator(Attendant, Protocol):
    def is_ready(self, prompt: Prompt) -> bool:
        """False while it is too early to answer."""


def attend(database: Path, attendant: Operator) -> None:
    """Until SIGINT or SIGTERM."""
    ending = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: ending.set())
    while not ending.wait(0.2):
        try:
            if not (database.exists() and database.stat().st_size and list_runs(database)):
                continue
            with Watch(database) as watch:
                _attend_run(watch, attendant, ending)
        except (InputError, OperationError) as error:
            say(str(error))
            ending.wait(2)


def _attend_run(watch: Watch, attendant: Operator, ending: threading.Event) -> None:
    database, attended = watch.log.path, None
    while (now := watch.snapshot()).is_live and not ending.wait(0.05):
        prompt = now.prompt
        if prompt is None or prompt.number == attended or not attendant.is_ready(prompt):
            continue
        attended = prompt.number
        try:
            typed = attendant.attend(prompt) | prompt.given
        except InputError as error:
            say(f"{prompt.text}: {error}")
            continue
        if attendant.types(prompt):
            send(database, watch.run.id, "enter", prompt=attended, typed=typed, confirmed=True)
            say(f"{prompt.text}: done.")
        else:
            values = [f"{name}={text}" for name, text in typed.items()]
            say(f"{prompt.text}:\n  {shlex.join(['vaporlab', 'enter', str(database), *values])}")
