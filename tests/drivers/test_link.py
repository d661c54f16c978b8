from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import BadReply, Link, NoReply, Wire
from tests.drivers.transcript import Script, no_pause

WIRE = Wire(send_terminator=b"\r", reply_terminator=b"\r\n", max_reply=32)


def answering(reply, waiting=b"", wire=WIRE):
    return Link(Script([(b"P?\r", reply)], waiting), wire, no_pause)


class Babbler(Script):
    def read(self, timeout):
        return b"x" * 100


@pytest.mark.parametrize("chunks", [b"101.325\r\n", [bytes([b]) for b in b"101.325\r\n"]])
def test_a_reply_is_the_same_whole_or_byte_by_byte(chunks):
    assert answering(chunks).query("P?") == b"101.325\r\n"


@given(st.sets(st.integers(1, 14)))
def test_a_block_is_the_same_however_it_is_cut(cuts):
    block, edges = b"a\rb\r\n\r\nc\r\nend\r\n", [0, *sorted(cuts), 15]
    link = answering([block[edges[i] : edges[i + 1]] for i in range(len(edges) - 1)])
    lines = link.query_lines("P?", lambda line: line.startswith(b"end"))
    assert lines == [b"a\rb\r\n", b"\r\n", b"c\r\n", b"end\r\n"]


@pytest.mark.parametrize("trailing", [b"9", b"99.1\r\n"])
def test_bytes_trailing_a_reply_spoil_it(trailing):
    with pytest.raises(BadReply, match="unasked") as caught:
        answering(b"101.325\r\n" + trailing).query("P?")
    assert caught.value.raw == b"101.325\r\n" + trailing


def test_a_waiting_reply_is_not_taken_for_the_next_answer():
    link = answering(b"2\r\n", waiting=b"1\r\n")
    with pytest.raises(BadReply, match="unasked"):
        link.query("P?")
    assert link.query("P?") == b"2\r\n"


@pytest.mark.parametrize("part", [b"", b"101.3", b"101.325\r"])
def test_half_a_line_is_no_reply_and_is_kept(part):
    with pytest.raises(NoReply) as caught:
        answering(part).query("P?")
    assert caught.value.raw == part


def test_the_length_cap_counts_the_terminator():
    assert len(answering(b"1" * 30 + b"\r\n").query("P?")) == 32
    with pytest.raises(BadReply, match="32 bytes"):
        answering(b"1" * 31 + b"\r\n").query("P?")


def test_draining_returns_what_was_waiting():
    link = answering(b"2\r\n", waiting=b"banner\r\n")
    assert link.drain() == b"banner\r\n"
    assert link.query("P?") == b"2\r\n"


def test_draining_gives_up_on_endless_bytes():
    with pytest.raises(BadReply, match="keeps sending"):
        Link(Babbler([]), WIRE, no_pause).drain()


def test_pacing_goes_through_pause():
    pauses = []
    script = Script([(b"A\r", b""), (b"P?\r", b"1\r\n")])
    link = Link(script, replace(WIRE, pace=0.25), pauses.append)
    link.send("A")
    link.query("P?")
    assert pauses == [0.25, 0.25]


@pytest.mark.parametrize("bad", [{"reply_terminator": b""}, {"timeout": 0}])
def test_a_wire_needs_a_terminator_and_a_deadline(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        replace(WIRE, **bad)
