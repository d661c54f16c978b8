import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import BadReply, InstrumentError, Quality, driver_class
from drivers.reading import parse_reading
from tests.drivers.transcript import read_once


@given(st.floats(-1e30, 1e30), st.sampled_from(["{!r}", "{:+.17E}", "  {!r} "]))
def test_a_printed_number_is_read_back_exactly(value, layout):
    text = layout.format(value).encode()
    reading = parse_reading(text, text, "ohm")
    assert (reading.value, reading.quality) == (value, Quality.GOOD)


@pytest.mark.parametrize(
    ("text", "quality"),
    [
        (b"+9.90000000E+37", Quality.OVERRANGE),
        (b"-9.9E37", Quality.UNDERRANGE),
        (b"9.91E37", Quality.INVALID),
        (b"NaN", Quality.INVALID),
        (b"inf", Quality.OVERRANGE),
        (b"1e999", Quality.OVERRANGE),
    ],
)
def test_a_marker_is_never_a_value(text, quality):
    reading = parse_reading(text, text, "ohm")
    assert (reading.value, reading.quality) == (None, quality)


@pytest.mark.parametrize("text", [b"", b".", b"1_0", b"1,5", b"1 2", b"1e", b"0x1", b"1\x00"])
def test_what_is_nearly_a_number_is_refused(text):
    with pytest.raises(BadReply, match="expected a number"):
        parse_reading(text, text, "ohm")


@pytest.mark.parametrize(
    ("name", "command"),
    [("asl-f18", b"?\r\n"), ("isotech-millik", b"READ?\r"), ("vaisala-ptb330", b"SEND\r")],
)
@given(
    st.binary()
    | st.lists(st.sampled_from([b"1", b"2.5", b"E", b"99", b"-", b"B", b" hPa", b"*", b"nan"])).map(
        b"".join
    )
)
def test_any_bytes_give_a_reading_or_an_instrument_error(name, command, noise):
    driver = driver_class(name)
    with suppress(InstrumentError):
        reading = read_once(driver, command, noise + driver.wire.reply_terminator)
        assert reading.quality is not Quality.GOOD or math.isfinite(reading.value)


@pytest.mark.parametrize(
    ("name", "command", "reply"),
    [
        ("julabo", b"in_pv_00\r", b"-25.00\r\n"),
        ("mettler-sics", b"SI\r\n", b"S S     100.00 g\r\n"),
        ("mesa-drycal", b"$GET DS DC\r", b"7.1,7.1,sccm,1,10,23.1,C,760.6,mmHg,.00,C,1,1,t,d\r\n"),
    ],
)
@given(st.data(), st.binary(max_size=4) | st.sampled_from([b"nan", b"e99", b","]))
def test_a_damaged_reply_gives_a_reading_or_an_instrument_error(name, command, reply, data, noise):
    start = data.draw(st.integers(0, len(reply)))
    damaged = reply[:start] + noise + reply[start + data.draw(st.integers(0, 4)) :]
    with suppress(InstrumentError):
        reading = read_once(driver_class(name), command, damaged)
        if reading.quality is Quality.GOOD:
            assert all(math.isfinite(part.value) for part in (reading, *reading.extra.values()))
