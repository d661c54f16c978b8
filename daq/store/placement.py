"""Whether the files of an open database are still those that its name leads to."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

if sys.platform == "darwin":
    import fcntl

Identity = tuple[int, int] | None
"""A file's device and number, which outlast its name. None if there is no file."""


def identity(path: Path | str | int) -> Identity:
    try:
        found = os.stat(path)  # noqa: PTH116
    except OSError:
        return None
    return found.st_dev, found.st_ino


def wal_of(database: Path) -> Path:
    return Path(f"{database.resolve()}-wal")


def wal_size(database: Path) -> int:
    try:
        return wal_of(database).stat().st_size
    except OSError:
        return 0


class Files(NamedTuple):
    database: Identity
    wal: Identity
    shm: Identity

    @classmethod
    def at(cls, resolved: Path) -> "Files":
        return cls(*(identity(f"{resolved}{suffix}") for suffix in ("", "-wal", "-shm")))


def present_name(file: Identity) -> Path | None:
    """Of a file that this process has open. Windows lets nobody rename or delete such a file."""
    # SQLite's own descriptor is sought, since closing another would drop its locks.
    descriptors: list[int] = []
    with suppress(OSError):
        descriptors = [int(each.name) for each in Path("/dev/fd").iterdir()]
    for descriptor in descriptors:
        if file and identity(descriptor) == file:
            with suppress(OSError):
                if identity(name := _name_of(descriptor)) == file:
                    return name
    return None


def _name_of(descriptor: int) -> Path:
    if sys.platform == "darwin":
        said = fcntl.fcntl(descriptor, fcntl.F_GETPATH, bytes(1024))
        return Path(os.fsdecode(said.rstrip(b"\0")))
    return Path(f"/dev/fd/{descriptor}").readlink()
