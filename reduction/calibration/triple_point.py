"""R(273.16 K) from the readings at the water point, and each other point's W."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from reduction.calibration.points import Point
from reduction.corrections.its90 import WATER, reference_ratio
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, Source, linear, propagate
from reduction.statistics.regression import own_part, shared_part

# dWr/dT at the water point. A line does not jump there, as the two reference functions do.
SLOPE = (reference_ratio(WATER + 0.01) - reference_ratio(WATER)) / 0.01
_ONE = Quantity(1.0, "1")


@dataclass(frozen=True)
class TriplePoint:
    resistance: Quantity | None
    """None where the table has ratios alone."""
    spread: float
    """Between the highest and the lowest reading, in Ω."""
    cell: Quantity
    """The W of the water cell, which carries the errors of its temperature."""

    @property
    def drift(self) -> float:
        """A standard uncertainty, assuming any value within the spread to be equally likely."""
        return self.spread / math.sqrt(12)

    @property
    def relative_error(self) -> Quantity:
        if self.resistance:
            return linear(0.0, "1", [(1 / self.resistance.value, self.resistance)])
        return linear(0.0, "1", [(-1.0, self.cell)])

    def ratio(self, point: Point) -> Quantity:
        if point.ratio:
            w = point.ratio.value
            return linear(w, "1", [(1.0, point.ratio), (w, self.cell)])
        assert point.reading
        if not self.resistance:
            raise InputError(
                "ITS-90 needs the resistance at the water triple point; add a row for it or for "
                "the ice point, give --triple-point-resistance, or use --equation cvd"
            )
        divisor = self.resistance.with_error(Source("triple-point drift"), self.drift)
        return propagate(lambda r, r0: r / r0, point.reading, divisor, unit="1")


def triple_point(points: Sequence[Point], given: Quantity | None, a: float) -> TriplePoint:
    """The mean of `points`, each carried to 273.16 K along the deviation function's slope `a`."""

    def ratio(temperature: float) -> float:
        return 1 + SLOPE * (temperature - WATER) / (1 - a)

    cells = [propagate(ratio, point.reference, unit="1") for point in points]
    cell = _mean(cells, "water point") if cells else _ONE
    readings = [
        propagate(lambda r, w: r / w, point.reading, w, unit="Ω")
        for point, w in zip(points, cells, strict=True)
        if point.reading
    ]
    if readings and given:
        raise InputError(
            "the water point's resistance is both in the table and --triple-point-resistance; "
            "keep one"
        )
    if not readings:
        resistance = given and linear(given.value, "Ω", [(1.0, given), (-given.value, cell)])
        return TriplePoint(resistance, 0.0, cell)
    values = [each.value for each in readings]
    return TriplePoint(_mean(readings, "water point"), max(values) - min(values), cell)


def _mean(quantities: Sequence[Quantity], name: str) -> Quantity:
    """Its rows' errors become shared ones, since every W is divided by it."""
    value = math.fsum(q.value for q in quantities) / len(quantities)
    mean = linear(value, quantities[0].unit, [(1 / len(quantities), q) for q in quantities])
    mean, own = shared_part(mean), own_part(mean)
    for source, component in own.components.items():
        mean = mean.with_error(Source(f"{name}, row {source.owner}: {source.name}"), component)
    return mean
