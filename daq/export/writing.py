"""An export, from its source to a file that is whole and takes no input's place."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from daq.actions.reducing import reduce_run
from daq.export.contents import Contents, notes_of, points_of, readings_of, results_of
from daq.export.formats import Format, format_for, format_named
from daq.store.log_reader import LogReader
from reduction.errors import InputError
from reduction.files import replacing
from reduction.results.result import Result

_SQLITE_MARK = b"SQLite format 3\0"
_SQLITE_FILES = ("", "-wal", "-shm", "-journal")
_Tell = Callable[[str], None] | None


def export(
    database: str | Path,
    run_id: int | None,
    what: str,
    path: str | Path,
    *,
    result: Result | None = None,
    format: str | None = None,
    tell: _Tell = None,
) -> Path:
    """Write a run's readings, points or results. `result` takes the place of a fresh reduction.

    `tell` hears of anything that the format made the export leave out.
    """
    database, path = Path(database), Path(path)
    _protect(path, [Path(f"{database.resolve()}{ending}") for ending in _SQLITE_FILES])
    chosen = format_for(path, format)
    with _of_run(database, run_id, what, result) as contents:
        return _write(contents, chosen, path, tell)


def export_result(
    result: Result,
    what: str,
    path: str | Path,
    inputs: Iterable[str | Path] = (),
    *,
    tell: _Tell = None,
) -> Path:
    """Write the points or results of a reduction that was made from the files `inputs`."""
    path = Path(path)
    _protect(path, map(Path, inputs))
    chosen = format_for(path, None)
    if what not in ("points", "results"):
        raise InputError(f"A result has no {what!r} to export. Choose points or results.")
    contents = points_of(result) if what == "points" else results_of(result, ())
    return _write(contents, chosen, path, tell)


def export_to_stream(
    database: Path,
    run_id: int | None,
    what: str,
    stream: BinaryIO,
    format: str,
    *,
    tell: _Tell = None,
) -> None:
    """As `export`, in a text format and into an open binary file."""
    if not (chosen := format_named(format)).is_text:
        raise InputError(f"{format} is not text. Name a file with --output.")
    with _of_run(database, run_id, what, None) as contents:
        remarks = chosen.write(contents, stream)
    stream.flush()
    _pass_on(remarks, tell)


@contextmanager
def _of_run(
    database: Path, run_id: int | None, what: str, result: Result | None
) -> Iterator[Contents]:
    if what not in ("readings", "points", "results"):
        raise InputError(f"A run has no {what!r} to export. Choose readings, points or results.")
    with LogReader(database, run_id) as log:
        if what == "readings":
            yield readings_of(log)
            return
    if result is None:
        result = reduce_run(database, log.run.id)
    if what == "points":
        yield points_of(result)
        return
    notes = []
    for each in result.data.get("runs", [log.run.id]):
        with LogReader(database, each) as noted:
            notes += notes_of(noted)
    yield results_of(result, notes)


def _write(contents: Contents, chosen: Format, path: Path, tell: _Tell) -> Path:
    with replacing(path) as draft, draft.open("wb") as file:
        remarks = chosen.write(contents, file)
    _pass_on(remarks, tell)
    return path


def _pass_on(remarks: list[str] | None, tell: _Tell) -> None:
    if remarks and tell:
        tell("\n".join(remarks))


def _protect(path: Path, inputs: Iterable[Path]) -> None:
    for source in inputs:
        is_linked = path.exists() and source.exists() and path.samefile(source)
        if is_linked or path.resolve() == source.resolve():
            raise InputError(f"{path} is what this export is made from. Name another file.")
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(_SQLITE_MARK)) == _SQLITE_MARK:
                raise InputError(f"{path} is a database, and was left alone. Name another file.")
    elif path.exists():
        raise InputError(f"{path} is a folder or a device. Name a file.")
