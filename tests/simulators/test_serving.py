import re
import socket
import sys

import pytest
import serial

from simulators import SimulationError, serve


class Shouter:
    def receive(self, data):
        return data.upper()


def address(endpoint):
    return "127.0.0.1", int(re.findall(r"\d+", endpoint.port)[-1])


def shout(client):
    client.sendall(b"a")
    return client.recv(1)


@pytest.mark.parametrize(
    ("port", "style"),
    [
        (None, r"socket://127\.0\.0\.1:[1-9]\d*"),
        ("socket://localhost:0", r"socket://localhost:[1-9]\d*"),
        ("TCPIP::127.0.0.1::0::SOCKET", r"TCPIP::127\.0\.0\.1::[1-9]\d*::SOCKET"),
    ],
)
def test_a_free_port_is_reported_in_the_style_asked_for(port, style):
    with serve(Shouter(), port) as endpoint:
        assert re.fullmatch(style, endpoint.port)
        for _ in range(3):
            with socket.create_connection(address(endpoint), 5) as client:
                assert shout(client) == b"A"


def test_a_new_client_displaces_one_that_never_closed():
    with serve(Shouter()) as endpoint, socket.create_connection(address(endpoint), 5) as old:
        assert shout(old) == b"A"
        with socket.create_connection(address(endpoint), 5) as new:
            assert shout(new) == b"A"
        assert old.recv(1) == b""


def test_a_port_is_busy_until_its_endpoint_closes():
    with serve(Shouter()) as first, socket.create_connection(address(first), 5) as client:
        assert shout(client) == b"A"
        with pytest.raises(SimulationError, match="choose another port"):
            serve(Shouter(), first.port)
        first.close()
        assert client.recv(1) == b""
    with serve(Shouter(), first.port) as second:
        assert second.port == first.port


@pytest.mark.parametrize(
    ("port", "message"),
    [
        ("socket://0.0.0.0:0", "loopback only"),
        ("socket://:0", "loopback only"),
        ("TCPIP::bridge.invalid::0::SOCKET", "loopback only"),
        ("socket://127.0.0.1:70000", "up to 65535"),
        ("GPIB0::4::INSTR", "cannot be served"),
        ("COM3", "cannot be served"),
    ],
)
def test_any_other_port_is_refused_before_anything_listens(port, message, monkeypatch):
    monkeypatch.setattr(socket, "create_server", lambda *_: pytest.fail("tried to listen"))
    with pytest.raises(SimulationError, match=message):
        serve(Shouter(), port)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pty")
def test_a_pty_passes_bytes_unchanged_to_one_client_after_another():
    with serve(Shouter(), "pty") as endpoint:
        for _ in range(2):
            with serial.Serial(endpoint.port, timeout=5) as line:
                line.write(b"a\r\n\x03")
                assert line.read(4) == b"A\r\n\x03"


def test_windows_is_told_to_use_a_socket(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(SimulationError, match="has no pty"):
        serve(Shouter(), "pty")
