"""Mensor transducers. Commands from the CPT6010, CPT6020 and CPT9000 manuals."""

import re
from dataclasses import replace

from pydantic import field_validator

from drivers.errors import wrong_address
from drivers.instrument import Description, Instrument, Kind
from drivers.options import DriverOptions
from drivers.reading import Quality, Reading, parse_reading
from drivers.replies import after_settings, expect, identify
from drivers.units import PRESSURE_LABELS, unit_of
from drivers.wire import Wire

_ERRORS = {1: Quality.OVERRANGE, 2: Quality.UNDERRANGE}


class MensorCpt6100(Instrument):
    """The legacy command set. No confirmed source shows how to read its unit."""

    class Options(DriverOptions):
        address: str = "1"
        unit: str

        @field_validator("address", mode="before")
        @classmethod
        def _is_one_character(cls, address: object) -> str:
            if not re.fullmatch("[0-9A-Za-z]", str(address)):
                raise ValueError("give one digit, or one letter from A to Z")
            return str(address).upper()

        @field_validator("unit")
        @classmethod
        def _is_a_pressure(cls, unit: str) -> str:
            if unit not in PRESSURE_LABELS:
                raise ValueError(f"give the transducer's unit: {', '.join(PRESSURE_LABELS)}")
            return unit

    kind = Kind.PRESSURE
    wire = Wire()
    options: Options

    def _configure(self) -> None:
        """Nothing is changed."""

    def _describe(self) -> Description:
        _, identity = self._query("ID?", rb"ID +(.+,.+)", "a Mensor's identity")
        _, smoothing = self._query("FL?", rb"FL +(\d+)", "a Mensor's filter")
        # The code's meaning is unconfirmed, but once it changes the option `unit` is wrong. As a
        # part of the identity, it keeps the transducer out of a run until it is changed back.
        code = expect(rb".+", self.link.query(f"#{self.options.address}U?"), "a unit code")[0]
        return Description(
            f"{identity.decode()}, unit code {code.decode()!r}",
            {"unit": self.options.unit, "filter": smoothing.decode()},
        )

    def _read(self) -> Reading:
        return parse_reading(*self._query("?", rb"(\S+)", "a Mensor's pressure"), self.options.unit)

    def _query(self, command: str, body: bytes, what: str) -> tuple[bytes, bytes]:
        raw = self.link.query(f"#{self.options.address}{command}")
        source, answer = expect(rb"([0-9A-Z]) +" + body, raw, what).groups()
        if source.decode() != self.options.address:
            raise wrong_address(source.decode(), self.options.address, raw)
        return raw, answer


class MensorCpt9000(Instrument):
    """The sensor command set, on RS-232. Each reading carries its unit."""

    kind = Kind.PRESSURE
    wire = Wire(baud=57600, send_terminator=b"\r\n")

    def _configure(self) -> None:
        self.link.send("OUTPUT_MASK 1")
        self.link.send("CERR")
        after_settings(self.link)

    def _describe(self) -> Description:
        identity = identify(self.link, rb"[^,]+, *CPT ?(9000|6020) *,.+", "a CPT9000 or CPT6020")
        smoothing = expect(rb"\d+", self.link.query("FILTER?"), "a Mensor's filter")[0].decode()
        return Description(identity, {"unit": self._pressure().unit, "filter": smoothing})

    def _read(self) -> Reading:
        reading = self._pressure()
        if code := int(expect(rb"\d{1,3}", self.link.query("ERR?"), "an error code")[0]):
            return replace(reading, quality=_ERRORS.get(code, Quality.INVALID))
        return reading

    def _pressure(self) -> Reading:
        raw = self.link.query("PRESS?")
        number, label = expect(rb"([^,]+), *([^,]+)", raw, "a pressure and its unit").groups()
        return parse_reading(raw, number, unit_of(label, PRESSURE_LABELS, raw))
