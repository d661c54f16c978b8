"""One row of a calibration."""

from dataclasses import dataclass

from reduction.quantities.uncertainty import Quantity


@dataclass(frozen=True)
class Point:
    """In SI. It has a reading, a ratio or both."""

    row: int
    reference: Quantity
    """The true value."""
    reading: Quantity | None
    ratio: Quantity | None = None
    """A platinum thermometer's W, where the table gives it."""
    label: str = ""
    used: bool = True

    @property
    def indication(self) -> Quantity:
        indication = self.ratio or self.reading
        assert indication
        return indication
