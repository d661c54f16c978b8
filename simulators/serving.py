"""Puts an emulator behind a loopback socket or a pseudo-terminal."""

import ipaddress
import os
import re
import selectors
import socket
import sys
from contextlib import ExitStack, suppress
from threading import Thread
from typing import Self

from simulators.emulators.base import Emulator
from simulators.errors import SimulationError

ADDRESSES = (
    re.compile(r"socket://(?P<host>[^/]*):(?P<number>[0-9]{1,5})", re.I),
    re.compile(r"TCPIP[0-9]*::(?P<host>.*)::(?P<number>[0-9]{1,5})::SOCKET", re.I),
)
CHUNK = 65536


class Endpoint:
    """A served emulator. `port` is what a driver opens.

    As on a real line, replies that the client leaves unread are lost once the buffers are full.
    """

    port: str

    def __init__(self, emulator: Emulator, port: str) -> None:
        self._emulator = emulator
        self._client: socket.socket | None = None
        with ExitStack() as resources:
            self._selector = resources.enter_context(selectors.DefaultSelector())
            self._alarm, self._bell = map(resources.enter_context, socket.socketpair())
            self._selector.register(self._bell, selectors.EVENT_READ)
            self.port = (
                self._open_pty(resources) if port == "pty" else self._listen(port, resources)
            )
            self._resources = resources.pop_all()
        self._thread = Thread(target=self._run, name=f"emulator at {self.port}", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._alarm.close()
        self._thread.join()
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _run(self) -> None:
        try:
            while True:
                ready = [key for key, _ in self._selector.select()]
                if any(key.fileobj is self._bell for key in ready):
                    return
                # One at a time, and a client's last words before the next client is let in.
                if ready:
                    min(ready, key=lambda key: key.fileobj is not self._client).data()
        finally:
            self._hang_up()

    def _open_pty(self, resources: ExitStack) -> str:
        if sys.platform == "win32":
            raise SimulationError("Windows has no pty. Use the port socket://127.0.0.1:0.")
        import tty

        # Holding the client's end open keeps the terminal alive between clients.
        ours, theirs = os.openpty()
        resources.callback(os.close, ours)
        resources.callback(os.close, theirs)
        tty.setraw(theirs)
        os.set_blocking(ours, False)

        def converse() -> None:
            with suppress(BlockingIOError):
                os.write(ours, self._emulator.receive(os.read(ours, CHUNK)))

        self._selector.register(ours, selectors.EVENT_READ, converse)
        return os.ttyname(theirs)

    def _listen(self, port: str, resources: ExitStack) -> str:
        match = next(filter(None, (pattern.fullmatch(port) for pattern in ADDRESSES)), None)
        if match is None or int(match["number"]) > 65535:
            raise SimulationError(
                f"An emulator cannot be served at {port!r}. Use socket://127.0.0.1:N or "
                "TCPIP::127.0.0.1::N::SOCKET, with N up to 65535, or pty."
            )
        address = _loopback(match["host"]), int(match["number"])
        try:
            listener = resources.enter_context(socket.create_server(address))
        except OSError as error:
            raise SimulationError(
                f"Cannot listen at {port}: {error.strerror}. If another simulator or program is "
                "using that port, stop it; or choose another port number."
            ) from error
        listener.setblocking(False)
        self._selector.register(listener, selectors.EVENT_READ, lambda: self._accept(listener))
        start, end = match.span("number")
        return f"{port[:start]}{listener.getsockname()[1]}{port[end:]}"

    def _accept(self, listener: socket.socket) -> None:
        """A new client takes the place of the last, which may have died without closing."""
        with suppress(OSError):  # it may have gone again already
            client, _ = listener.accept()
            self._hang_up()
            self._client = client
            self._selector.register(client, selectors.EVENT_READ, lambda: self._converse(client))
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _converse(self, client: socket.socket) -> None:
        try:
            data = client.recv(CHUNK)
            if not data:
                self._hang_up()
            elif reply := self._emulator.receive(data):
                client.sendall(reply)
            elif sys.platform == "linux":
                # A client using Nagle's algorithm holds its next command until this one is
                # acknowledged, which takes 40 ms when there is no reply to carry the ACK.
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
        except BlockingIOError:
            pass
        except OSError:
            self._hang_up()

    def _hang_up(self) -> None:
        if self._client is not None:
            self._selector.unregister(self._client)
            self._client.close()
            self._client = None


def _loopback(host: str) -> str:
    if host.lower() == "localhost":
        return "127.0.0.1"
    with suppress(ValueError):
        if ipaddress.IPv4Address(host).is_loopback:
            return host
    raise SimulationError(f"Emulators listen on IPv4 loopback only, not {host!r}. Use 127.0.0.1.")


def serve(emulator: Emulator, port: str | None = None) -> Endpoint:
    """Serve an emulator from a daemon thread, by default at a free loopback port.

    `port` is `socket://127.0.0.1:N`, `TCPIP::127.0.0.1::N::SOCKET` or `pty`; N = 0 picks one.
    """
    return Endpoint(emulator, "socket://127.0.0.1:0" if port is None else port)
