"""Commands and replies over a transport, every wait bounded."""

import time
from collections.abc import Callable
from weakref import WeakSet

from drivers.errors import BadReply, NoReply, excerpt
from drivers.framing import Framer, unasked
from drivers.wire import Transport, Wire

_QUIET = 0.1  # s without a byte that ends a drain: three characters at 300 baud
_MAX_DRAIN = 65536  # bytes
# Ports that may still owe a reply. Links that share a port must share this knowledge too.
_UNSETTLED: WeakSet[Transport] = WeakSet()


class Link:
    """Deadlines run in real time. Waits for the instrument's sake go through `pause`.

    A command in `str` gets the send terminator; one in `bytes` is sent as it is.
    """

    def __init__(
        self, transport: Transport, wire: Wire, pause: Callable[[float], None] = time.sleep
    ) -> None:
        self.transport = transport
        self.wire = wire
        self.pause = pause

    @property
    def is_settled(self) -> bool:
        """False after a failed exchange on this port, whichever link made it."""
        return self.transport not in _UNSETTLED

    @is_settled.setter
    def is_settled(self, settled: bool) -> None:
        (_UNSETTLED.discard if settled else _UNSETTLED.add)(self.transport)

    def send(self, command: str | bytes) -> None:
        """Send a command that has no reply."""
        self._pace()
        self._write(command)

    def query(self, command: str | bytes) -> bytes:
        """The one-line reply to `command`, with its terminator."""
        return self.query_lines(command, lambda line: True)[0]

    def query_lines(self, command: str | bytes, is_last: Callable[[bytes], object]) -> list[bytes]:
        """The lines of a reply, up to the one that `is_last` accepts, under one deadline."""
        self._ask(command)
        return self._receive(command, is_last)

    def query_past(self, command: str, is_answer: Callable[[bytes], object]) -> bytes:
        """The line that `is_answer` accepts. Echoes and whatever else precedes it are dropped."""
        self.send(command)
        return self._receive(command, is_answer)[-1]

    def _receive(self, command: str | bytes, is_last: Callable[[bytes], object]) -> list[bytes]:
        framer = Framer(self.wire, is_last)
        deadline = time.monotonic() + self.wire.timeout
        while (left := deadline - time.monotonic()) > 0 and (data := self.transport.read(left)):
            if lines := framer.feed(data):
                return lines
        raise self._no_reply(command, framer.received)

    def query_listing(self, command: str) -> list[bytes]:
        """The lines of a reply whose end shows only in the silence after it."""
        self._ask(command)
        framer = Framer(self.wire, lambda line: False)
        deadline = time.monotonic() + self.wire.timeout
        while (left := deadline - time.monotonic()) > 0:
            whole = framer.received.endswith(self.wire.reply_terminator)
            if data := self.transport.read(_QUIET if whole else left):
                framer.feed(data)
            elif whole:
                return framer.lines
            else:
                break
        raise self._no_reply(command, framer.received)

    def drain(self) -> bytes:
        """Take whatever is on the line until it falls quiet, and return it."""
        drained = b""
        deadline = time.monotonic() + _QUIET + self.wire.timeout
        self.pause(_QUIET)
        while data := self.transport.read(0):
            drained += data
            if len(drained) > _MAX_DRAIN or time.monotonic() > deadline:
                raise BadReply(
                    f"the instrument keeps sending ({excerpt(drained)}); "
                    "turn its automatic output off, and check the baud rate",
                    drained,
                )
            self.pause(_QUIET)
        return drained

    def _ask(self, command: str | bytes) -> None:
        self._pace()
        waiting = self.transport.read(0)
        if waiting.strip(b"\r\n") if self.wire.any_line_end else waiting:
            raise unasked(waiting, waiting)
        self._write(command)

    def _pace(self) -> None:
        if self.wire.pace:
            self.pause(self.wire.pace)

    def _write(self, command: str | bytes) -> None:
        if isinstance(command, str):
            command = command.encode("ascii") + self.wire.send_terminator
        self.transport.write(command)

    def _no_reply(self, command: str | bytes, received: bytes) -> NoReply:
        if received:
            what, fix = f"only {excerpt(received)} in reply", "reply_terminator and the cable"
        else:
            what, fix = "no reply", "the power, the cable, the address and the line settings"
        return NoReply(
            f"{what} to {command!r} within {self.wire.timeout:g} s; check {fix}", received
        )
