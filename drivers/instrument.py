"""What every wired instrument can do."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar

from drivers.link import Link
from drivers.options import DriverOptions
from drivers.reading import Reading
from drivers.wire import Wire


class Kind(StrEnum):
    """What an instrument measures, which decides the roles that it can fill."""

    THERMOMETER = "thermometer"
    PRESSURE = "pressure"
    FLOW = "flow"
    BATH = "bath"
    BALANCE = "balance"
    SCALE = "scale"


@dataclass(frozen=True)
class Description:
    """What must stay the same throughout a run."""

    identity: str
    settings: Mapping[str, str]


class Instrument(ABC):
    """A driver fills in `_configure`, `_describe` and `_read`.

    Every public call but `release` ends with a query, so the instrument has acted on return.
    Another driver may use the port between two calls, so `_read` selects its own channel.
    """

    kind: ClassVar[Kind]
    wire: ClassVar[Wire]
    Options: ClassVar[type[DriverOptions]] = DriverOptions
    reads_need_description: ClassVar[bool] = False  # for the unit, say

    def __init__(self, link: Link, options: DriverOptions | None = None) -> None:
        self.link = link
        self.options = self.Options() if options is None else options
        self._in_step = not self.reads_need_description

    @classmethod
    def kind_for(cls, options: DriverOptions) -> Kind:
        return cls.kind

    @property
    def is_in_step(self) -> bool:
        """False while a late reply may be on its way."""
        return self._in_step and self.link.is_settled

    def connect(self) -> Description:
        """Drain the line, apply the options, and describe."""
        self._in_step = False
        with self._exchange():
            self._configure()
            return self._describe()

    def describe(self) -> Description:
        """Identity, unit and settings. Refreshes what `read` relies on; BadReply for a stranger."""
        with self._exchange():
            return self._describe()

    def read(self) -> Reading:
        # A late reading looks like a fresh one, so first ask a question with another answer.
        if not self.is_in_step:
            self.describe()
        with self._exchange():
            return self._read()

    def release(self) -> None:  # noqa: B027 (not every instrument has a remote mode)
        """Hand the instrument back to its front panel. The port stays open."""

    @contextmanager
    def _exchange(self) -> Iterator[None]:
        """Wraps every public call: after one that failed, the next starts with a drain."""
        if not self.is_in_step:
            self._clear_line()
        self._in_step = self.link.is_settled = False
        yield
        self._in_step = self.link.is_settled = True

    def _clear_line(self) -> None:
        self.link.drain()

    @abstractmethod
    def _configure(self) -> None: ...

    @abstractmethod
    def _describe(self) -> Description: ...

    @abstractmethod
    def _read(self) -> Reading: ...


class TwoCurrents(ABC):
    """A thermometer that can double its heating power. Its option `current` is the lower one."""

    @abstractmethod
    def use_high_current(self, high: bool) -> None:
        """Measure at √2 times the current, or at the current itself."""


class Controller(ABC):
    """Holds a quantity at a setpoint. Every call gets a confirmation, or raises Refused."""

    @abstractmethod
    def set(self, value: float) -> None:
        """Control at `value` in SI: K, Pa, or for a flow m³/s of its own standard volume."""

    @abstractmethod
    def halt(self) -> None:
        """Stop controlling. A flow goes to zero."""

    def check_setpoint(self, value: float) -> None:  # noqa: B027 (not every one tells its limits)
        """Refused if the instrument's own limits exclude `value`. Changes nothing."""

    def confirm_setpoint(self, value: float | None) -> None:
        """Refused, saying what was found, unless it controls at `value`, or is halted for None.

        A driver that cannot read these back gives the order again.
        """
        if value is None:
            self.halt()
        else:
            self.set(value)
