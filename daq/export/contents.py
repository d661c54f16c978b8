"""What an export holds, both as a table and as a JSON document."""

import math
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from daq.runs.events import Note
from daq.runs.thinning import thinned_events
from daq.store.log_reader import LogReader
from daq.store.rows import LoggedReading
from reduction.errors import InputError
from reduction.results.flattening import Cell, leaves, point_rows
from reduction.results.result import Result
from reduction.tables.spreadsheets import Rows


class Contents(NamedTuple):
    """Good for one use: readings are fetched as they are written."""

    table: Rows
    document: Mapping[str, Any]
    """A value that is an iterator stands for a list."""
    result: Mapping[str, Any] | None = None
    """The whole document of the result, if there is one behind the export."""


def readings_of(log: LogReader) -> Contents:
    rows = map(_reading_row, log.readings())
    keys = LoggedReading._fields
    columns = ["elapsed/s" if key == "elapsed" else key for key in keys]
    records = (dict(zip(keys, row, strict=True)) for row in rows)
    return Contents(Rows("readings", columns, rows), {"readings": records})


def notes_of(log: LogReader) -> list[dict[str, Any]]:
    return [
        {"run": log.run.id, "time": _iso(each.time), "text": each.event.text}
        for each in thinned_events(log)
        if isinstance(each.event, Note)
    ]


def points_of(result: Result) -> Contents:
    document = result.to_json()
    parts = document.get("overlay", [document])
    points = [point for part in parts for point in part.get("points", ())]
    if not points:
        raise InputError("There are no points to export. Export the readings or the results.")
    table = Rows("points", *point_rows(points))
    return Contents(table, {"points": points}, document)


def results_of(result: Result, notes: Sequence[Mapping[str, Any]]) -> Contents:
    """The table has a row for each item of the document, but for the points."""
    document = {"title": result.title, "headline": result.headline, **result.to_json()}
    if notes:
        document["notes"] = list(notes)
    rows = [
        [name, leaf["value"], leaf["u"], leaf["unit"]]
        if isinstance(leaf, Mapping)
        else [name, leaf, None, None]
        for name, leaf in leaves({key: item for key, item in document.items() if key != "points"})
    ]
    return Contents(Rows("results", ["name", "value", "u", "unit"], rows), document, document)


def _reading_row(reading: LoggedReading) -> tuple[Cell, ...]:
    run, seq, time, elapsed, channel, value, unit, quality, raw = reading
    finite = value if value is not None and math.isfinite(value) else None
    escaped = raw.decode("latin-1").encode("unicode_escape").decode()
    return run, seq, _iso(time), elapsed, channel, finite, unit, quality, escaped


def _iso(time: float) -> str:
    return f"{datetime.fromtimestamp(time, UTC):%Y-%m-%dT%H:%M:%S.%fZ}"
