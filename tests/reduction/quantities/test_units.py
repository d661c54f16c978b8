import numpy as np
import pint
import pytest

from reduction.errors import InputError
from reduction.quantities.uncertainty import Source
from reduction.quantities.units import (
    _TABLES,
    _units,
    dimension_of,
    parse_quantity,
    si_unit,
    unit,
    written_unit,
)


def test_every_unit_agrees_with_pint():
    registry = pint.UnitRegistry()

    def spelled(symbol, dimension):
        degree = "deg" if dimension == "temperature" else "delta_deg"
        for ours, theirs in {"°": degree, "Torr": "torr", "micron": "umHg"}.items():
            symbol = symbol.replace(ours, theirs)
        return symbol

    for dimension in _TABLES:
        si = spelled(si_unit(dimension).symbol, dimension)
        for each in set(_units(dimension).values()):
            expected = registry.Quantity(2.5, spelled(each.symbol, dimension)).to(si).magnitude
            assert each.to_si(2.5) == pytest.approx(expected, rel=1e-12, abs=0), each
            assert unit(each.symbol, dimension) == each


@pytest.mark.parametrize(
    ("dimension", "symbol", "spellings"),
    [
        ("temperature", "°C", ["degC", "deg C", "℃", "C", "ºC", "DEGC"]),
        ("pressure", "mmHg", ["mm Hg", "MMHG"]),
        ("pressure", "µbar", ["ubar", "μbar"]),
        ("resistance", "Ω", ["ohm", "Ohm", "\u2126"]),
        ("molality", "mol/kg", ["mol kg-1", "mol·kg⁻¹"]),
        ("molarity", "mol/dm³", ["mol dm-3", "mol/dm^3"]),
        ("flow", "dm³/h", ["dm3/h", "dm^3/h", "dm³·h⁻¹"]),
        ("molar_heat_capacity", "J/(mol K)", ["J/mol/K", "J/(mol·K)", "J K-1 mol-1"]),
    ],
)
def test_spellings_of_one_unit_agree(dimension, symbol, spellings):
    assert {unit(text, dimension).symbol for text in spellings} == {symbol}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("mpa", "mPa or MPa"), ("Mbar", "not a unit"), ("psig", "gauge"), ("mm", "Pa, mPa, hPa")],
)
def test_a_doubtful_pressure_unit_is_never_guessed(text, cause):
    with pytest.raises(InputError, match=cause):
        unit(text, "pressure")


def test_only_an_absolute_temperature_has_an_offset():
    assert unit("degC", "temperature").from_si(np.array([273.15, 300])) == pytest.approx([0, 26.85])
    assert unit("degC", "temperature_difference").to_si(2.0) == 2


def test_a_unit_tells_its_dimension():
    expected = {
        "K": "temperature",
        "degC": "temperature",
        "hPa": "pressure",
        "mm": "length",
        "1": "ratio",
        "deg": "angle",
        "furlong": None,
    }
    assert {text: dimension_of(text) for text in expected} == expected


@pytest.mark.parametrize(
    ("text", "dimension", "value", "u"),
    [
        ("298.15K", "temperature", 298.15, None),
        ("(25 ± 0.1) degC", "temperature", 298.15, 0.1),
        ("-56.8(7.4)J/mol/K", "molar_heat_capacity", -56.8, 7.4),
        ("25.000120(25)ohm", "resistance", 25.00012, 25e-6),
        ("18.4e-6/K", "expansion", 18.4e-6, None),
        ("101.3(2) kPa", "pressure", 101300, 200),
        ("1.5", "ratio", 1.5, None),
    ],
)
def test_a_quantity_comes_out_in_si(text, dimension, value, u):
    quantity = parse_quantity(text, dimension, source="certificate")
    assert quantity.value == pytest.approx(value)
    assert quantity.components == pytest.approx({Source("certificate"): u} if u else {})


def test_a_default_unit_serves_only_where_none_is_written():
    assert parse_quantity("2", "length", default_unit="mm").value == 0.002
    assert parse_quantity("2 m", "length", default_unit="mm").value == 2
    assert written_unit("25degC", "temperature").symbol == "°C"


@pytest.mark.parametrize(
    ("text", "cause"), [("25", "like '25 K'"), ("-300 degC", "absolute zero"), ("warm", "number")]
)
def test_a_bad_temperature_is_explained(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_quantity(text, "temperature")
