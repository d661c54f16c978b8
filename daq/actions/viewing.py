"""Opening a run to look at it."""

from pathlib import Path

from daq.methods.rig_files import logged_rig
from daq.runs.viewer import Viewer
from daq.store.log_reader import LogReader


def open_viewer(database: Path, run_id: int | None = None) -> Viewer:
    """Of the newest run by default."""
    log = LogReader(database, run_id)
    try:
        return Viewer(log, logged_rig(log.run))
    except BaseException:
        log.close()
        raise
