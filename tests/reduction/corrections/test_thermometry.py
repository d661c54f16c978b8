import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduction.corrections.thermometry import (
    CallendarVanDusen,
    mueller_resistance,
    resistance_at_current,
)
from reduction.errors import InputError

PT100 = CallendarVanDusen(100)
IEC_60751 = {-200: 18.5201, -100: 60.2558, 0: 100, 100: 138.5055, 400: 247.0920, 850: 390.4811}


@pytest.mark.parametrize(("celsius", "resistance"), IEC_60751.items())
def test_a_pt100_follows_the_standard_table_in_either_form(celsius, resistance):
    for thermometer in PT100, CallendarVanDusen.from_alpha(100, 0.00385055, 1.499786, 0.108634):
        assert thermometer.resistance(celsius + 273.15) == pytest.approx(resistance, abs=5e-5)
        assert thermometer.temperature(resistance) == pytest.approx(celsius + 273.15, abs=2e-4)


@given(
    st.floats(73.15, 1123.15),
    st.floats(3e-3, 5e-3),
    st.floats(-1.5e-6, 1.5e-6),
    st.floats(-1e-11, 1e-11),
)
def test_any_accepted_curve_rises_and_round_trips(temperature, a, b, c):
    thermometer = CallendarVanDusen(25.5, a, b, c)
    resistance = thermometer.resistance(temperature)
    assert thermometer.temperature(resistance) == pytest.approx(temperature, abs=1e-9)
    assert thermometer.resistance(temperature + 1e-3) > resistance


def test_self_heating_is_linear_in_the_square_of_the_current():
    readings = 25.500130, 1e-3, 25.500220, 2e-3
    assert resistance_at_current(*readings) == pytest.approx(25.500100, abs=1e-12)
    assert resistance_at_current(*readings, current=3e-3) == pytest.approx(25.500370, abs=1e-12)


def test_a_root_two_step_in_current_doubles_the_heating():
    assert resistance_at_current(25.1, 1, 25.2, math.sqrt(2)) == pytest.approx(
        2 * 25.1 - 25.2, abs=1e-12
    )


@given(st.floats(-0.5, 0.5))
def test_unequal_leads_cancel_from_a_mueller_bridge(leads):
    assert mueller_resistance(25.5 + leads, 25.5 - leads) == pytest.approx(25.5, abs=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PT100.temperature(18.5), r"18\.5201 to 390\.4811"),
        (lambda: PT100.temperature(390.5), "outside"),
        (lambda: PT100.temperature(math.nan), "outside"),
        (lambda: PT100.resistance(25), r"73\.15 to 1123\.15 K"),
        (lambda: CallendarVanDusen(-100), "above zero"),
        (lambda: CallendarVanDusen(100, a=3.9083), "power of ten"),
        (lambda: resistance_at_current(25.1, 1e-3, 25.2, -1e-3), "same current"),
        (lambda: mueller_resistance(25.5, math.nan), "reverse balance"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
