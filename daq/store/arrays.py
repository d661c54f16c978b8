"""A channel's readings as NumPy arrays."""

from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from daq.store.log import RunLog
from reduction.errors import InputError
from reduction.units import dimension_of, unit


class Trace(NamedTuple):
    time: NDArray[np.float64]
    """In s: since 1970 in UTC, or since the run began."""
    value: NDArray[np.float64]
    """As the instrument said it, uncalibrated. NaN where the reading is not good."""
    unit: str


def read_channel(
    database: str | Path, channel: str, run_id: int | None = None, *, elapsed: bool = False
) -> Trace:
    """Every reading of a channel; of the newest run by default.

    With `elapsed`, the time is the run's age, which never steps with the computer's clock.
    """
    with RunLog(Path(database), run_id) as log:
        known = log.channels()
        units = {key: written for key, (name, written) in known.items() if name == channel}
        if not units:
            names = ", ".join(dict.fromkeys(name for name, _ in known.values()))
            raise InputError(f"Run {log.run.id} has no channel {channel!r}. It has: {names}.")
        first = next(filter(None, units.values()), "")
        scales = {key: _conversion(written or first, first) for key, written in units.items()}
        pages = [
            np.fromiter(chain.from_iterable(rows), np.float64)
            for rows in log.pairs(channel, scales, elapsed)
        ]
    time, value = np.concatenate([np.empty(0), *pages]).reshape(-1, 2).T.copy()
    return Trace(time, value, first)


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
