import pytest

from drivers import BadReply, Quality, Reading
from drivers.vaisala_ptb330 import VaisalaPtb330
from tests.drivers.transcript import read_once, transcript

ECHO_OFF = b"Echo           : OFF\r\n"


def described(banner=b"PTB330 / 1.01", time=b"10:00:00", unit=b"hPa"):
    lines = [banner, b"Serial number  : C1230001", b"Date           : 2007-03-01"]
    lines += [b"Time           : " + time, b"Module 1       : BARO-1", b"Module 4       : EMPTY"]
    return [(b"?\r", b"\r\n".join(lines) + b"\r\n"), (b"SEND\r", b" 1013.25 " + unit + b"\r\n")]


def describe(**changes):
    with transcript(VaisalaPtb330, described(**changes)) as barometer:
        return barometer.describe()


@pytest.mark.parametrize("echo", [b"", b"ECHO OFF\r\n", b">ECHO OFF\r"])
@pytest.mark.parametrize("accepted", [b"OK\r\n", b'Output format  : 6.5 P " " U \\RN\r\n'])
def test_connecting_silences_the_echo_and_sets_a_format_with_the_unit(echo, accepted):
    setup = [(b"ECHO OFF\r", echo + ECHO_OFF), (b'FORM 6.5 P " " U #RN\r', accepted)]
    with transcript(VaisalaPtb330, setup + described(), waiting=b">") as barometer:
        description = barometer.connect()
    assert description.identity == "PTB330 / 1.01, serial number C1230001"
    assert description.settings == {"unit": "hPa", "Module 1": "BARO-1", "Module 4": "EMPTY"}


def test_a_refused_format_fails_the_connection():
    setup = [(b"ECHO OFF\r", ECHO_OFF), (b'FORM 6.5 P " " U #RN\r', b"what?\r\n")]
    with transcript(VaisalaPtb330, setup) as barometer, pytest.raises(BadReply, match="format"):
        barometer.connect()


def test_the_description_follows_the_unit_but_not_the_clock():
    assert describe() == describe(time=b"11:00:00")
    assert describe() != describe(unit=b"mbar")


def test_another_model_is_refused():
    with pytest.raises(BadReply, match="identity"):
        describe(banner=b"PTU300 / 1.01")


@pytest.mark.parametrize(
    ("raw", "value", "unit", "quality"),
    [
        (b"  1013.25000 hPa\r\n", 1013.25, "hPa", Quality.GOOD),
        (b"   760.00000 torr \r\n", 760.0, "Torr", Quality.GOOD),
        (b"******.***** hPa\r\n", None, "hPa", Quality.INVALID),
    ],
)
def test_each_frame_brings_its_own_unit(raw, value, unit, quality):
    assert read_once(VaisalaPtb330, b"SEND\r", raw) == Reading(raw, value, unit, quality)


@pytest.mark.parametrize("reply", [b"1013.25", b"PTB330 / 1.01", b"10332.3 mmH2O", b"1O13 hPa"])
def test_a_banner_or_a_frame_without_a_known_unit_is_no_reading(reply):
    with pytest.raises(BadReply):
        read_once(VaisalaPtb330, b"SEND\r", reply + b"\r\n")
