"""A freeze that came before the recorder could know the channel's scatter."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from daq.runs.events import Span
from daq.store.log_reader import LogReader
from reduction.statistics.averaging import last_digit

# All of these are our own choices.
_LEAST_REPEATS = 8
_LOOKED_BACK = 2000  # readings of all channels
_LAST_JUMPS, _LEAST_SWINGS = 6, 2


def stands_still(log: LogReader, channel: str, span: Span, values: Sequence[float]) -> bool:
    """Whether `values`, those of the span, are all one, where the channel had been swinging."""
    if len(values) < 3 or min(values) != max(values):
        return False
    earlier = log.readings(max(span[0] - _LOOKED_BACK, 1), span[1], channel)
    good = (r.value for r in earlier if r.quality == "good" and r.value is not None)
    return stopped_dead(list(good))


def stopped_dead(values: Sequence[float]) -> bool:
    """A coarse display comes to rest by ever smaller steps, or from one side."""
    streaks = [(value, len(list(same))) for value, same in groupby(values)][-_LAST_JUMPS - 1 :]
    if len(streaks) < 2 or streaks[-1][0] == 0:
        return False
    if streaks[-1][1] < _LEAST_REPEATS * max(count for _, count in streaks[1:-1] or streaks):
        return False
    digit = last_digit(values)
    jumps = [b - a for (a, _), (b, _) in pairwise(streaks)]
    turns = [min(abs(a), abs(b)) for a, b in pairwise(jumps) if a * b < 0]
    is_lasting = max(map(abs, jumps[-2:])) > 1.5 * digit
    return is_lasting and sum(turn > 1.5 * digit for turn in turns) >= _LEAST_SWINGS
