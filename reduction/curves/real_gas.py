"""The enthalpy of a vapor that is not ideal."""

from dataclasses import dataclass

from reduction.curves.critical import Critical, origin_note
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import unit
from reduction.results.formatting import format_quantity
from reduction.substances.virial import (
    ESTIMATE_UNCERTAINTY,
    compressibility_change,
    estimate_second_virial,
)

_CM3_PER_MOL, _MPA = unit("cm³/mol", "molar_volume"), unit("MPa", "pressure")


@dataclass(frozen=True)
class RealGas:
    second_virial: Quantity | None
    """None to estimate it from the critical constants."""
    liquid_volume: Quantity | None
    critical: Critical

    def __post_init__(self) -> None:
        if not self.second_virial:
            self._constants()
        if self.liquid_volume and not self.liquid_volume.value > 0:
            raise InputError("--liquid-volume: a molar volume must be above zero")

    def delta_z(self, temperature: Quantity, pressure: Quantity) -> Quantity:
        if (tc := self.critical.temperature) and temperature.value > tc.value:
            raise InputError(
                f"{temperature.value:g} K is above the critical temperature, {tc.value:g} K, "
                "where nothing condenses; check both"
            )
        b = self.second_virial
        if not b:
            tc, pc, omega = self._constants()
            b = estimate_second_virial(temperature, tc, pc, omega.value)
        return compressibility_change(temperature, pressure, b, self.liquid_volume or 0.0)

    @property
    def basis(self) -> str:
        if self.second_virial:
            b = f"B = {format_quantity(self.second_virial, _CM3_PER_MOL)} at every temperature"
        else:
            tc, pc, omega = self._constants()
            by_origin: dict[str, list[str]] = {}
            for name, q, shown in (("Tc", tc, None), ("pc", pc, _MPA), ("ω", omega, None)):
                text = f"{name} = {format_quantity(q, shown)}"
                by_origin.setdefault(origin_note(q), []).append(text)
            inputs = ", ".join(", ".join(texts) + note for note, texts in by_origin.items())
            b = (
                f"B estimated by Tsonopoulos's nonpolar correlation from {inputs}, "
                f"its uncertainty assumed to be {100 * ESTIMATE_UNCERTAINTY:g} %"
            )
        volume = self.liquid_volume
        shown_volume = format_quantity(volume, _CM3_PER_MOL) if volume else "neglected"
        return f"for a real vapor, with {b}; the condensed phase's volume is {shown_volume}"

    def _constants(self) -> tuple[Quantity, Quantity, Quantity]:
        tc, pc, omega = self.critical
        if tc and pc and omega:
            return tc, pc, omega
        flags = ("--critical-temperature", "--critical-pressure", "--acentric-factor")
        missing = ", ".join(flag for flag, q in zip(flags, self.critical, strict=True) if not q)
        raise InputError(
            "--real-gas needs --second-virial, or the constants to estimate it from; "
            f"give {missing}, or a --compound for which they are known"
        )
