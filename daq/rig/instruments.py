"""One `[instruments.NAME]` table: the driver, its port and options, and what its numbers mean."""

from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, ValidationError, model_validator

from daq.rig.calibrations import Calibration, PolynomialCalibration
from daq.rig.columns import ColumnSpec, GasHead
from daq.rig.messages import describe_errors
from daq.rig.values import (
    Duration,
    Fraction,
    Pressure,
    Section,
    Temperature,
    Uncertain,
    exact,
    refuse_unknown_keys,
    uncertain,
)
from drivers import (
    Controller,
    DriverOptions,
    Instrument,
    Kind,
    ManualInstrument,
    Measured,
    Wire,
    driver_class,
)
from reduction.errors import InputError

DIMENSIONS = {
    Kind.THERMOMETER: "temperature",
    Kind.BATH: "temperature",
    Kind.PRESSURE: "pressure",
    Kind.FLOW: "flow",
    Kind.BALANCE: "mass",
    Kind.SCALE: "length",
}
LIMITS_AND_SAFE = 'a controller needs limits = [lowest, highest], and safe = "off" or a setpoint'
_WIRE_KEYS = {
    *("baud", "data_bits", "parity", "stop_bits", "flow_control"),
    *("timeout", "send_terminator", "reply_terminator"),
}
# What the operator judges, where that is not the measured quantity itself.
_SET_BY_EYE = {"cathetometer": "length", "soap-film": "time"}
_Size = Annotated[float, Field(ge=0)]


