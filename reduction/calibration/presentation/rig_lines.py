"""A calibration as the lines of a rig file."""

from collections.abc import Iterator
from decimal import Decimal

from reduction.calibration.deviation import Its90Calibration
from reduction.calibration.fitting import Calibration
from reduction.calibration.polynomial import PolynomialCalibration
from reduction.calibration.presentation.scales import Scales
from reduction.calibration.triple_point import TriplePoint
from reduction.quantities.units import Unit

# So that the lines survive any console's code page.
_ASCII = str.maketrans({"°": "deg", "Ω": "ohm", "µ": "u", "²": "2", "³": "3"})


def rig_lines(calibration: Calibration, scales: Scales, current: float | None) -> list[str]:
    """With dotted keys, which hold under an instrument of any name."""
    lines = ["# No uncertainty is known: see the warnings."]
    if u := calibration.uncertainty:
        lines = [f'uncertainty = "{scales.digits(u)} {_symbol(scales.difference)}"']
    lines += _equation(calibration)
    if current is not None:
        lines.append(f'calibration.current = "{current * 1e3:.10g}mA"')
    return lines


def _equation(calibration: Calibration) -> Iterator[str]:
    constants = calibration.curves[0].constants
    if isinstance(calibration, Its90Calibration):
        yield 'calibration.type = "its90"'
        yield _triple_point(calibration.triple_point)
        yield "calibration.ranges = ["
        for each in calibration.deviations:
            pairs = ", ".join(f"{name} = {value:.9e}" for name, value in each.coefficients.items())
            yield f'    {{ range = "{each.range}", {pairs} }},'
        yield "]"
    elif isinstance(calibration, PolynomialCalibration):
        yield 'calibration.type = "polynomial"'
        yield f'calibration.reads = "{_symbol(calibration.reads)}"'
        yield f'calibration.gives = "{_symbol(calibration.gives)}"'
        # Every digit, since the terms can nearly cancel.
        values = ", ".join(repr(constant.value) for constant in constants.values())
        yield f"calibration.coefficients = [{values}]"
    else:
        yield 'calibration.type = "cvd"'
        yield f'calibration.r0 = "{constants["r0"].value:.10g}ohm"'
        yield from (f"calibration.{n} = {q.value:.9e}" for n, q in constants.items() if n != "r0")


def _triple_point(water: TriplePoint) -> str:
    key = "calibration.triple_point_resistance"
    if not water.resistance:
        return f'# Add {key} = "...ohm"'
    value = Decimal(f"{water.resistance.value:.10g}")
    drift = Decimal(f"{water.drift:.1e}")
    if water.drift < 1e-10 * water.resistance.value:
        return f'{key} = "{value:f}ohm"'
    places = max(0, -int(value.as_tuple().exponent), 1 - drift.adjusted())
    return f'{key} = "{value:.{places}f}({drift.scaleb(places):.0f})ohm"'


def _symbol(unit: Unit) -> str:
    return unit.symbol.translate(_ASCII)
