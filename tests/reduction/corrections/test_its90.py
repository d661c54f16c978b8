import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduction.corrections.its90 import SUBRANGES, Deviation, Its90Thermometer, reference_ratio
from reduction.errors import InputError

# ITS-90, table 1
FIXED_POINTS = {
    13.8033: 0.00119007, 24.5561: 0.00844974, 54.3584: 0.09171804, 83.8058: 0.21585975,
    234.3156: 0.84414211, 273.16: 1.0, 302.9146: 1.11813889, 429.7485: 1.60980185,
    505.078: 1.89279768, 692.677: 2.56891730, 933.473: 3.37600860, 1234.93: 4.28642053,
}  # fmt: skip

# Isotech's sample certificate
ISOTECH_LOW = Deviation("mercury-gallium", {"a": -2.796694757957740e-4, "b": -3.199472366290438e-4})
ISOTECH_HIGH = Deviation(
    "water-aluminum",
    {"a": -2.982376094442697e-4, "b": -2.347216136920800e-5, "c": 5.058518332814592e-6},
)
ISOTECH = Its90Thermometer(25.544261, [ISOTECH_LOW, ISOTECH_HIGH])
# IPQ certificate 501.20/1241312
IPQ = Its90Thermometer(25.319871, [Deviation("water-zinc", {"a": -1.2134e-4, "b": -9.9190e-6})])
# The 100 Ω table of github.com/CentrumBadanKosmicznych/its90
INDUSTRIAL = Its90Thermometer(
    99.9968,
    [
        Deviation("argon-water", {"a": -1.951465e-2, "b": -1.742478e-4}),
        Deviation("water-zinc", {"a": -1.949075e-2, "b": -2.148739e-4}),
    ],
)

# Made-up coefficients of realistic size
A, B, C, D, C1, C2, C3, C4, C5 = -2e-4, 3e-5, -4e-6, 5e-5, -2e-7, -3e-8, 1e-9, 2e-10, -1e-11
TYPICAL = {"a": A, "b": B, "c": C, "d": D, "c1": C1, "c2": C2, "c3": C3, "c4": C4, "c5": C5}


def typical(name):
    coefficients = {key: TYPICAL[key] for key in SUBRANGES[name].coefficients}
    return Its90Thermometer(25.0, [Deviation(name, coefficients)])


@pytest.mark.parametrize(
    ("temperature", "ratio"),
    [*FIXED_POINTS.items(), (182.33, 0.632378404), (298.15, 1.099293507), (273.15, 0.99996010)],
)
def test_the_reference_function_meets_the_tabulated_ratios(temperature, ratio):
    assert reference_ratio(temperature) == pytest.approx(ratio, abs=1e-8)


@pytest.mark.parametrize(
    ("thermometer", "resistance", "celsius", "millikelvin"),
    [
        (ISOTECH, 21.563901, -38.8344, 0.02),
        (ISOTECH, 28.561074, 29.7646, 0.02),
        (ISOTECH, 65.608169, 419.527, 0.02),
        (ISOTECH, 25.544261, 0.01, 0.003),
        (IPQ, 47.922451, 231.928, 0.02),
        (INDUSTRIAL, 27.04829, -180, 0.14),
        (INDUSTRIAL, 60.2248, -100, 0.14),
        (INDUSTRIAL, 109.7358, 25, 0.14),
        (INDUSTRIAL, 175.8695, 200, 0.14),
    ],
)
def test_certificates_are_reproduced(thermometer, resistance, celsius, millikelvin):
    assert thermometer.temperature(resistance) == pytest.approx(
        celsius + 273.15, abs=millikelvin * 1e-3
    )


def test_the_first_listed_of_two_overlapping_ranges_wins():
    swapped = Its90Thermometer(25.544261, [ISOTECH_HIGH, ISOTECH_LOW])
    assert swapped.temperature(28.561074) == pytest.approx(273.15 + 29.76411, abs=1e-5)


