"""An instrument's unit key, nameplate and power switch."""

import zlib
from collections.abc import Iterable
from typing import TypeVar

from simulators.emulators.base import LineEmulator

T = TypeVar("T")


def following(choices: Iterable[T], present: T) -> T:
    """The next choice of a front-panel key, which goes round."""
    ring = list(choices)
    return ring[(ring.index(present) + 1) % len(ring)]


def serial_digits(serial: str) -> int:
    """A serial number for a protocol that has room for only five digits, or 16 bits."""
    return zlib.crc32(serial.encode()) & 0xFFFF


class Restartable(LineEmulator):
    def __init__(self) -> None:
        super().__init__()
        self._power_on()

    def power_cut(self) -> bytes:
        """Lose what is volatile, and return what the instrument then sends unasked."""
        self._pending = b""
        self._power_on()
        return b""

    def _power_on(self) -> None:
        """Set what the instrument does not remember."""
