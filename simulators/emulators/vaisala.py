"""Vaisala PTB330 barometer with one module, in stop mode, after its user's guide (M210855EN).

Assumed, because the pages seen do not show them:
- the default format, the values in the `?` listing, and the layout of the `UNIT ??` list;
- the replies `Unknown command` and `Invalid argument`;
- a command is echoed once its line is whole, and an empty line is not answered;
- `x.y` pads a number to x + y + 1 characters, and `ERR` prints one digit for each module fitted;
- a power cut turns the echo on again, and leaves the format and the units;
- it has no range limits, so that it can stand in for any gauge.
Poll and run modes, `PSTAB` and checksums are not emulated.
"""

import re
from collections.abc import Callable

from simulators.emulators.base import LineEmulator, Overloadable, Swappable
from simulators.pressure import gauge
from simulators.world import Signal, Station

PASCALS = {
    "hPa": 100.0,
    "mbar": 100.0,
    "Pa": 1.0,
    "kPa": 1e3,
    "bar": 1e5,
    "torr": 101325 / 760,
    "mmHg": 133.322387415,
    "inHg": 25.4 * 133.322387415,
    "psi": 6894.757293168,
}
BANNER = "PTB330 / 1.01"
DEFAULT_FORMAT = '4.2 P " " U #RN'
FIXED_FIELDS = {"#T": "\t", "#R": "\r", "#N": "\n", "#RN": "\r\n", "ERR": "0"}
QUANTITIES = ("P", "P1")
INVALID = ["Invalid argument"]


def _labeled(label: str, value: str) -> str:
    return f"{label:<15}: {value}"


class Ptb330(LineEmulator, Overloadable, Swappable):
    def __init__(self, pressure: Signal) -> None:
        super().__init__()
        self._pressure = pressure
        self._echo, self._format = True, DEFAULT_FORMAT
        self._units = dict.fromkeys(QUANTITIES, "hPa")
        self._commands: dict[str, Callable[[str], list[str]]] = {
            "?": self._describe,
            "??": self._describe,
            "ECHO": self._set_echo,
            "FORM": self._set_format,
            "UNIT": self._set_unit,
            "ERRS": lambda _: ["PASS", "No errors"],
        }

    def answer(self, command: str) -> str:
        echo = f"{command}\r\n" if self._echo else ""
        word, _, argument = command.partition(" ")
        if word.upper() == "SEND":
            reply = self._render(self._format, self._pressure() * self._gain)
        else:
            action = self._commands.get(word.upper(), lambda _: ["Unknown command"])
            reply = "".join(f"{line}\r\n" for line in action(argument.strip()))
        return echo + reply + (">" if self._echo else "")

    def change_unit(self) -> None:
        units = list(PASCALS)
        self._set_unit(units[(units.index(self._units["P"]) + 1) % len(units)])

    def power_cut(self) -> bytes:
        self._echo = True
        return f"{BANNER}\r\n".encode()

    def _render(self, form: str, pascals: float) -> str:
        """Fill in a format. An unknown field is a KeyError."""
        text, layout, unit = "", "7.2f", self._units["P"]
        for token in re.findall(r'"[^"]*"|#[A-Za-z]+|[^\s"#]+|\S', form):
            if token[0] == '"':
                text += token[1:-1]
            elif digits := re.fullmatch(r"([0-9])\.([0-9])", token):
                layout = f"{int(digits[1]) + int(digits[2]) + 1}.{digits[2]}f"
            elif token.upper() in QUANTITIES:
                unit = self._units[token.upper()]
                number = format(pascals / PASCALS[unit], layout)
                text += "*" * len(number) if self._overloaded else number
            else:
                text += (FIXED_FIELDS | {"U": unit, "SN": self._serial})[token.upper()]
        return text

    def _format_line(self) -> str:
        return _labeled("Output format", self._format.replace("#", "\\"))

    def _echo_line(self) -> str:
        return _labeled("Echo", "ON" if self._echo else "OFF")

    def _describe(self, argument: str) -> list[str]:
        return [
            BANNER,
            _labeled("Serial number", self._serial),
            _labeled("Batch number", "SIMULATED"),
            self._format_line(),
            _labeled("Adjust. date", "2000-01-01"),
            _labeled("Adjust. info", "SIMULATED"),
            _labeled("Date", "2000-01-01"),
            _labeled("Time", "00:00:00"),
            _labeled("Start mode", "STOP"),
            _labeled("Baud P D S", "4800 E 7 1"),
            _labeled("Output interval", "1 s"),
            _labeled("Address", "0"),
            self._echo_line(),
            *(_labeled(f"Module {n}", "EMPTY" if n > 1 else "BARO-1") for n in range(1, 5)),
        ]

    def _set_echo(self, argument: str) -> list[str]:
        self._echo = {"ON": True, "OFF": False}.get(argument.upper(), self._echo)
        return [self._echo_line()]

    def _set_format(self, argument: str) -> list[str]:
        if argument in ("", "?"):
            return [self._format_line()]
        form = DEFAULT_FORMAT if argument == "/" else argument
        try:
            self._render(form, 0.0)
        except KeyError:
            return INVALID
        self._format = form
        return ["OK"]

    def _set_unit(self, argument: str) -> list[str]:
        if argument == "??":
            return [_labeled(quantity, " ".join(PASCALS)) for quantity in QUANTITIES]
        if argument:
            *quantities, typed = argument.upper().split()
            unit = next((unit for unit in PASCALS if unit.upper() == typed), None)
            if unit is None or not set(quantities) <= set(QUANTITIES):
                return INVALID
            self._units |= dict.fromkeys(quantities or QUANTITIES, unit)
        return [_labeled(quantity, unit) for quantity, unit in self._units.items()]


def ptb330(station: Station) -> Ptb330:
    return Ptb330(gauge(station))
