"""Turns a library's failure on an open port into a PortError."""

from collections.abc import Iterator
from contextlib import contextmanager

from drivers.errors import PortError


@contextmanager
def reporting_loss(port: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the back ends share no narrower base class
        raise PortError(
            f"lost {port}: {error}; check the cable and that the instrument is on"
        ) from error
