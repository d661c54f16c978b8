"""The two places where an emulator can be reached: a loopback socket and a pseudo-terminal."""

import ipaddress
import os
import re
import socket
import sys
from contextlib import ExitStack, suppress
from selectors import EVENT_READ, BaseSelector

from simulators.emulators.base import Emulator
from simulators.errors import SimulationError

ADDRESSES = (
    re.compile(r"socket://(?P<host>[^/]*):(?P<number>[0-9]{1,5})", re.I),
    re.compile(r"TCPIP[0-9]*::(?P<host>.*)::(?P<number>[0-9]{1,5})::SOCKET", re.I),
)
CHUNK = 65536
TALK, ADMIT = 0, 1  # a client's last words are heard before the next client is let in


class SocketOutlet:
    """Every port number that it has had stays reserved until it closes."""

    def __init__(
        self, emulator: Emulator, port: str, selector: BaseSelector, resources: ExitStack
    ) -> None:
        self._emulator, self._selector, self._resources = emulator, selector, resources
        self._client: socket.socket | None = None
        match = next(filter(None, (pattern.fullmatch(port) for pattern in ADDRESSES)), None)
        if match is None or int(match["number"]) > 65535:
            raise SimulationError(
                f"An emulator cannot be served at {port!r}. Use socket://127.0.0.1:N or "
                "TCPIP::127.0.0.1::N::SOCKET, with N up to 65535, or pty."
            )
        self._host = _loopback(match["host"])
        self._before, self._after = port[: match.start("number")], port[match.end("number") :]
        try:
            self._listen(socket.create_server((self._host, int(match["number"]))))
        except OSError as error:
            raise SimulationError(
                f"Cannot listen at {port}: {error.strerror}. If another simulator or program is "
                "using that port, stop it; or choose another port number."
            ) from error

    @property
    def client(self) -> object:
        """Stands for the present connection."""
        return self._client

    def send(self, data: bytes) -> None:
        try:
            if self._client is not None:
                self._client.sendall(data)
        except BlockingIOError:
            pass
        except OSError:
            self.hang_up()

    def unplug(self, renames: bool) -> None:
        """A socket cannot stop listening, so one that is only bound takes over its number."""
        address = self._socket.getsockname()
        keeper = self._resources.enter_context(socket.socket())
        _allow_lingering_connections(keeper, True)
        self._selector.unregister(self._socket)
        self._socket.close()
        try:
            keeper.bind(address)
        except OSError:  # taken in that instant, so it must no longer be given as ours
            keeper.bind((self._host, 0))
        _allow_lingering_connections(keeper, False)
        self._occupy(keeper)
        self.hang_up()

    def plug_in(self, renames: bool) -> None:
        if renames:
            self._listen(socket.create_server((self._host, 0)))
        else:
            _allow_lingering_connections(self._socket, True)
            self._socket.listen()
            self._listen(self._socket)

    def _occupy(self, bound: socket.socket) -> None:
        self._socket = bound
        self.port = f"{self._before}{bound.getsockname()[1]}{self._after}"

    def _listen(self, listener: socket.socket) -> None:
        self._occupy(self._resources.enter_context(listener))
        listener.setblocking(False)
        self._selector.register(listener, EVENT_READ, (ADMIT, self._accept))

    def _accept(self) -> None:
        """A new client takes the place of the last, which may have died without closing."""
        with suppress(OSError):  # it may have gone again already
            client, _ = self._socket.accept()
            self.hang_up()
            self._client = client
            self._selector.register(client, EVENT_READ, (TALK, lambda: self._converse(client)))
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _converse(self, client: socket.socket) -> None:
        try:
            data = client.recv(CHUNK)
            if not data:
                self.hang_up()
            elif reply := self._emulator.receive(data):
                self.send(reply)
            elif sys.platform == "linux":
                # A client using Nagle's algorithm holds its next command until this one is
                # acknowledged, which takes 40 ms when there is no reply to carry the ACK.
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
        except BlockingIOError:
            pass
        except OSError:
            self.hang_up()

    def hang_up(self) -> None:
        if self._client is not None:
            self._selector.unregister(self._client)
            self._client.close()
            self._client = None


class PtyOutlet:
    """A terminal's name cannot be chosen, so one that must keep its name is never closed early:
    unplugged, it is as silent as a serial port without its cable."""

    client = None  # there is no telling one from the next

    def __init__(self, emulator: Emulator, selector: BaseSelector, resources: ExitStack) -> None:
        self._emulator, self._selector, self._resources = emulator, selector, resources
        self._open()

    def send(self, data: bytes) -> None:
        with suppress(BlockingIOError):
            os.write(self._ours, data)

    def unplug(self, renames: bool) -> None:
        if renames:
            self._selector.unregister(self._ours)
            self._our_end.close()

    def plug_in(self, renames: bool) -> None:
        if renames:
            self._open()

    def hang_up(self) -> None:
        """A terminal has no connection to end."""

    def _open(self) -> None:
        self._ours, theirs, self.port = _terminal()
        # Holding the client's end open keeps the terminal alive between clients, and its name ours.
        self._resources.callback(os.close, theirs)
        self._our_end = self._resources.enter_context(ExitStack())
        self._our_end.callback(os.close, self._ours)
        self._selector.register(self._ours, EVENT_READ, (TALK, self._converse))

    def _converse(self) -> None:
        with suppress(BlockingIOError):
            self.send(self._emulator.receive(os.read(self._ours, CHUNK)))


def _terminal() -> tuple[int, int, str]:
    """Our end, the client's end, and the name of the latter."""
    if sys.platform == "win32" or not hasattr(os, "openpty"):
        raise SimulationError("This system has no pty. Leave out --pty, and serve on a socket.")
    import tty  # noqa: PLC0415

    ours, theirs = os.openpty()
    tty.setraw(theirs)
    os.set_blocking(ours, False)
    return ours, theirs, os.ttyname(theirs)


def _allow_lingering_connections(holder: socket.socket, allow: bool) -> None:
    """Windows always does, and there the option would let others take the port."""
    if os.name == "posix":
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, allow)


def _loopback(host: str) -> str:
    if host.lower() == "localhost":
        return "127.0.0.1"
    with suppress(ValueError):
        if ipaddress.IPv4Address(host).is_loopback:
            return host
    raise SimulationError(f"Emulators listen on IPv4 loopback only, not {host!r}. Use 127.0.0.1.")
