import math
from random import Random

import pytest

from daq.analysis.standstill import stopped_dead


def shown(values, digits=3):
    return [round(value, digits) for value in values]


def test_a_freeze_after_ten_scattering_readings_is_nearly_always_seen():
    chance = Random(1)
    trials = [shown(chance.gauss(40, 0.01) for _ in range(10)) for _ in range(500)]
    assert sum(stopped_dead(values + values[-1:] * 30) for values in trials) > 0.85 * len(trials)


@pytest.mark.parametrize(
    "course",
    [
        lambda n: 40.0,
        lambda n: 40 + 5 * math.exp(-n / 4),
        lambda n: min(30 + 0.731 * n, 40.123),
        lambda n: 40 + 5 * math.exp(-n / 6) * math.cos(n),
        lambda n: 40 + 0.001 * (n % 2) * (n < 30),
    ],
)
def test_a_coarse_display_that_comes_to_rest_has_not_stopped_dead(course):
    assert not stopped_dead(shown(map(course, range(120))))
