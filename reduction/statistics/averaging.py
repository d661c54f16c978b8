"""The mean of a series of readings, and how well it is known."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np


class Average(NamedTuple):
    mean: float
    u: float | None
    """None for a single reading."""
    dof: float


def average(values: Sequence[float]) -> Average:
    """Neighboring readings are seldom independent, so n counts for fewer (GUM 4.2.7).

    The autocorrelations are summed up to the first that is not positive.
    """
    count = len(values)
    mean = math.fsum(values) / count
    if count < 2:
        return Average(mean, None, 0.0)
    if min(values) == max(values):
        return Average(values[0], 0.0, count - 1)
    deviations = np.asarray(values) - mean
    size = float(np.abs(deviations).max())
    power = np.abs(np.fft.rfft(deviations / size, 2 * count)) ** 2
    sums = np.fft.irfft(power)[:count]
    correlations = sums[1:] / sums[0]
    leading = correlations[: int(np.argmax(np.append(correlations, 0.0) <= 0))]
    effective = max(count / (1 + 2 * float(leading.sum())), 2.0)
    return Average(mean, size * math.sqrt(sums[0] / count / (effective - 1)), effective - 1)


def last_digit(values: Iterable[float]) -> float:
    """The step of the finest decimal place that any of these readings uses, up to 1."""
    places = (Decimal(f"{value:.12g}").as_tuple().exponent for value in values)
    return 10.0 ** min([0, *map(int, places)])


def rounding_uncertainty(step: float) -> float:
    """Of a reading with that resolution (GUM F.2.2.1)."""
    return step / math.sqrt(12)


def root_mean_square(values: Iterable[float]) -> float:
    listed = list(values)
    return math.hypot(*listed) / math.sqrt(len(listed))
