import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.recording.freezing import FreezeDetector

SEEDS = st.integers(0, 2**32)


def shown(values, digit):
    return [round(round(value / digit) * digit, 10) for value in values]


def noisy(seed, digits, count):
    draw = random.Random(seed)
    return shown((300 + draw.gauss(0, digits * 1e-3) for _ in range(count)), 1e-3)


def verdicts(values):
    detector = FreezeDetector()
    return [detector.see(value) or detector.is_frozen for value in values]


@given(SEEDS, st.floats(2, 1000))
def test_a_channel_that_scattered_is_frozen_within_twenty_repeats_and_thaws_at_once(seed, digits):
    values = noisy(seed, digits, 60)
    found = verdicts([*values, *[values[-1]] * 20, 301.0])
    assert found[-2:] == [True, False]


@given(SEEDS, st.floats(0.01, 100))
def test_noise_of_any_size_is_never_frozen(seed, digits):
    assert not any(verdicts(noisy(seed, digits, 2000)))


@given(SEEDS, st.floats(0.5, 200), st.floats(0, 0.5))
def test_a_coarse_display_that_settles_and_stays_is_not_frozen(seed, lag, turning):
    draw = random.Random(seed)
    approach = (
        320 - 20 * math.exp(-n / lag) * math.cos(turning * n / max(lag, 2)) + draw.gauss(0, 0.002)
        for n in range(4000)
    )
    assert not any(verdicts(shown(approach, 0.01)))


@pytest.mark.parametrize("polls", [2, 10, 50])
def test_an_instrument_that_is_polled_faster_than_it_measures_is_not_frozen(polls):
    values = [value for value in noisy(1, 20, 100) for _ in range(polls)]
    assert not any(verdicts(values))
    assert verdicts(values + [values[-1]] * 25 * polls)[-1]


def test_a_steep_ramp_does_not_make_it_forget_the_scatter():
    ramp = [300 + n / 2 for n in range(100)]
    assert verdicts([*noisy(1, 5, 40), *ramp, *[ramp[-1]] * 20])[-1]


@given(st.floats(0.3, 40), st.floats(0.1, 3.1), st.floats(0.05, 20))
def test_ringing_that_dies_away_is_no_scatter(lag, turning, size):
    ringing = (320 + size * math.exp(-n / lag) * math.cos(turning * n) for n in range(1500))
    assert not any(verdicts(shown(ringing, 0.01)))


@pytest.mark.parametrize("opening", [[6, 11.2, 10.3, 10.02], [6, 12, 8.6, 10.9, 9.5, 10.2, 9.95]])
def test_a_flow_that_rings_at_each_opening_and_then_holds_its_value_is_not_frozen(opening):
    detector = FreezeDetector()
    for length in (40, 60, 40, 400, 50, 3000):
        for value in [*opening, *[10.0] * length]:
            detector.see(value)
            assert not detector.is_frozen
        detector.rest()


@given(SEEDS)
def test_a_freeze_too_short_for_an_alert_is_noted_and_does_not_hide_the_next(seed):
    values = noisy(seed, 1000, 60)
    detector = FreezeDetector()
    for value in [*values, *[values[-1]] * 11, 310.0]:
        detector.see(value)
        assert not detector.is_frozen
    assert detector.came_unstuck
    for value in [309.0] * 13:
        detector.see(value)
    assert detector.is_frozen
    assert not detector.came_unstuck
