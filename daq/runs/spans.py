"""Steadiness judged afterward, from the log."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from contextlib import suppress
from statistics import fmean
from typing import NamedTuple

from daq.rig.conversions import to_si
from daq.rig.schema import Rig
from daq.runs.equilibrium import LEAST_IN_A_WINDOW, Sample, is_new_state, judge
from daq.runs.events import Span
from daq.store.log_reader import LogReader
from reduction.errors import InputError

Series = Mapping[str, Sequence[Sample]]


class Plateau(NamedTuple):
    window: tuple[float, float]
    span: Span
    means: dict[str, float]


def span_of(log: LogReader, start: float, end: float) -> Span:
    """The readings between these two ages of the run."""
    if not start < end:
        raise InputError("The window must start before it ends.")
    return log.seq_at(start - 1e-6) + 1, log.seq_at(end)


def logged_series(log: LogReader, rig: Rig, channels: Mapping[str, str], span: Span) -> Series:
    """`channels` gives the logged name of each wired instrument that is wanted."""
    names = {logged: name for name, logged in channels.items()}
    series: dict[str, list[Sample]] = {name: [] for name in channels}
    for reading in log.readings(*span):
        name = names.get(reading.channel)
        if name and reading.quality == "good" and reading.value is not None:
            with suppress(InputError):  # The reduction names a reading that does not convert.
                value = to_si(rig.instruments[name], reading.value, reading.unit)
                series[name].append(Sample(reading.seq, reading.elapsed, value))
    return series


def is_steady(rig: Rig, series: Series) -> bool:
    return all(judge(rig, name, samples, 0, 0).steady for name, samples in series.items())


def plateaus(rig: Rig, series: Series) -> list[Plateau]:
    """A window from each state at which the rig settled."""
    if not all(series.values()):
        return []
    slowest = max(rig.instruments[name].interval for name in series)
    length = max(rig.equilibrium.window, LEAST_IN_A_WINDOW * slowest)
    start = max(samples[0].elapsed for samples in series.values())
    last = min(samples[-1].elapsed for samples in series.values())
    states: list[list[Plateau]] = []
    while start + length <= last:
        parts = {name: _between(each, start, start + length) for name, each in series.items()}
        if is_steady(rig, parts):
            seqs = [sample.seq for part in parts.values() for sample in part]
            means = {name: fmean(sample.value for sample in part) for name, part in parts.items()}
            if not states or is_new_state(rig, states[-1][0].means, means):
                states.append([])
            states[-1].append(Plateau((start, start + length), (min(seqs), max(seqs)), means))
        start += length / 2
    # A late one has settled best, but the very last may hold the start of the next change.
    return [windows[-2:][0] for windows in states]


def _between(samples: Sequence[Sample], start: float, end: float) -> Sequence[Sample]:
    first = bisect_left(samples, start, key=lambda sample: sample.elapsed)
    return samples[first : bisect_right(samples, end, key=lambda sample: sample.elapsed)]
