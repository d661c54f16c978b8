"""Platinum resistance thermometers on ITS-90. Temperatures in K, resistances in Ω.

Functions and constants: the text of the International Temperature Scale of 1990, section 3.3.
W is R(T)/R(273.16 K), and Wr is the W of the scale's reference thermometer.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from reduction.corrections.limits import require_finite, require_positive, require_within
from reduction.corrections.numerics import polynomial, secant_root
from reduction.errors import InputError
from reduction.quantities.constants import ICE_POINT

HYDROGEN, NEON, OXYGEN, ARGON, MERCURY = 13.8033, 24.5561, 54.3584, 83.8058, 234.3156
WATER, GALLIUM, INDIUM, TIN = 273.16, 302.9146, 429.7485, 505.078
ZINC, ALUMINUM, SILVER = 692.677, 933.473, 1234.93

END_MARGIN = 0.01  # K past the end of a range, so that a noisy fixed point still converts

# fmt: off
_A = (-2.13534729, 3.18324720, -1.80143597, 0.71727204, 0.50344027, -0.61899395, -0.05332322,
      0.28021362, 0.10715224, -0.29302865, 0.04459872, 0.11868632, -0.05248134)
_B = (0.183324722, 0.240975303, 0.209108771, 0.190439972, 0.142648498, 0.077993465, 0.012475611,
      -0.032267127, -0.075291522, -0.056470670, 0.076201285, 0.123893204, -0.029201193,
      -0.091173542, 0.001317696, 0.026025526)
_C = (2.78157254, 1.64650916, -0.13714390, -0.00649767, -0.00234444, 0.00511868, 0.00187982,
      -0.00204472, -0.00046122, 0.00045724)
_D = (439.932854, 472.418020, 37.684494, 7.472018, 2.920828, 0.005184, -0.963864, -0.188732,
      0.191203, 0.049025)
# fmt: on


def _ratio_below_water(temperature: float) -> float:
    return math.exp(polynomial(_A, (math.log(temperature / WATER) + 1.5) / 1.5))


def _ratio_above_water(temperature: float) -> float:
    return polynomial(_C, (temperature - 754.15) / 481)


def reference_ratio(temperature: float) -> float:
    """Wr at a temperature between the hydrogen and silver points."""
    require_within("temperature", temperature, HYDROGEN - END_MARGIN, SILVER + END_MARGIN, "K")
    return (_ratio_below_water if temperature < WATER else _ratio_above_water)(temperature)


def _reference_temperature(ratio: float) -> float:
    """The scale's inverse functions are off by up to 0.13 mK, so they only start the search."""
    if ratio >= _ratio_above_water(WATER):
        guess = ICE_POINT + polynomial(_D, (ratio - 2.64) / 1.64)
        return secant_root(lambda t: _ratio_above_water(t) - ratio, guess, 0.1)
    guess = WATER * polynomial(_B, (ratio ** (1 / 6) - 0.65) / 0.35)
    # The two functions miss each other by 1.3 µK; the gap between them is the water point.
    return min(WATER, secant_root(lambda t: _ratio_below_water(t) - ratio, guess, 0.1))


Term = Callable[[float], float]


@dataclass(frozen=True)
class Subrange:
    """The end points in K, and the function of W that each coefficient multiplies."""

    low: float
    high: float
    terms: Mapping[str, Term]

    @property
    def coefficients(self) -> tuple[str, ...]:
        """The names on a certificate. Only the range that reaches past aluminum has a d."""
        return (*self.terms, "d") if self.high > ALUMINUM else tuple(self.terms)


def _log_power(power: int) -> Term:
    return lambda w: math.log(w) ** power


_LINEAR: dict[str, Term] = {"a": lambda w: w - 1}
_QUADRATIC: dict[str, Term] = {**_LINEAR, "b": lambda w: (w - 1) ** 2}
_CUBIC: dict[str, Term] = {**_QUADRATIC, "c": lambda w: (w - 1) ** 3}

SUBRANGES: dict[str, Subrange] = {
    "hydrogen-water": Subrange(
        HYDROGEN, WATER, _QUADRATIC | {f"c{i}": _log_power(i + 2) for i in range(1, 6)}
    ),
    "neon-water": Subrange(NEON, WATER, _QUADRATIC | {f"c{i}": _log_power(i) for i in range(1, 4)}),
    "oxygen-water": Subrange(OXYGEN, WATER, _QUADRATIC | {"c1": _log_power(2)}),
    "argon-water": Subrange(ARGON, WATER, {**_LINEAR, "b": lambda w: (w - 1) * math.log(w)}),
    "mercury-gallium": Subrange(MERCURY, GALLIUM, _QUADRATIC),
    "water-silver": Subrange(ICE_POINT, SILVER, _CUBIC),
    "water-aluminum": Subrange(ICE_POINT, ALUMINUM, _CUBIC),
    "water-zinc": Subrange(ICE_POINT, ZINC, _QUADRATIC),
    "water-tin": Subrange(ICE_POINT, TIN, _QUADRATIC),
    "water-indium": Subrange(ICE_POINT, INDIUM, _LINEAR),
    "water-gallium": Subrange(ICE_POINT, GALLIUM, _LINEAR),
}


