"""The enthalpy of a vapor that is not ideal."""

from dataclasses import dataclass

from reduction.curves.critical import Critical
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity
from reduction.substances.virial import (
    compressibility_change,
    estimate_second_virial,
)


@dataclass(frozen=True)
class RealGas:
    second_virial: Quantity | None
    """None to estimate it from the critical constants."""
    liquid_volume: Quantity | None
    critical: Critical

    def __post_init__(self) -> None:
        if not self.second_virial:
            self.critical_constants()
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
            tc, pc, omega = self.critical_constants()
            b = estimate_second_virial(temperature, tc, pc, omega.value)
        return compressibility_change(temperature, pressure, b, self.liquid_volume or 0.0)

    def critical_constants(self) -> tuple[Quantity, Quantity, Quantity]:
        tc, pc, omega = self.critical
        if tc and pc and omega:
            return tc, pc, omega
        flags = ("--critical-temperature", "--critical-pressure", "--acentric-factor")
        missing = ", ".join(flag for flag, q in zip(flags, self.critical, strict=True) if not q)
        raise InputError(
            "--real-gas needs --second-virial, or the constants to estimate it from; "
            f"give {missing}, or a --compound for which they are known"
        )
