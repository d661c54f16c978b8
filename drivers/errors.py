"""What can go wrong between the host and an instrument."""

from collections.abc import Iterable


class InstrumentError(Exception):
    """The message names the cause and the fix; `raw` holds the bytes that did arrive."""

    def __init__(self, message: str, raw: bytes = b"") -> None:
        super().__init__(message)
        self.raw = raw


class PortError(InstrumentError):
    """The port cannot be opened, or was lost."""


class NoReply(InstrumentError):
    """The deadline passed before the reply was complete."""


class BadReply(InstrumentError):
    """The bytes are not an answer to the question asked."""


class Refused(InstrumentError):
    """The instrument will not take a setpoint, or cannot reach it."""


def excerpt(raw: bytes) -> str:
    """Bytes made short and printable for a message."""
    return repr(raw[:60])[1:] + ("..." if len(raw) > 60 else "")


def unexpected(raw: bytes, expected: str) -> BadReply:
    return BadReply(
        f"expected {expected} but received {excerpt(raw)}; "
        "check that the right instrument is on this port, and its line settings",
        raw,
    )


def unsupported_unit(label: bytes, choices: Iterable[str], raw: bytes) -> BadReply:
    return BadReply(
        f"the unit {excerpt(label)} is not supported; "
        f"set the instrument to one of {', '.join(choices)}",
        raw,
    )


def wrong_address(answering: object, asked: object, raw: bytes) -> BadReply:
    return BadReply(
        f"address {answering} answered, not {asked}; "
        "check the option `address`, and that nothing else on the line sends unasked",
        raw,
    )


def other_setpoint(held: float, wanted: float, unit: str) -> Refused:
    return Refused(f"its setpoint is {held:g} {unit}, not {wanted:g} {unit}")


def require_running(is_running: bool, should_run: bool) -> None:
    if is_running != should_run:
        raise Refused("it is running" if is_running else "it has stopped")
