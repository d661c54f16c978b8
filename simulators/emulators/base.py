"""What every emulator is, and the framing that most of them share."""

import re
from abc import ABC, abstractmethod
from typing import Protocol

LONGEST_COMMAND = 1024  # bytes; assumed. The rest of a longer line is lost.


class Emulator(Protocol):
    def receive(self, data: bytes) -> bytes:
        """Take bytes from the host, in any pieces, and return what the instrument sends."""


class LineEmulator(ABC):
    """An instrument whose commands are lines. Assumed: CR, LF or both may end one."""

    def __init__(self) -> None:
        self._pending = b""

    def receive(self, data: bytes) -> bytes:
        pieces = re.split(rb"[\r\n]", self._pending + data)
        *lines, self._pending = (piece[:LONGEST_COMMAND] for piece in pieces)
        commands = (line.strip().decode("latin-1") for line in lines)
        return "".join(self.answer(command) for command in commands if command).encode("latin-1")

    @abstractmethod
    def answer(self, command: str) -> str:
        """The reply with its terminator, or nothing."""
