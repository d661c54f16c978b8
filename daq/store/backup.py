"""A consistent copy of a database, even while it is being written."""

import sqlite3
from contextlib import closing
from pathlib import Path

from daq.store.opening import open_for_reading, refuse_an_orphaned_wal
from reduction.errors import InputError
from reduction.files import replacing


def back_up(database: Path, copy: Path) -> None:
    if copy.exists():
        raise InputError(f"{copy} exists, and was left as it is. Name a new file.")
    refuse_an_orphaned_wal(copy)
    with (
        closing(open_for_reading(database)) as source,
        replacing(copy) as draft,
        closing(sqlite3.connect(draft)) as target,
    ):
        source.backup(target)
