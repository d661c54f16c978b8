import pytest
from pydantic import ValidationError

from drivers import BadReply, Description, NoReply, Quality, Reading
from drivers.asl_f18 import AslF18
from tests.drivers.transcript import read_once, transcript, unanswered

DUMP = (b"Q\r\n", b"0" * 70 + b"\r\n")


def test_connecting_sends_every_setting_and_ends_with_a_query():
    sent = b"ONL CHK0 MET0 SRC2 FRQ1 G4 B1 C4 AU".split()
    options = {"current": 2e-3, "gain": 10_000, "bandwidth": 0.1, "source_impedance": 100}
    exchanges = [*unanswered(b"\r\n", *sent), DUMP, (b"OFL\r\n", b"")]
    with transcript(AslF18, exchanges, waiting=b"stale", carrier="high", **options) as bridge:
        assert bridge.connect() == Description("ASL F18", {"unit": "1"})
        bridge.release()


@pytest.mark.parametrize(
    ("letter", "quality"),
    [(b"B", "good"), (b"L", "unbalanced"), (b"H", "unbalanced"), (b"E", "invalid")],
)
def test_only_a_balanced_bridge_gives_a_good_reading(letter, quality):
    raw = b"1.0973512" + letter + b"\r\n"
    assert read_once(AslF18, b"?\r\n", raw) == Reading(raw, 1.0973512, "1", Quality(quality))


@pytest.mark.parametrize("reply", [b"1.0973512", b"0973512B", b"1.0973512X", b"B"])
def test_a_ratio_needs_its_point_and_its_letter(reply):
    with pytest.raises(BadReply):
        read_once(AslF18, b"?\r\n", reply + b"\r\n")


def test_the_high_current_adds_ten_to_the_code_and_is_given_time():
    pauses = []
    exchanges = [(b"C13\r\n", b""), DUMP, (b"C3\r\n", b""), DUMP]
    with transcript(AslF18, exchanges, pause=pauses.append) as bridge:
        bridge.use_high_current(True)
        bridge.use_high_current(False)
    assert pauses == [1.5, 1.5]


def test_a_reply_that_arrives_after_the_next_query_is_never_a_reading():
    exchanges = [
        (b"?\r\n", b""),
        (b"Q\r\n", [b"1.0000001B\r\n", DUMP[1]]),
        DUMP,
        (b"?\r\n", b"1.0000002B\r\n"),
    ]
    with transcript(AslF18, exchanges) as bridge:
        with pytest.raises(NoReply):
            bridge.read()
        with pytest.raises(BadReply, match="settings dump"):
            bridge.read()
        assert bridge.read().value == 1.0000002


def test_a_current_that_the_bridge_lacks_is_refused_with_the_choices():
    with pytest.raises(ValidationError, match=r"no 3mA setting; use 0\.1mA, 0\.2mA"):
        AslF18.Options(current=3e-3)


def test_rounding_in_a_unit_conversion_does_not_refuse_a_current():
    assert AslF18.Options(current=200 * 1e-6).current == 0.0002
