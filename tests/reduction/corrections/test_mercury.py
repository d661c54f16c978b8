import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduction.corrections.mercury import mercury_density, mercury_vapor_pressure
from reduction.errors import InputError


@pytest.mark.parametrize(
    ("celsius", "density"),
    {0: 13595.083, 10: 13570.433, 20: 13545.854, 25: 13533.591, 30: 13521.345, 40: 13496.9}.items(),
)
def test_density_follows_beatties_expansion(celsius, density):
    assert mercury_density(celsius + 273.15) == pytest.approx(density, abs=5e-4)


@given(st.floats(0, 40))
def test_density_is_within_a_ppm_of_the_australian_standard_of_1985(celsius):
    t = 1.00024 * celsius  # IPTS-68
    expansion = 1e-8 * (18150.36 * t + 0.70209 * t**2 + 2.8655e-3 * t**3 + 2.621e-6 * t**4)
    assert mercury_density(celsius + 273.15) == pytest.approx(13595.08 / (1 + expansion), rel=1e-6)


@pytest.mark.parametrize(
    ("temperature", "pressure"),
    {273.15: 0.026988, 293.15: 0.17126, 298.15: 0.26133, 303.15: 0.39314, 629.7705: 101325}.items(),
)
def test_vapor_pressure_follows_huber_laesecke_and_friend(temperature, pressure):
    assert mercury_vapor_pressure(temperature) == pytest.approx(pressure, rel=3e-5)


@pytest.mark.parametrize("function", [mercury_density, mercury_vapor_pressure])
def test_a_celsius_temperature_is_refused(function):
    with pytest.raises(InputError, match="unit"):
        function(23)
