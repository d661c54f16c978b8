"""A channel against time, at any zoom, with every extreme kept."""

from daq.rig.conversions import to_si
from daq.runs.viewer import Viewer
from reduction.results.result import Figure, Series

_TIME_UNITS = (("d", 86400.0), ("h", 3600.0), ("min", 60.0), ("s", 1.0))


def strip_chart(
    viewer: Viewer, channel: str, end: float, span: float | None, bins: int
) -> tuple[Figure, tuple[float, float]]:
    """The last `span` seconds before `end`, or the whole run; and the limits of its time axis."""
    log, spec = viewer.log, viewer.rig.instruments[channel]
    start = 0.0 if span is None else max(end - span, 0.0)
    length = max(end - start, span or 10.0)
    step = length / bins
    # Bins stand still while the chart scrolls, or its outline would shimmer.
    origin = start - start % step
    first = log.seq_at(start) + 1 if start else 1
    symbol, seconds = next(unit for unit in _TIME_UNITS if length >= 3 * unit[1])
    unit = viewer.rig.units.of(spec.dimension)
    times: list[float] = []
    values: list[float] = []
    for index, low, high, native in sorted(
        log.extremes(channel, first, log.seq_at(end), origin, step)
    ):
        extremes = [unit.from_si(to_si(spec, value, native)) for value in {low, high}]
        # Nearest first, so that a slope is drawn as a slope and not as a saw.
        for value in sorted(extremes, key=lambda each: abs(each - values[-1]) if values else each):
            times.append(min(max(origin + (index + 0.5) * step, start), end) / seconds)
            values.append(value)
    series = [Series(channel, "line", times, values)]
    figure = Figure("chart", channel, f"time/{symbol}", unit.symbol, series)
    return figure, (start / seconds, (start + length) / seconds)
