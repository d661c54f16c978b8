"""The grammar that SCPI instruments share.

Assumed: each part of a compound line gives its full path, and the error queue holds 20 entries.
"""

import re
from collections import deque
from collections.abc import Callable, Mapping
from functools import cache

from simulators.emulators.panel import Restartable

UNDEFINED = -113, "Undefined header"
ILLEGAL = -224, "Illegal parameter value"
Commands = Mapping[str, Callable[..., str | None]]


@cache
def _pattern(header: str) -> re.Pattern[str]:
    words = re.sub("([a-z]+)", r"(?:\1)?", re.sub(r"[*?]", r"\\\g<0>", header))
    optional = words.replace("[", "(?:").replace("]", ")?")
    return re.compile(":?" + optional.replace("#", "([0-9]{0,3})"), re.I)


def matches(header: str, typed: str) -> re.Match[str] | None:
    """A word is given whole or as its capitals; [] is optional, and # is a numeric suffix."""
    return _pattern(header).fullmatch(typed)


def number(text: str, low: float = 0.0, high: float = 1e12) -> float:
    if not low <= (value := float(text)) <= high:
        raise ValueError(text)
    return value


def switch(text: str) -> bool:
    return {"1": True, "ON": True, "0": False, "OFF": False}[text]


class Scpi(Restartable):
    """An action takes its header's suffixes and then the argument, in capitals. It refuses them
    with a ValueError or a LookupError."""

    terminator = "\r\n"

    def __init__(self, commands: Commands) -> None:
        self._commands = {"*CLS": lambda _: self._errors.clear(), **commands}
        self._errors: deque[tuple[int, str]] = deque(maxlen=20)
        super().__init__()

    def power_cut(self) -> bytes:
        self._errors.clear()
        return super().power_cut()

    def answer(self, command: str) -> str:
        parts = (part.strip().upper().partition(" ") for part in command.split(";"))
        replies = [self._obey(typed, argument.strip()) for typed, _, argument in parts if typed]
        return ";".join(filter(None, replies)) + self.terminator if any(replies) else ""

    def _obey(self, typed: str, argument: str) -> str | None:
        for header, action in self._commands.items():
            if match := matches(header, typed):
                try:
                    return action(*match.groups(), argument)
                except (ValueError, LookupError):
                    self._errors.append(ILLEGAL)
                    return None
        self._errors.append(UNDEFINED)
        return None

    def _next_error(self, layout: str = "d") -> str:
        code, text = self._errors.popleft() if self._errors else (0, "No error")
        return f'{code:{layout}},"{text}"'
