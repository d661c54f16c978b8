import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduction.errors import InputError
from reduction.quantities.numbers import parse_number


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1.23", (1.23, None)),
        (" −1,5 ", (-1.5, None)),
        ("0,234", (0.234, None)),
        ("1,230E-04", (1.23e-4, None)),
        ("1.23(4)", (1.23, 0.04)),
        ("1.23(4)e-3", (1.23e-3, 4e-5)),
        ("1.2(15)", (1.2, 1.5)),
        ("-56.8(7.4)", (-56.8, 7.4)),
        ("120(15)", (120, 15)),
        ("1.23 ± 0.04", (1.23, 0.04)),
        ("1,23+/-4e-2", (1.23, 0.04)),
    ],
)
def test_numbers_are_read_as_people_write_them(text, expected):
    assert parse_number(text) == expected


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1_000", "1e999", "1.2.3", "1 2", "1 ± -1", "1(2) ± 1"]
)
def test_what_is_not_one_finite_number_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


def test_a_comma_before_three_digits_needs_the_decimal_mark():
    with pytest.raises(InputError, match="ambiguous"):
        parse_number("1,234")
    assert parse_number("1,234", decimal=",") == (1.234, None)
    assert parse_number("1,234", decimal=".") == (1234, None)
    with pytest.raises(InputError, match="decimal mark"):
        parse_number("1,23", decimal=".")


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_any_float_reads_back(value, mark):
    assert parse_number(repr(value).replace(".", mark), mark) == (value, None)


@given(st.text("0123456789.,()e+-−±/ _"))
def test_any_text_gives_a_finite_number_or_an_input_error(text):
    with suppress(InputError):
        value, u = parse_number(text)
        assert math.isfinite(value)
        assert u is None or u >= 0
