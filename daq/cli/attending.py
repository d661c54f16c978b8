"""An attendant who follows the prompts of a recorder in another process."""

import shlex
import signal
import threading
from pathlib import Path

from daq.cli.output import say
from daq.control import send
from daq.errors import OperationError
from daq.recording.desk import Attendant
from daq.store.log import list_runs
from daq.watch import Watch
from reduction.errors import InputError


def attend(database: Path, attendant: Attendant) -> None:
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


def _attend_run(watch: Watch, attendant: Attendant, ending: threading.Event) -> None:
    database, attended = watch.log.path, None
    while (now := watch.snapshot()).is_live and not ending.wait(0.05):
        if (prompt := now.prompt) is None or prompt.number == attended:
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
