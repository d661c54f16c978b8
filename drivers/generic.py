"""An instrument that the rig file alone describes."""

import re
from contextlib import suppress
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from drivers.errors import unexpected
from drivers.instrument import Description, Instrument, Kind
from drivers.options import DriverOptions
from drivers.reading import Quality, Reading, parse_reading
from drivers.replies import require_silence
from drivers.wire import Wire


def _sendable(command: str) -> str:
    if not (command and command.isascii()):
        raise ValueError("write a command in ASCII, without its terminator")
    return command


def _compilable(pattern: str) -> str:
    try:
        re.compile(pattern)
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(f"this is no regular expression: {error}") from None
    return pattern


def _listed(written: object) -> object:
    return written if isinstance(written, list | tuple) else [written]


_Command = Annotated[str, AfterValidator(_sendable)]
_Pattern = Annotated[str, AfterValidator(_compilable)]


class Generic(Instrument):
    """One query, and one line in reply."""

    class Options(DriverOptions):
        kind: Kind
        query: _Command
        pattern: _Pattern
        unit: str | None = None
        overrange: Annotated[tuple[str | float, ...], BeforeValidator(_listed)] = ()
        setup: Annotated[tuple[_Command, ...], BeforeValidator(_listed)] = ()
        identity_query: _Command | None = None
        identity_pattern: _Pattern | None = None

        @model_validator(mode="after")
        def _says_enough(self) -> Self:
            groups = re.compile(self.pattern).groupindex
            if "value" not in groups:
                raise ValueError(r"pattern: mark the number with a group, as in (?P<value>\S+)")
            if not self.unit and "unit" not in groups:
                raise ValueError(r"add unit, or a group (?P<unit>\w+) in the pattern")
            if self.identity_pattern and not self.identity_query:
                raise ValueError("add identity_query, whose reply identity_pattern must match")
            return self

    wire = Wire()
    options: Options
    _unit = ""  # of the last value; only a label for readings that have none

    @classmethod
    def kind_for(cls, options: DriverOptions) -> Kind:
        assert isinstance(options, Generic.Options)
        return options.kind

    @property
    def _has_only_readings(self) -> bool:
        return not self.options.identity_query

    def _configure(self) -> None:
        for command in self.options.setup:
            self.link.send(command)
            self.link.drain()  # it may be acknowledged

    def _describe(self) -> Description:
        options, identity = self.options, "generic instrument"
        if options.identity_query:
            raw = self.link.query(options.identity_query)
            identity = self._text(raw)
            if options.identity_pattern:
                fits = bool(re.fullmatch(options.identity_pattern, identity))
            else:
                fits = bool(identity) and not re.fullmatch(options.pattern, identity)
            if not fits:
                raise unexpected(raw, "the identity that the rig file describes")
        unit = self._read().unit
        if self._has_only_readings:
            require_silence(self.link)
        return Description(identity, {"unit": unit})

    def _read(self) -> Reading:
        raw = self.link.query(self.options.query)
        text = self._text(raw)
        match = re.fullmatch(self.options.pattern, text)
        groups = match.groupdict("") if match else {}
        number, unit = groups.get("value", ""), groups.get("unit", "").strip() or self.options.unit
        self._unit = unit or self._unit
        if self._is_marker(text) or self._is_marker(number):
            return Reading(raw, None, self._unit, Quality.OVERRANGE)
        if not (match and unit):
            raise unexpected(raw, f"a value and its unit by the pattern {self.options.pattern!r}")
        return parse_reading(raw, number.encode(), unit)

    def _is_marker(self, text: str) -> bool:
        """A marker that is a number counts however it is printed."""
        for marker in self.options.overrange:
            with suppress(ValueError):
                if text.strip() == marker or float(text) == float(marker):
                    return True
        return False

    def _text(self, raw: bytes) -> str:
        line = raw.removesuffix(self.link.wire.reply_terminator).strip(b"\r\n")
        try:
            return line.decode()
        except UnicodeDecodeError:  # a degree or micro sign in one byte
            return line.decode("latin-1")
