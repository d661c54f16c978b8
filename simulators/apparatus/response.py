"""Quantities that follow their setpoints with a lag, and integrals over their past."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import pairwise
from threading import Lock
from typing import NamedTuple

from numpy.polynomial.legendre import leggauss

from simulators.world import Course, Signal

FIRST_PANEL = 0.25  # s
PANEL = 20.0  # s: no longer than the shortest period of the noise
MOST_PANELS = 1000  # between two changes; over so long a time the noise averages out anyway


class Leg(NamedTuple):
    start: float  # s
    target: float
    excess: float  # over the target, at the start
    lag: float  # s

    def remaining(self, time: float) -> float:
        return self.excess * math.exp(min(0.0, self.start - time) / self.lag)


class Response:
    """A first-order lag. It remembers each setpoint, so reading it changes nothing."""

    def __init__(self, initial: float, elapsed: Signal) -> None:
        self._elapsed, self._lock = elapsed, Lock()
        self._legs = [Leg(-math.inf, initial, 0.0, 1.0)]

    def approach(self, target: float, lag: float) -> None:
        """With no lag, it jumps."""
        with self._lock:
            now = self._elapsed()
            excess = self.at(now) - target if lag else 0.0
            self._legs.append(Leg(now, target, excess, lag or 1.0))

    def at(self, time: float) -> float:
        leg = self._leg(time)
        return leg.target + leg.remaining(time)

    def rate(self) -> float:
        now = self._elapsed()
        leg = self._leg(now)
        return -leg.remaining(now) / leg.lag

    def changes(self) -> list[float]:
        return [leg.start for leg in self._legs]

    def _leg(self, time: float) -> Leg:
        return self._legs[bisect_right(self._legs, time, key=lambda leg: leg.start) - 1]


def integrate(course: Course, start: float, end: float, changes: Iterable[float]) -> float:
    """Gauss-Legendre quadrature of something that is smooth between the times of its changes."""
    rule = [(float(node), float(weight)) for node, weight in zip(*leggauss(5), strict=True)]
    edges = sorted({start, end, *(time for time in changes if start < time < end)})
    return sum(
        half * weight * course(middle + half * node)
        for span in pairwise(edges)
        for middle, half in _panels(*span)
        for node, weight in rule
    )


def _panels(start: float, end: float) -> Iterator[tuple[float, float]]:
    """Middles and half widths. They begin narrow, where a change is still dying away."""
    width, widest = FIRST_PANEL, max(PANEL, (end - start) / MOST_PANELS)
    while start < end:
        stop = min(start + width, end)
        yield (start + stop) / 2, (stop - start) / 2
        start, width = stop, min(2 * width, widest)