def _measured_ratio(to_reference: Term, temperature: float) -> float:
    """The W at a temperature. ΔW is a function of the measured W, so this takes iteration."""
    target = reference_ratio(temperature)
    return math.exp(
        secant_root(lambda log_w: to_reference(math.exp(log_w)) - target, math.log(target), 1e-2)
    )


@dataclass(frozen=True)
class Deviation:
    """One sub-range of a certificate: ΔW = W − Wr as a function of W."""

    range: str
    coefficients: Mapping[str, float]

    def __post_init__(self) -> None:
        if self.range not in SUBRANGES:
            raise InputError(
                f"{self.range!r} is not an ITS-90 sub-range. Use one of: {', '.join(SUBRANGES)}."
            )
        names = self.subrange.coefficients
        faults = [f"{name} is missing" for name in names if name not in self.coefficients]
        faults += [f"{name} does not belong" for name in self.coefficients if name not in names]
        if faults:
            raise InputError(
                f"The {self.range} range takes the coefficients {', '.join(names)}: "
                f"{'; '.join(faults)}. Give 0 for one that the certificate leaves out."
            )
        for name, value in self.coefficients.items():
            require_finite(f"{self.range} coefficient {name}", value)
        if not self._is_like_platinum():
            raise InputError(
                f"The {self.range} coefficients do not describe a platinum thermometer. "
                "Check their signs and powers of ten against the certificate."
            )

    @property
    def subrange(self) -> Subrange:
        return SUBRANGES[self.range]

    @property
    def temperature_limits(self) -> tuple[float, float]:
        return self.subrange.low - END_MARGIN, self.subrange.high + END_MARGIN

    @cached_property
    def ratio_limits(self) -> tuple[float, float]:
        low, high = map(self.ratio, self.temperature_limits)
        return low - 1e-14, high + 1e-14  # so that rounding cannot refuse an end

    def ratio(self, temperature: float) -> float:
        return _measured_ratio(self._to_reference, temperature)

    def temperature(self, ratio: float) -> float:
        return _reference_temperature(self._to_reference(ratio))

    def _to_reference(self, w: float) -> float:
        if "d" in self.coefficients and w > self._aluminum_ratio:
            return self._without_d(w) - self.coefficients["d"] * (w - self._aluminum_ratio) ** 2
        return self._without_d(w)

    def _without_d(self, w: float) -> float:
        terms = self.subrange.terms.items()
        return w - sum(self.coefficients[name] * term(w) for name, term in terms)

    @cached_property
    def _aluminum_ratio(self) -> float:
        return _measured_ratio(self._without_d, ALUMINUM)

    def _is_like_platinum(self) -> bool:
        """Wr rises with W, and W − 1 is within 10 % of Wr − 1 (2 % in an industrial sensor)."""
        try:
            low, high = self.ratio_limits
            ratios = [low * (high / low) ** (i / 16) for i in range(17)]
            references = [self._to_reference(w) for w in ratios]
        except (ArithmeticError, ValueError):
            return False
        return all(first < second for first, second in pairwise(references)) and all(
            abs(w - wr) <= 0.1 * abs(wr - 1) + 1e-12
            for w, wr in zip(ratios, references, strict=True)
        )


@dataclass(frozen=True)
class Its90Thermometer:
    """A calibrated thermometer. Where its ranges overlap, the first listed is used."""

    triple_point_resistance: float
    deviations: Sequence[Deviation]

    def __post_init__(self) -> None:
        require_positive("resistance at the water triple point", self.triple_point_resistance, "Ω")
        if not self.deviations:
            raise InputError("The thermometer has no sub-range. Give one from its certificate.")

    def temperature(self, resistance: float) -> float:
        ratio = resistance / self.triple_point_resistance
        for deviation in self.deviations:
            low, high = deviation.ratio_limits
            if low <= ratio <= high:
                return deviation.temperature(ratio)
        raise self._out_of_range(f"{resistance:.8g} Ω")

    def resistance(self, temperature: float) -> float:
        for deviation in self.deviations:
            low, high = deviation.temperature_limits
            if low <= temperature <= high:
                return self.triple_point_resistance * deviation.ratio(temperature)
        raise self._out_of_range(f"{temperature:.8g} K")

    def _out_of_range(self, reading: str) -> InputError:
        spans = []
        for deviation in self.deviations:
            low, high = (self.triple_point_resistance * w for w in deviation.ratio_limits)
            ends = f"{deviation.subrange.low} to {deviation.subrange.high} K"
            spans.append(f"{deviation.range}, {ends} ({low:.4f} to {high:.4f} Ω)")
        return InputError(
            f"{reading} is outside the thermometer's calibration: {'; '.join(spans)}. "
            "Check the reading, or add the sub-range that covers it."
        )
