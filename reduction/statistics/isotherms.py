"""When points count as measured at one temperature, and which one that is."""

from collections.abc import Sequence
from statistics import fmean

from reduction.quantities.uncertainty import Quantity, linear
from reduction.statistics.regression import shared_part

FARTHEST = 0.2  # K; our own limit


def mean_temperature(temperatures: Sequence[Quantity]) -> Quantity:
    terms = [(1 / len(temperatures), shared_part(t)) for t in temperatures]
    return linear(fmean(t.value for t in temperatures), "K", terms)
