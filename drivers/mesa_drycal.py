"""Mesa DryCal piston provers of the Metrology series. Commands from Mesa MK03-21, revision G."""

from collections.abc import Mapping
from dataclasses import replace

from drivers.errors import unexpected
from drivers.instrument import Description, Instrument, Kind
from drivers.reading import Quality, Reading, parse_reading
from drivers.units import unit_of
from drivers.wire import Wire

_VOLUMETRIC = {"ccm": "mL/min", "mL/min": "mL/min", "L/min": "L/min"}
_FLOWS = _VOLUMETRIC | {f"s{label}": unit for label, unit in _VOLUMETRIC.items()}
_TEMPERATURES = {"C": "degC", "K": "K"}
_PRESSURES = {unit: unit for unit in ("mmHg", "mbar", "kPa", "psi")}
_STANDARD_PRESSURE = 760.0  # mmHg
_FIELDS = 15  # up to the date; the identities of base and cell follow


class MesaDryCal(Instrument):
    """Each reading runs one stroke, and carries the conditions to which its volume refers."""

    kind = Kind.FLOW
    wire = Wire(timeout=120.0, max_reply=1024)  # a stroke at a low flow is slow

    def _configure(self) -> None:
        """Nothing is changed: every frame states its mode and units."""

    def _describe(self) -> Description:
        raw = self.link.query("$GET PI DC")
        match _fields(raw):
            # The rest is left out, since it counts strokes.
            case [model, b"Base", serial, *_] if model and serial:
                identity = b"Mesa DryCal %s, serial number %s" % (model, serial)
                settings = {"reference_conditions": "in each reading"}
                return Description(identity.decode("ascii", "replace"), settings)
        raise unexpected(raw, "a DryCal's identity")

    def _read(self) -> Reading:
        raw = self.link.query("$GET DS DC")
        fields = _fields(raw)
        if len(fields) < _FIELDS:
            raise unexpected(raw, "a DryCal's measurement")
        flow = _quantity(raw, fields[0], fields[2], _FLOWS)
        if fields[2].lower().startswith(b"s"):
            temperature = _quantity(raw, fields[9], fields[10], _TEMPERATURES)
            pressure = Reading(raw, _STANDARD_PRESSURE, "mmHg")
            scaled = parse_reading(raw, fields[11], "1").value != 1  # by a sensor's gas factor
        else:
            temperature = _quantity(raw, fields[5], fields[6], _TEMPERATURES)
            pressure = _quantity(raw, fields[7], fields[8], _PRESSURES)
            scaled = False
        if flow.value is not None and (scaled or None in (temperature.value, pressure.value)):
            flow = replace(flow, quality=Quality.SUSPECT)
        extra = {"reference_temperature": temperature, "reference_pressure": pressure}
        return replace(flow, extra=extra)


def _fields(raw: bytes) -> list[bytes]:
    return [field.strip() for field in raw.replace(b"\x00", b"").split(b",")]


def _quantity(raw: bytes, number: bytes, label: bytes, units: Mapping[str, str]) -> Reading:
    return parse_reading(raw, number, unit_of(label, units, raw))
