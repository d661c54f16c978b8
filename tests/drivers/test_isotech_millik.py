import pytest
from pydantic import ValidationError

from drivers import BadReply, Quality, Reading
from drivers.isotech_millik import IsotechMilliK
from tests.drivers.transcript import transcript, unanswered

IDENTITY = (b"*IDN?\r", b"Isothermal Technology,milliK,21-P2460,4.0.0\r")
WIRES = (b"SENS:RES:WIR?\r", b"4\r")


def selection(channel=1, ohms=460, current=b"NORMAL"):
    return (
        b"SENSE:CHANNEL %d;SENSE:FUNCTION RESISTANCE;SENSE:RESISTANCE:RANGE %d;"
        b"SENSE:RESISTANCE:WIRES 4;SENSE:CURRENT %s\r" % (channel, ohms, current),
        b"",
    )


def read(reply, ohms=460):
    exchanges = [selection(ohms=ohms), (b"READ?\r", reply)]
    with transcript(IsotechMilliK, exchanges, range=ohms) as readout:
        return readout.read()


def test_connecting_configures_the_channel_and_reads_the_wires_back():
    remote, local = unanswered(b"\r", b"MILLIK:REMOTE", b"MILLIK:LOCAL")
    exchanges = [remote, IDENTITY, selection(2, 130), WIRES, local]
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
        ([IDENTITY, selection(), (b"SENS:RES:WIR?\r", b"3\r")], "wires"),
    ],
)
def test_another_maker_a_late_reading_or_a_dropped_setting_is_noticed(exchanges, message):
    with transcript(IsotechMilliK, exchanges) as readout, pytest.raises(BadReply, match=message):
        readout.describe()


def test_a_reading_is_in_ohms():
    raw = b"25.01234\r"
    assert read(raw) == Reading(raw, 25.01234, "ohm")


@pytest.mark.parametrize("reply", [b"9.9E+37\r", b"115.2\r"])
def test_a_reading_beyond_the_selected_range_is_overrange(reply):
    assert read(reply, ohms=100).quality is Quality.OVERRANGE


def test_entries_on_one_port_each_select_their_own_channel_and_current():
    high = selection(1, current=b"ROOT2")
    readings = [selection(2), (b"READ?\r", b"102.0\r"), high, (b"READ?\r", b"101.0\r")]
    with transcript(IsotechMilliK, [IDENTITY, high, WIRES, *readings]) as first:
        second = IsotechMilliK(first.link, IsotechMilliK.Options(channel=2))
        first.use_high_current(True)
        assert (second.read().value, first.read().value) == (102.0, 101.0)


@pytest.mark.parametrize("bad", [{"current": 2e-3}, {"channel": 18}, {"range": 500}, {"wire": 4}])
def test_an_option_that_the_readout_lacks_is_refused(bad):
    with pytest.raises(ValidationError, match=next(iter(bad))):
        IsotechMilliK.Options(**bad)
