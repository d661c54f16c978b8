import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import BadReply, Quality
from drivers.mettler_sics import MettlerSics
from tests.drivers.transcript import read_once, transcript


def read(reply):
    return read_once(MettlerSics, b"SI\r\n", reply)


def test_the_identity_is_model_and_serial_number():
    exchanges = [
        (b"I4\r\n", b'S S     100.00 g\r\nI4 A "B123456789"\r\n'),
        (b"I2\r\n", b'I2 A "XS205  220.0 g"\r\n'),
    ]
    with transcript(MettlerSics, exchanges) as balance:
        assert (
            balance.connect().identity == "Mettler Toledo XS205 220.0 g, serial number B123456789"
        )


@pytest.mark.parametrize(
    ("reply", "value", "quality"),
    [
        (b"S S     100.00 g", 100.0, Quality.GOOD),
        (b"S D      99.87 g", 99.87, Quality.UNSTABLE),
        (b"S +", None, Quality.OVERRANGE),
        (b"S -", None, Quality.UNDERRANGE),
        (b"S I", None, Quality.INVALID),
        (b"N       12.34 g\r\n\r\nS S     100.00 g", 100.0, Quality.GOOD),
    ],
)
def test_the_status_decides_the_quality_and_printed_lines_are_skipped(reply, value, quality):
    reading = read(reply + b"\r\n")
    assert (reading.value, reading.unit, reading.quality) == (value, "g", quality)


@pytest.mark.parametrize(
    "reply", [b"ES", b"S S 1.0 ct", b"S S 100.00", b"S X 1.0 g", b"S S 1.0 g\r\nS S 2.0 g"]
)
def test_an_error_an_unknown_unit_or_two_weights_are_a_bad_reply(reply):
    with pytest.raises(BadReply):
        read(reply + b"\r\n")


@given(st.decimals(-9999, 9999, places=4), st.sampled_from(["g", "mg", "kg"]))
def test_any_weight_is_read_in_its_own_unit(weight, unit):
    reading = read(f"S S {weight:>10} {unit}\r\n".encode())
    assert (reading.value, reading.unit) == (float(weight), unit)
