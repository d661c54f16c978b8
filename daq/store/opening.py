"""Opening a database for reading, and refusing, untouched, a file that is not ours."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

from daq.store.format import APPLICATION_ID, VERSION
from reduction.errors import InputError


def open_for_reading(path: Path) -> sqlite3.Connection:
    if not path.is_file():
        raise InputError(f"There is no database {path}. `vaporlab demo` or `run` makes one.")
    if is_blank(path):
        raise InputError(f"{path} is empty: nothing has been recorded into it.")
    if os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK):
        # A read-only connection would leave its -wal and -shm files behind.
        access = "mode=rw"
    else:
        access = "mode=ro" if Path(f"{path.resolve()}-wal").exists() else "immutable=1"
    connection = _connect(path, access)
    try:
        connection.execute("PRAGMA query_only = ON")
        check_format(connection, path)
    except BaseException:
        connection.close()
        raise
    return connection


def is_blank(path: Path) -> bool:
    """True for a missing or empty file, False for one of ours. Anything else is refused."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a database file, such as lab.db.")
    if not path.exists() or path.stat().st_size == 0:
        return True
    try:
        with closing(_connect(path, "immutable=1")) as connection:
            check_format(connection, path)
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_NOTADB:
            raise _foreign(path) from None
        # This look takes no lock and may meet a checkpoint. The real opening checks again.
    return False


def check_format(connection: sqlite3.Connection, path: Path) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise _foreign(path)
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > VERSION:
        raise InputError(
            f"{path} has format {version}, and this vaporlab knows formats up to {VERSION}. "
            "Upgrade vaporlab to open it. The file was left untouched."
        )


def _connect(path: Path, access: str) -> sqlite3.Connection:
    uri = f"{path.resolve().as_uri()}?{access}"
    return sqlite3.connect(uri, uri=True, timeout=10, check_same_thread=False)


def _foreign(path: Path) -> InputError:
    return InputError(
        f"{path} is not a vaporlab database, and was left untouched. Name another file."
    )
