import pytest
from pydantic import ValidationError

from drivers import BadReply, Description, Kind, Quality, driver_class
from drivers.generic import Generic
from tests.drivers.catalog import CR, CRLF, GENERIC, talk
from tests.drivers.transcript import read_once, transcript

BARE = {"kind": "thermometer", "query": "T?", "pattern": r" *(?P<value>\S+)", "unit": "degC"}


def test_the_kind_is_an_option_here_and_fixed_elsewhere():
    assert Generic.kind_for(Generic.Options(**BARE)) is Kind.THERMOMETER
    film = driver_class("soap-film")
    assert film.kind_for(film.Options(volume=1e-5)) is Kind.FLOW


def test_connecting_sends_the_setup_and_checks_the_identity():
    exchanges = talk(CR, CRLF, "REM → OK", "AVG 4", "ID? → ACME 7", "T? → 25.0", "ID? → ACME 70")
    options = {"setup": ["REM", "AVG 4"], "identity_query": "ID?", "identity_pattern": r"ACME \d"}
    with transcript(Generic, exchanges, **BARE, **options) as instrument:
        assert instrument.connect() == Description("ACME 7", {"unit": "degC"})
        with pytest.raises(BadReply, match="identity"):
            instrument.describe()


def test_a_reading_is_no_identity():
    with (
        transcript(Generic, talk(CR, CRLF, "ID? → 25.0"), **BARE, identity_query="ID?") as device,
        pytest.raises(BadReply, match="identity"),
    ):
        device.connect()


def test_the_unit_in_a_reply_outranks_the_option():
    assert read_once(Generic, b"P?\r", b"P=1.5 bar\r\n", **GENERIC, unit="kPa").unit == "bar"


@pytest.mark.parametrize("reply", [b"OVER", b"P=----- kPa", b"P=+9999.00 kPa"])
def test_a_marker_may_be_the_reply_the_value_or_a_number(reply):
    options = GENERIC | {"overrange": ["OVER", "-----", 9999]}
    reading = read_once(Generic, b"P?\r", reply + b"\r\n", **options)
    assert (reading.value, reading.quality) == (None, Quality.OVERRANGE)


@pytest.mark.parametrize("reply", [b"P=1.5 kPa ERR", b"xP=1.5 kPa", b"P=1,5 kPa"])
def test_the_whole_reply_must_match_and_hold_a_number(reply):
    with pytest.raises(BadReply):
        read_once(Generic, b"P?\r", reply + b"\r\n", **GENERIC)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pattern": "(?P<value>"}, "no regular expression"),
        ({"pattern": r"(\S+)"}, "mark the number"),
        ({"unit": None}, "add unit"),
        ({"query": "°?"}, "ASCII"),
        ({"identity_pattern": "ACME"}, "add identity_query"),
        ({"kind": "oven"}, "thermometer"),
    ],
)
def test_an_incomplete_description_names_the_fix(change, message):
    with pytest.raises(ValidationError, match=message):
        Generic.Options(**BARE | change)
