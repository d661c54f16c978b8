"""Industrial platinum thermometers, and corrections to a resistance reading. K and Ω."""

from dataclasses import dataclass
from typing import Self

from reduction.corrections.its90 import END_MARGIN
from reduction.corrections.limits import require_finite, require_positive
from reduction.corrections.numerics import secant_root
from reduction.errors import InputError
from reduction.quantities.constants import ICE_POINT

_LOWEST, _HIGHEST = -200 - END_MARGIN, 850 + END_MARGIN  # °C, IEC 60751


@dataclass(frozen=True)
class CallendarVanDusen:
    """R/R0 = 1 + A t + B t² + C (t − 100) t³, with t in °C and C = 0 above 0 °C.

    R0 is the resistance at 0 °C. The default coefficients are those of IEC 60751.
    """

    r0: float
    a: float = 3.9083e-3
    b: float = -5.775e-7
    c: float = -4.183e-12

    def __post_init__(self) -> None:
        require_positive("resistance at 0 °C", self.r0, "Ω")
        # Wide enough for any platinum, and narrow enough that R always rises with t.
        for name, value, low, high in (
            ("A", self.a, 3e-3, 5e-3),
            ("B", self.b, -1.5e-6, 1.5e-6),
            ("C", self.c, -5e-11, 5e-11),
        ):
            if not low <= value <= high:
                raise InputError(
                    f"The Callendar-Van Dusen {name} is {value:g}, but platinum has {low:g} to "
                    f"{high:g}. Check its sign and power of ten against the certificate."
                )

    @classmethod
    def from_alpha(cls, r0: float, alpha: float, delta: float, beta: float) -> Self:
        """From the older form R/R0 = 1 + α [t − δ (t/100)(t/100 − 1) − β (t/100)³ (t/100 − 1)]."""
        return cls(r0, alpha * (1 + delta / 100), -alpha * delta / 1e4, -alpha * beta / 1e8)

    def temperature(self, resistance: float) -> float:
        if not self._at_celsius(_LOWEST) <= resistance <= self._at_celsius(_HIGHEST):
            raise self._out_of_range(f"{resistance:.8g} Ω")
        guess = (resistance / self.r0 - 1) / self.a
        guess = min(max(guess, _LOWEST), _HIGHEST)
        return ICE_POINT + secant_root(lambda t: self._at_celsius(t) - resistance, guess, 1.0)

    def resistance(self, temperature: float) -> float:
        if not _LOWEST <= temperature - ICE_POINT <= _HIGHEST:
            raise self._out_of_range(f"{temperature:.8g} K")
        return self._at_celsius(temperature - ICE_POINT)

    def _at_celsius(self, t: float) -> float:
        c = self.c if t < 0 else 0.0
        return self.r0 * (1 + self.a * t + self.b * t**2 + c * (t - 100) * t**3)

    def _out_of_range(self, reading: str) -> InputError:
        return InputError(
            f"{reading} is outside the Callendar-Van Dusen range, 73.15 to 1123.15 K "
            f"({self._at_celsius(-200):.4f} to {self._at_celsius(850):.4f} Ω). "
            "Check the reading and the resistance at 0 °C."
        )


def resistance_at_current(
    r1: float, i1: float, r2: float, i2: float, current: float = 0.0
) -> float:
    """The resistance at `current`, from readings at two others: self-heating is linear in i²."""
    for resistance in (r1, r2):
        require_positive("resistance", resistance, "Ω")
    for value in (i1, i2, current):
        require_finite("current", value)
    if i1**2 == i2**2:
        raise InputError("Both readings are at the same current. Repeat one at another current.")
    return r1 + (r2 - r1) * (current**2 - i1**2) / (i2**2 - i1**2)


def mueller_resistance(normal: float, reverse: float) -> float:
    """The mean of a Mueller bridge's N and R balances, from which the leads cancel."""
    require_positive("normal balance", normal, "Ω")
    require_positive("reverse balance", reverse, "Ω")
    return (normal + reverse) / 2