class InstrumentSpec(Section):
    driver: str
    options: Any = None
    """The driver's own keys, which stand flat in the same table."""

    port: str | None = None
    interval: Duration = 1.0
    timeout: Duration | None = None
    baud: int | None = Field(None, gt=0)
    data_bits: Literal[7, 8] | None = None
    parity: Literal["none", "even", "odd"] | None = None
    stop_bits: Literal[1, 2] | None = None
    flow_control: Literal["none", "xonxoff", "rtscts", "dsrdtr"] | None = None
    send_terminator: bytes | None = Field(None, min_length=1)
    reply_terminator: bytes | None = Field(None, min_length=1)

    uncertainty: _Size = 0.0
    relative_uncertainty: Fraction = 0.0
    repeatability: _Size = 0.0
    reference_resistor: Annotated[Uncertain, uncertain("resistance")] | None = None
    reference_temperature: Temperature | None = None
    reference_pressure: Pressure | None = None
    plausible: tuple[float, float] | None = None
    max_step: _Size = 0.0
    limits: tuple[float, float] | None = None
    safe: Literal["off"] | float | None = None
    scale: str | None = None
    calibration: Calibration | None = None
    column: ColumnSpec | None = None
    gas_head: GasHead | None = None

    @classmethod
    def prepare(cls, table: dict[str, Any]) -> dict[str, Any]:
        if not isinstance(table.get("driver"), str):
            raise InputError('add driver, the kind of instrument, such as driver = "asl-f18"')
        try:
            driver = driver_class(table["driver"])
        except LookupError as error:
            raise InputError(f"driver: {error.args[0]}") from None
        own = driver.Options.model_fields
        refuse_unknown_keys(table, {*cls.model_fields, *own} - {"options"})
        options = _options(driver.Options, {key: table.pop(key) for key in own if key in table})
        for key, dimension in _dimensions_of_keys(
            DIMENSIONS[driver.kind_for(options)], table
        ).items():
            if key in table and (key, table[key]) != ("safe", "off"):
                table[key] = _to_si(key, table[key], dimension)
        return {**table, "options": options}

    @model_validator(mode="after")
    def _fits_its_driver(self) -> Self:
        if self.is_manual:
            if extra := self.model_fields_set & {
                "port",
                "interval",
                "plausible",
                "max_step",
                *_WIRE_KEYS,
            }:
                raise InputError(f"remove {', '.join(sorted(extra))}: this one is read by eye")
        else:
            self.require("port", because='where it is connected, such as "/dev/ttyUSB0" or "COM3"')
        if (self.driver == "cathetometer") != (self.column is not None):
            raise InputError("a cathetometer needs a column table, and nothing else takes one")
        if self.reference_temperature or self.reference_pressure:
            if self.kind is not Kind.FLOW or self.is_manual:
                raise InputError("remove the reference conditions: they are for a standard flow")
            self.require("reference_temperature", "reference_pressure", because="both are needed")
        if self.gas_head and self.kind is not Kind.PRESSURE:
            raise InputError("remove gas_head: it corrects a pressure")
        return self

    @model_validator(mode="after")
    def _has_sound_limits(self) -> Self:
        for key in ("plausible", "limits"):
            if (bounds := getattr(self, key)) and bounds[0] >= bounds[1]:
                raise InputError(f"{key}: give the lower bound first")
        if self.limits or self.safe is not None:
            if not issubclass(self.driver_class, Controller):
                raise InputError(f"remove limits and safe: {self.driver} takes no setpoint")
            self.require("limits", "safe", because=LIMITS_AND_SAFE)
        if (
            self.limits
            and (safe := self.safe_setpoint)
            and not self.limits[0] <= safe <= self.limits[1]
        ):
            raise InputError("safe: it lies outside this controller's limits")
        return self

    @model_validator(mode="after")
    def _has_a_fitting_calibration(self) -> Self:
        if isinstance(self.calibration, PolynomialCalibration):
            gives = self.calibration.units[1].dimension
        else:
            gives = "temperature" if self.calibration else self.dimension
        if gives != self.dimension:
            raise InputError(f"calibration: it gives a {gives}, not a {self.dimension}")
        if self.calibration and self.is_manual and self.kind is not Kind.THERMOMETER:
            raise InputError(f"remove calibration: a {self.driver} takes none")
        return self

    @cached_property
    def driver_class(self) -> type[Instrument] | type[ManualInstrument]:
        return driver_class(self.driver)

    @cached_property
    def kind(self) -> Kind:
        return self.driver_class.kind_for(self.options)

    @property
    def dimension(self) -> str:
        return DIMENSIONS[self.kind]

    @property
    def is_manual(self) -> bool:
        return issubclass(self.driver_class, ManualInstrument)

    @property
    def safe_setpoint(self) -> float | None:
        return None if self.safe == "off" else self.safe

    @property
    def burst_interval(self) -> float:
        return min(self.interval, 0.2)

    def manual(self) -> ManualInstrument:
        assert issubclass(self.driver_class, ManualInstrument)
        return self.driver_class(self.options)

    def wire(self) -> Wire:
        assert issubclass(self.driver_class, Instrument)
        changes = {key: getattr(self, key) for key in _WIRE_KEYS & self.model_fields_set}
        return replace(self.driver_class.wire, **changes)


def _dimensions_of_keys(dimension: str, table: dict[str, Any]) -> dict[str, str]:
    difference = "temperature_difference" if dimension == "temperature" else dimension
    return {
        **dict.fromkeys(("uncertainty", "max_step"), difference),
        **dict.fromkeys(("plausible", "limits", "safe"), dimension),
        "repeatability": _SET_BY_EYE.get(table["driver"], difference),
    }


def _to_si(key: str, written: Any, dimension: str) -> Any:
    try:
        if isinstance(written, list):
            return [exact(item, dimension) for item in written]
        return exact(written, dimension)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _options(model: type[DriverOptions], written: dict[str, Any]) -> DriverOptions:
    for key, value in written.items():
        field = model.model_fields[key]
        # An optional field keeps its marker inside the union.
        inner = [m for arm in get_args(field.annotation) for m in getattr(arm, "__metadata__", ())]
        for marker in (*field.metadata, *inner):
            if isinstance(marker, Measured):
                written[key] = _to_si(key, value, marker.dimension)
    try:
        return model(**written)
    except ValidationError as error:
        raise InputError("; ".join(describe_errors(error))) from None
