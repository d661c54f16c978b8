"""The rescue file: rows that a database could not take, as lines of JSON."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from daq.store.rows import EventRow, LoggedReading, Position
from reduction.errors import InputError

_TAIL = 65_536  # bytes

_LONGEST_LINE = 50_000_000
_NUMBER = (int, float)
_PLACE = {"seq": int, "time": _NUMBER, "elapsed": _NUMBER}
_READING = {"run_id": int, **_PLACE, "channel": str, "value": (*_NUMBER, type(None))}
_READING |= dict.fromkeys(("unit", "quality", "raw"), str)
_EVENT = {**_PLACE, "kind": str, "data": dict}
_SPAN = {"suspect": str, "first": int, "last": int}


@dataclass
class Rows:
    """Some of one run's, in order."""

    readings: Iterable[LoggedReading] = ()
    events: list[EventRow] = field(default_factory=list)
    spans: list[tuple[str, int, int]] = field(default_factory=list)
    """Suspect ones: the channel, and the first and the last seq."""
    progress: list[tuple[float, str, float | None]] = field(default_factory=list)


def append(descriptor: int, started: float, rows: Rows) -> None:
    """Readings first, so that no event in a file that was cut short lacks its readings."""
    with open(descriptor, "w", encoding="utf-8", closefd=False) as file:
        file.writelines(f"{json.dumps({**row, 'started': started})}\n" for row in _as_json(rows))
    os.fsync(descriptor)


def _as_json(rows: Rows) -> Iterator[dict[str, Any]]:
    yield from (reading.to_json() for reading in rows.readings)
    yield from (dict(zip(_SPAN, span, strict=True)) for span in rows.spans)
    yield from (event._asdict() for event in rows.events)


@dataclass
class Rescued:
    rows: Rows
    started: float | None
    """Its run's. The first release did not write that, nor the suspect spans."""
    readings: int


def read(path: Path, with_readings: bool = True) -> Rescued:
    readings: list[LoggedReading] = []
    found = Rescued(Rows(readings), None, 0)
    for number, line in enumerate(_lines(path), start=1):
        if line.startswith(b'{"run_id"') and line.endswith(b"\n") and not with_readings:
            found.readings += 1
            continue
        try:
            row = dict(json.loads(line))
            if "raw" in row:
                *values, raw = _values(row, _READING)
                readings.append(LoggedReading._make((*values, raw.encode("latin-1"))))
                found.readings += 1
            elif "kind" in row:
                found.rows.events.append(EventRow(*_values(row, _EVENT)))
            else:
                found.rows.spans.append(tuple(_values(row, _SPAN)))
            if number > 1 and with_readings and row.get("started") != found.started:
                raise ValueError
            found.started = row.get("started")
        except (ValueError, TypeError, RecursionError):
            # A last line without its end was being written when the recorder died.
            if line.strip() and (number == 1 or line.endswith(b"\n")):
                raise InputError(
                    f"Line {number} of {path} is not a rescued row of one run, so nothing was put "
                    "back. Name the file that `vaporlab status` names, as the recorder wrote it."
                ) from None
    return found


def _lines(path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            yield from iter(lambda: file.readline(_LONGEST_LINE), b"")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def _values(row: dict[str, Any], kinds: dict[str, Any]) -> list[Any]:
    if not all(key in row and isinstance(row[key], kind) for key, kind in kinds.items()):
        raise TypeError
    return [row[key] for key in kinds]


def last_places(path: Path) -> tuple[Position | None, Position | None]:
    """Of the last reading and the last event, if they are near the file's end."""
    lines: list[bytes] = []
    with suppress(OSError), path.open("rb") as file:
        file.seek(max(path.stat().st_size - _TAIL, 0))
        lines = file.read().split(b"\n")[:-1]
    found: dict[bool, Position] = {}
    for line in reversed(lines):
        with suppress(ValueError, KeyError, TypeError):  # a span, or a part of a line
            row = json.loads(line)
            found.setdefault("kind" in row, Position(int(row["seq"]), row["time"], row["elapsed"]))
        if len(found) == 2:
            break
    return found.get(False), found.get(True)
