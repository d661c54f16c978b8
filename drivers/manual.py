"""Instruments that are read by eye and typed in. No I/O."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from drivers.instrument import Kind
from drivers.options import DriverOptions

# SI value = number * size + zero. Doubts are worded in the unit that the operator types.
_SIZE_AND_ZERO = {
    "ohm": (1.0, 0.0),
    "s": (1.0, 0.0),
    "mm": (1e-3, 0.0),
    "cm": (1e-2, 0.0),
    "in": (0.0254, 0.0),
    "K": (1.0, 0.0),
    "degC": (1.0, 273.15),
    "degF": (5 / 9, 459.67 * 5 / 9),
}
ROOM = (273.15, 323.15)  # K: the plausible, wide enough for any laboratory


def worded(value: float, unit: str) -> str:
    size, zero = _SIZE_AND_ZERO[unit]
    return f"{round((value - zero) / size, 9):.7g} {unit}"


@dataclass(frozen=True)
class Field:
    """One typed value. A bare number means `unit`; `low` and `high` bound the plausible, in SI."""

    name: str
    label: str
    dimension: str
    unit: str
    low: float | None = None
    high: float | None = None


class ManualInstrument(ABC):
    """An instrument that the operator reads, and whose values are typed in."""

    kind: ClassVar[Kind]
    Options: ClassVar[type[DriverOptions]] = DriverOptions

    def __init__(self, options: DriverOptions | None = None) -> None:
        self.options = self.Options() if options is None else options

    @classmethod
    def kind_for(cls, options: DriverOptions) -> Kind:
        return cls.kind

    @abstractmethod
    def fields(self) -> tuple[Field, ...]: ...

    def doubts(self, values: Mapping[str, float]) -> list[str]:
        """Questions to put before accepting `values`, which holds every field in SI."""
        questions = []
        for field in self.fields():
            value = values[field.name]
            if field.low is not None and value < field.low:
                limit = f"below {worded(field.low, field.unit)}"
            elif field.high is not None and value > field.high:
                limit = f"above {worded(field.high, field.unit)}"
            else:
                continue
            questions.append(f"{field.label} is {worded(value, field.unit)}, {limit}. Is it right?")
        return questions
