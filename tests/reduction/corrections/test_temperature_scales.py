import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reduction.corrections.temperature_scales import to_its90, with_modern_ice_point
from reduction.errors import InputError

# CRC Handbook, "Conversion of temperatures from the 1948 and 1968 scales to ITS-90": °C and mK.
CELSIUS = (-180, -100, -90, -50, 0, 20, 50, 100, 150, 200)
DIFFERENCES = {
    "ipts-68": (8, 13, 12, 9, 0, -5, -13, -26, -36, -40),
    "ipts-48": (20, 35, 41, 38, 0, -12, -23, -26, -16, 3),
    "its-90": (0,) * 10,
}


@pytest.mark.parametrize("scale", DIFFERENCES)
def test_the_published_differences_are_reproduced(scale):
    found = [(to_its90(t + 273.15, scale) - (t + 273.15)) * 1e3 for t in CELSIUS]
    assert found == pytest.approx(DIFFERENCES[scale], abs=0.5)


@settings(deadline=None)
@given(st.floats(83.8, 903.75))
def test_the_1968_scale_follows_the_published_polynomial(kelvin):
    b = (-0.148759, -0.267408, 1.080760, 1.269056, -4.089591, -1.871251, 7.438081, -3.536296)
    difference = sum(c * ((kelvin - 273.15) / 630) ** i for i, c in enumerate(b, 1))
    assert to_its90(kelvin - difference, "ipts-68") == pytest.approx(kelvin, abs=2e-3)


def test_the_1968_scale_has_no_gap_below_the_argon_point():
    assert to_its90(78.0, "ipts-68") - 78.0 == pytest.approx(7.5e-3, abs=1e-3)


@pytest.mark.parametrize(
    ("kelvin", "scale", "words"),
    [
        (90.18, "ipts-48", "93.15 to 4273.15 K"),
        (13.0, "ipts-68", "14 to 4300 K"),
        (5000.0, "ipts-68", "14 to 4300 K"),
        (math.nan, "ipts-68", "not a temperature"),
        (-5.0, "its-90", "not a temperature"),
        (300.0, "its-27", "use ipts-48"),
    ],
)
def test_what_cannot_be_converted_is_refused(kelvin, scale, words):
    with pytest.raises(InputError, match=words):
        to_its90(kelvin, scale)


def test_an_old_ice_point_keeps_the_celsius_temperature():
    assert with_modern_ice_point(373.16, 273.16) == pytest.approx(373.15, abs=1e-12)
    with pytest.raises(InputError, match="not plausible"):
        with_modern_ice_point(373.16, 27.316)
