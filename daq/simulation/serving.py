"""Where emulators listen: on loopback, or on a pty."""

from collections.abc import Iterator
from contextlib import contextmanager

from reduction.errors import InputError
from simulators import SimulationError

_LOOPBACK = ("socket://127.0.0.1:", "socket://localhost:", "tcpip::127.0.0.1::")


def local_port(port: str, pty: bool) -> str:
    return "pty" if pty else port if port.lower().startswith(_LOOPBACK) else free_port(port)


def free_port(like: str) -> str:
    """Any free loopback port, reached through the same transport."""
    return "TCPIP::127.0.0.1::0::SOCKET" if "::" in like else "socket://127.0.0.1:0"


@contextmanager
def explained() -> Iterator[None]:
    try:
        yield
    except SimulationError as error:
        raise InputError(str(error)) from None
