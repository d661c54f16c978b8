"""The rows of the log, as Python sees them."""

from typing import Any, NamedTuple


class Run(NamedTuple):
    id: int
    started: float
    method: str
    sample: str
    rig: str
    software: str
    simulation: dict[str, Any] | None


class Position(NamedTuple):
    """A place in a run: after reading `seq`, at that wall-clock time and that age of the run."""

    seq: int
    time: float
    elapsed: float


class EventRow(NamedTuple):
    seq: int
    time: float
    elapsed: float
    kind: str
    data: dict[str, Any]
    id: int = 0
    """Given by the database; 0 until then."""


class LoggedReading(NamedTuple):
    run_id: int
    seq: int
    time: float
    elapsed: float
    channel: str
    value: float | None
    unit: str
    quality: str
    raw: bytes

    def to_json(self) -> dict[str, Any]:
        # Latin-1 maps each byte to one character, so any reply survives the trip.
        return {**self._asdict(), "raw": self.raw.decode("latin-1")}


class Progress(NamedTuple):
    text: str
    fraction: float | None