def table_5(name, w):
    """ΔW as the scale prints it, less the d term."""
    x, ln = w - 1, math.log(w)
    quadratic = A * x + B * x**2
    return {
        "hydrogen-water": quadratic + ln**3 * (C1 + C2 * ln + C3 * ln**2 + C4 * ln**3 + C5 * ln**4),
        "neon-water": quadratic + C1 * ln + C2 * ln**2 + C3 * ln**3,
        "oxygen-water": quadratic + C1 * ln**2,
        "argon-water": A * x + B * x * ln,
        "water-silver": quadratic + C * x**3,
        "water-aluminum": quadratic + C * x**3,
        "water-indium": A * x,
        "water-gallium": A * x,
    }.get(name, quadratic)


@pytest.mark.parametrize(
    ("name", "temperature"),
    [
        ("hydrogen-water", 13.8033), ("neon-water", 24.5561), ("oxygen-water", 54.3584),
        ("argon-water", 83.8058), ("mercury-gallium", 234.3156), ("water-silver", 692.677),
        ("water-aluminum", 933.473), ("water-zinc", 692.677), ("water-tin", 505.078),
        ("water-indium", 429.7485), ("water-gallium", 302.9146),
    ],
)  # fmt: skip
def test_each_range_deviates_by_its_own_function_of_the_measured_ratio(name, temperature):
    w = typical(name).resistance(temperature) / 25
    assert w - table_5(name, w) == pytest.approx(FIXED_POINTS[temperature], abs=1e-8)


def test_the_d_term_starts_at_the_thermometers_own_aluminum_ratio():
    w_al = typical("water-aluminum").resistance(933.473) / 25
    w = typical("water-silver").resistance(1234.93) / 25
    assert w - table_5("water-silver", w) - D * (w - w_al) ** 2 == pytest.approx(
        4.28642053, abs=1e-8
    )


@pytest.mark.parametrize("name", SUBRANGES)
@given(fraction=st.floats(0, 1))
def test_every_range_rises_and_round_trips(name, fraction):
    low, high = SUBRANGES[name].low - 0.01, SUBRANGES[name].high + 0.009
    thermometer, temperature = typical(name), low + fraction * (high - low)
    resistance = thermometer.resistance(temperature)
    assert thermometer.temperature(resistance) == pytest.approx(temperature, abs=1e-9)
    assert thermometer.resistance(temperature + 1e-4) > resistance


def test_temperature_never_falls_across_the_join_at_the_water_point():
    temperatures = [INDUSTRIAL.temperature(99.9968 * (1 + i * 1e-9)) for i in range(-20, 20)]
    assert temperatures == sorted(temperatures)


@pytest.mark.parametrize("resistance", [0, -1, 25.31, 65.1, 9.9e37, math.inf, math.nan])
def test_a_reading_outside_the_calibration_is_refused_with_the_range(resistance):
    with pytest.raises(InputError, match=r"water-zinc, 273\.15 to 692\.677 K"):
        IPQ.temperature(resistance)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: IPQ.resistance(692.7), "outside the thermometer's calibration"),
        (lambda: reference_ratio(13), "outside"),
        (lambda: Deviation("8", {}), "hydrogen-water, neon-water"),
        (lambda: Deviation("water-zinc", {"a": 0}), "coefficients a, b: b is missing"),
        (lambda: Deviation("water-indium", {"a": 0, "b": 0}), "coefficients a: b does not belong"),
        (lambda: Deviation("water-indium", {"a": math.nan}), "finite"),
        (lambda: Deviation("water-indium", {"a": -2.9}), "powers of ten"),
        (lambda: Deviation("argon-water", {"a": 1, "b": 1e9}), "powers of ten"),
        (lambda: Its90Thermometer(0, [ISOTECH_LOW]), "triple point"),
        (lambda: Its90Thermometer(25, []), "no sub-range"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
