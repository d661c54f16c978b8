"""A channel's readings as NumPy arrays."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from daq.store.log_reader import LogReader
from reduction.errors import InputError
from reduction.quantities.units import dimension_of, unit


class Trace(NamedTuple):
    seq: NDArray[np.int64]
    time: NDArray[np.float64]
    """In s since 1970, UTC."""
    elapsed: NDArray[np.float64]
    """The run's age in s, which never steps with the computer's clock."""
    value: NDArray[np.float64]
    """As the instrument said it, uncalibrated. NaN where the reading is not good."""
    unit: str


def read_channel(database: str | Path, channel: str, run_id: int | None = None) -> Trace:
    """Every reading of a channel; of the newest run by default."""
    with LogReader(Path(database), run_id) as log:
        known = log.channels()
        units = {key: written for key, (name, written) in known.items() if name == channel}
        if not units:
            names = ", ".join(dict.fromkeys(name for name, _ in known.values()))
            raise InputError(f"Run {log.run.id} has no channel {channel!r}. It has: {names}.")
        first = next(filter(None, units.values()), "")
        end, parts = log.end().seq, []
        for key, written in units.items():
            part = np.concatenate([np.empty((0, 4)), *map(_rows, log.packed(key, end))])
            factor, offset = _conversion(written or first, first)
            part[:, 3] = np.where(np.isinf(part[:, 3]), np.nan, part[:, 3] * factor + offset)
            parts.append(part)
        suspect = log.suspect_spans(channel)
    rows = np.concatenate(parts)
    seq, time, elapsed, value = rows[np.argsort(rows[:, 0], kind="stable")].T.copy()
    for start, stop in suspect:
        value[np.searchsorted(seq, start) : np.searchsorted(seq, stop, "right")] = np.nan
    return Trace(seq.astype(np.int64), time, elapsed, value, first)


def _rows(block: bytes) -> NDArray[np.float64]:
    return np.frombuffer(block, np.uint8).reshape(32, -1).T.copy().view("<f8")


def _conversion(written: str, first: str) -> tuple[float, float]:
    """The factor and the offset, for an instrument whose unit was switched during the run."""
    if written == first:
        return 1.0, 0.0
    if (dimension := dimension_of(first)) is None or dimension != dimension_of(written):
        raise InputError(
            f"This channel reads in both {first} and {written}. Query the view `readings` for one."
        )
    source, target = unit(written, dimension), unit(first, dimension)
    return source.scale / target.scale, target.from_si(source.offset)
