import os
import socket
import subprocess
import sys
import threading
from contextlib import closing, contextmanager, nullcontext, suppress
from dataclasses import replace
from types import SimpleNamespace

import pytest
import pyvisa

from drivers import BadReply, Link, NoReply, PortError, Wire, open_transport
from drivers.transports.visa import _Bus
from tests.drivers.transcript import no_pause

WIRE = Wire(timeout=5.0)
HASTY = replace(WIRE, timeout=0.1)
REPLIES = {b"P?\r": b"101.325\r\n", b"HALF?\r": b"101.3", b"TWICE?\r": b"1\r\n2\r\n"}

over_tcp = pytest.mark.parametrize(
    "address", ["socket://127.0.0.1:{}", "TCPIP::127.0.0.1::{}::SOCKET"]
)
needs_pty = pytest.mark.skipif(not hasattr(os, "openpty"), reason="no pty on this platform")


@pytest.fixture(autouse=True)
def pure_python_visa(monkeypatch):
    monkeypatch.setenv("PYVISA_LIBRARY", "@py")


def serve(receive, send):
    """Answer until a command is unknown."""
    with suppress(OSError):
        while reply := REPLIES.get(receive(64)):
            send(reply)


@contextmanager
def tcp_link(address):
    with socket.create_server(("127.0.0.1", 0)) as server:

        def accept():
            with server.accept()[0] as peer:
                serve(peer.recv, peer.sendall)

        threading.Thread(target=accept, daemon=True).start()
        with closing(open_transport(address.format(server.getsockname()[1]), WIRE)) as transport:
            yield Link(transport, WIRE, no_pause)


@pytest.fixture
def pty():
    master, slave = os.openpty()
    ends = (lambda size: os.read(master, size), lambda data: os.write(master, data))
    thread = threading.Thread(target=serve, args=ends, daemon=True)
    thread.start()
    yield os.ttyname(slave)
    os.close(slave)
    thread.join(5)
    os.close(master)


def check_whole_half_and_doubled_replies(link):
    assert [link.query("P?") for _ in range(20)] == [b"101.325\r\n"] * 20
    with pytest.raises(BadReply, match="unasked"):
        link.query("TWICE?")
    link.send("HALF?")
    assert link.transport.read(5) + link.drain() == b"101.3"
    with pytest.raises(NoReply) as caught:
        Link(link.transport, HASTY).query("HALF?")
    assert b"101.3".startswith(caught.value.raw)


@over_tcp
def test_replies_over_tcp_are_whole_or_an_error(address):
    with tcp_link(address) as link:
        check_whole_half_and_doubled_replies(link)


@over_tcp
def test_a_closed_connection_is_a_lost_port_not_silence(address):
    with tcp_link(address) as link, pytest.raises(PortError, match="lost"):
        link.query("BYE")


@over_tcp
def test_a_refused_connection_cannot_be_opened(address):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(PortError, match="cannot open"):
            open_transport(address.format(deaf.getsockname()[1]), WIRE)


@needs_pty
def test_replies_over_a_seven_bit_pty_are_whole_or_an_error(pty):
    wire = replace(WIRE, baud=4800, data_bits=7, parity="even")
    with closing(open_transport(pty, wire)) as transport:
        check_whole_half_and_doubled_replies(Link(transport, wire))


@needs_pty
def test_a_serial_port_can_be_a_visa_resource(pty):
    with closing(open_transport(f"ASRL{pty}::INSTR", WIRE)) as transport:
        assert Link(transport, WIRE).query("P?") == b"101.325\r\n"


@needs_pty
def test_a_serial_port_is_opened_exclusively(pty):
    with closing(open_transport(pty, WIRE)), pytest.raises(PortError, match="cannot open"):
        open_transport(pty, WIRE)


def test_a_missing_port_is_named(tmp_path):
    with pytest.raises(PortError, match="ttyNone"):
        open_transport(str(tmp_path / "ttyNone"), WIRE)


def test_a_port_without_a_descriptor_works_too():
    wire = replace(WIRE, send_terminator=b"\r\n")
    with closing(open_transport("loop://", wire)) as transport:
        assert Link(transport, wire).query("echo") == b"echo\r\n"
        assert transport.read(0.01) == b""


def test_a_gpib_device_is_made_to_talk_only_when_it_owes_a_reply():
    talks = [b"1\r\n", None, b"late\r\n", b"3\r\n"]

    def talk(session, count):
        if (message := talks.pop(0)) is None:
            raise pyvisa.VisaIOError(pyvisa.constants.StatusCode.error_timeout)
        return message, 0

    device = SimpleNamespace(
        session=1, visalib=SimpleNamespace(read=talk), write_raw=len, ignore_warning=nullcontext
    )
    link = Link(_Bus("a mock", device, WIRE), WIRE, no_pause)
    assert link.drain() == b""
    assert link.query("?") == b"1\r\n"
    with pytest.raises(NoReply):
        link.query("?")
    assert link.drain() == b"late\r\n"
    assert link.query("?") == b"3\r\n"


def test_importing_drivers_leaves_pyvisa_for_later():
    code = "import sys, drivers; sys.exit('pyvisa' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
