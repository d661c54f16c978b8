import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduction.quantities.numbers import parse_number
from reduction.quantities.units import parse_quantity, unit
from reduction.results.formatting import format_number, format_quantity, plain
from reduction.results.result import Facts, Grid, Notice, Result
from reduction.results.text import render_text


@pytest.mark.parametrize(
    ("value", "u", "text"),
    [
        (125.74951, 0.0112, "125.750(11)"),
        (-56.8, 7.4, "-56.8(7.4)"),
        (101327, 230, "101330(230)"),
        (1.0, 0.0996, "1.00(10)"),
        (-0.0001, 0.1, "0.00(10)"),
        (1e-9, 2e-11, "1.000(20)e-9"),
        (3e12, 1e10, "3.000(10)e12"),
        (17.67, None, "17.67"),
        (17.67, 0, "17.67"),
    ],
)
def test_a_number_is_rounded_to_two_digits_of_its_uncertainty(value, u, text):
    assert format_number(value, u) == text


@given(st.floats(-1e5, 1e5), st.floats(1e-6, 1e5), st.integers(-100, 100))
def test_a_formatted_number_reads_back_within_its_rounding(value, u, power):
    value, u = value * 10.0**power, u * 10.0**power
    read, read_u = parse_number(format_number(value, u))
    assert abs(read - value) <= 0.051 * u
    assert abs(read_u - u) <= 0.051 * u


def test_a_quantity_is_shown_in_the_unit_asked_for():
    quantity = parse_quantity("398.900(11) K", "temperature")
    assert format_quantity(quantity) == "398.900(11) K"
    assert format_quantity(quantity, unit("degC", "temperature")) == "125.750(11) °C"


def test_control_characters_are_made_visible():
    assert plain("°C\x1b[2J\n\x9b\u202e") == r"°C\x1b[2J\n\x9b\u202e"


def test_text_output_is_aligned_wrapped_and_harmless():
    bad = "a\x1bb"
    result = Result(
        bad,
        bad,
        {},
        Grid("Points", ["#", "note"], [["1", bad], ["10", "x"]], [bad]),
        sections=[Facts(bad, [(bad, "word " * 40)])],
        warnings=[Notice(bad, bad)],
        trails={0: Facts("Trail of 1", [("raw", bad)])},
    )
    text = render_text(result, trails=True)
    assert "\x1b" not in text
    assert "   1  a\\x1bb\n  10  x\n" in text
    assert max(map(len, text.splitlines())) <= 80
    assert "Trail of 1" in text
    assert "Trail of 1" not in render_text(result)
