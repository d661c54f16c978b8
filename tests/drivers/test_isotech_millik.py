import pytest
from pydantic import ValidationError

from drivers import BadReply, Quality, Reading
from drivers.isotech_millik import IsotechMilliK
from tests.drivers.transcript import read_once, transcript, unanswered

IDENTITY = (b"*IDN?\r", b"Isothermal Technology,milliK,21-P2460,4.0.0\r")


def test_connecting_configures_the_channel_and_reads_the_wires_back():
    setup = unanswered(
        b"\r",
        b"MILLIK:REMOTE",
        b"SENSE:CHANNEL 2",
        b"SENSE:FUNCTION RESISTANCE",
        b"SENSE:RESISTANCE:RANGE 130",
        b"SENSE:RESISTANCE:WIRES 4",
        b"SENSE:CURRENT NORMAL",
    )
    exchanges = [*setup, IDENTITY, (b"SENS:RES:WIR?\r", b"4\r"), (b"MILLIK:LOCAL\r", b"")]
    with transcript(IsotechMilliK, exchanges, channel=2, range=130) as readout:
        description = readout.connect()
        readout.release()
    assert description.identity == "Isothermal Technology,milliK,21-P2460,4.0.0"
    assert description.settings == {"unit": "ohm", "wires": "4"}


@pytest.mark.parametrize(
    ("exchanges", "message"),
    [
        ([(b"*IDN?\r", b"FLUKE,1594,A9C111,1.10/1.00\r")], "identity"),
        ([(b"*IDN?\r", b"25.01234\r")], "identity"),
        ([IDENTITY, (b"SENS:RES:WIR?\r", b"3\r")], "wires"),
    ],
)
def test_another_maker_a_late_reading_or_a_dropped_setting_is_noticed(exchanges, message):
    with transcript(IsotechMilliK, exchanges) as readout, pytest.raises(BadReply, match=message):
        readout.describe()


def test_a_reading_is_in_ohms():
    raw = b"25.01234\r"
    assert read_once(IsotechMilliK, b"READ?\r", raw) == Reading(raw, 25.01234, "ohm")


@pytest.mark.parametrize("reply", [b"9.9E+37\r", b"115.2\r"])
def test_a_reading_beyond_the_selected_range_is_overrange(reply):
    assert read_once(IsotechMilliK, b"READ?\r", reply, range=100).quality is Quality.OVERRANGE


def test_the_high_current_is_root_two():
    with transcript(IsotechMilliK, [(b"SENSE:CURRENT ROOT2\r", b""), IDENTITY]) as readout:
        readout.use_high_current(True)


@pytest.mark.parametrize("bad", [{"current": 2e-3}, {"channel": 18}, {"range": 500}, {"wire": 4}])
def test_an_option_that_the_readout_lacks_is_refused(bad):
    with pytest.raises(ValidationError, match=next(iter(bad))):
        IsotechMilliK.Options(**bad)
