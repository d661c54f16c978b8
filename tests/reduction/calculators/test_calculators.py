"""What the calculators hand to Python. Their numbers are tested through `vaporlab convert`."""

import pytest

from reduction.calculators import (
    Manometer,
    Reading,
    convert_column,
    convert_resistances,
    convert_scale,
    cvd_certificate,
)
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import unit


def test_one_resistance_has_a_brief_and_two_have_none():
    pt100, boiling = cvd_certificate(Quantity(100.0, "Ω"), {}), Reading(Quantity(138.5055, "Ω"))
    assert convert_resistances([boiling], pt100).brief == "100 °C"
    assert convert_resistances([boiling, boiling], pt100).brief == ""


def test_one_old_temperature_has_a_brief_and_two_have_none():
    boiling = Quantity(373.15, "K"), unit("degC", "temperature")
    number, symbol = convert_scale([boiling], "ipts-68").brief.split()
    assert (float(number), symbol) == (pytest.approx(99.974, abs=5e-4), "°C")
    assert convert_scale([boiling, boiling], "ipts-68").brief == ""


def test_the_brief_of_a_column_is_in_the_unit_asked_for():
    inputs = {"height": Quantity(0.76, "m"), "temperature": Quantity(273.15, "K")}
    number, symbol = convert_column(Manometer(inputs), unit("kPa", "pressure")).brief.split()
    assert (float(number), symbol) == (pytest.approx(101.325, abs=1e-3), "kPa")
