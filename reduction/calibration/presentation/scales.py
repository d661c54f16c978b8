"""The units in which a calibration is shown: those of its table."""

from dataclasses import dataclass

from reduction.quantities.units import Unit, unit


@dataclass(frozen=True)
class Scales:
    reference: Unit
    reading: Unit | None
    """None where the table has ratios alone."""

    @property
    def is_platinum(self) -> bool:
        """Whether it could be a platinum thermometer's."""
        reads = self.reading.dimension if self.reading else "resistance"
        return (self.reference.dimension, reads) == ("temperature", "resistance")

    @property
    def difference(self) -> Unit:
        """Of residuals and uncertainties."""
        if self.reference.dimension != "temperature":
            return self.reference
        return unit("mK" if self.is_platinum else "K", "temperature_difference")

    def span(self, limits: tuple[float, float], of: Unit | None = None) -> str:
        shown = of or self.reference
        low, high = (f"{round(shown.from_si(end), 12):z.7g}" for end in limits)
        return f"{low} to {high} {shown.symbol}".removesuffix(" 1")

    def size(self, difference: float) -> str:
        """To two digits, with its unit."""
        return f"{self.digits(difference)} {self.difference.symbol}".removesuffix(" 1")

    def digits(self, difference: float) -> str:
        return f"{float(f'{difference / self.difference.scale:.2g}'):g}"
