"""Opening the UI from a command."""

import sys
from pathlib import Path

from daq.cli.output import tell
from reduction.errors import InputError


def require_terminal(otherwise: str) -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError(f"The UI needs a terminal. {otherwise}")


def view_live(database: Path, run_id: int) -> None:
    from daq.store.whereabouts import has_recorder
    from daq.ui.app import Workbench
    from daq.ui.live import LiveScreen

    Workbench(LiveScreen(database, run_id)).run()
    if has_recorder(database, run_id):
        tell(f"Run {run_id} is still recording. `vaporlab attach {database}` returns to it,")
        tell(f"and `vaporlab stop {database}` ends it.")
    else:
        tell(f"Run {run_id} is in {database}. `vaporlab reduce {database}` prints its result.")
