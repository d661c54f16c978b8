import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers import BadReply, InstrumentError, Quality
from drivers.reading import parse_reading
from tests.drivers.catalog import Answering, every_case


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


PIECES = [b"1", b"2.5", b"E", b"99", b"-", b"B", b" hPa", b"*", b"nan", b"e99", b",", b"\r\n"]


@every_case
@settings(max_examples=30)
@given(
    st.data(), st.binary(max_size=12) | st.lists(st.sampled_from(PIECES), max_size=4).map(b"".join)
)
def test_damage_to_any_reply_gives_a_reading_or_an_instrument_error(case, data, noise):
    command, reply = data.draw(st.sampled_from([pair for pair in case.exchanges if pair[1]]))
    start = data.draw(st.integers(0, len(reply) - 1))
    end = data.draw(st.integers(start, len(reply) - 1))
    line = Answering(case)
    line.spoil(command, lambda _: [reply[:start] + noise + reply[end:]])
    with suppress(InstrumentError):
        instrument = case.on(line)
        instrument.connect()
        reading = instrument.read()
        if reading.quality is Quality.GOOD:
            assert all(math.isfinite(part.value) for part in (reading, *reading.extra.values()))
