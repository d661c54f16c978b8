"""The choices of a curve fit."""

from dataclasses import dataclass

from reduction.curves.critical import Critical
from reduction.curves.fit import CurveFit, choose
from reduction.curves.linear_models import DeltaCp
from reduction.curves.model import Model
from reduction.curves.real_gas import RealGas
from reduction.curves.wagner import Wagner
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, linear
from reduction.quantities.units import Unit, si_unit
from reduction.substances.heat_capacity import Phase, transition

_KELVIN, _PASCAL = si_unit("temperature"), si_unit("pressure")


@dataclass(frozen=True)
class CurveOptions:
    model: str | Model = "antoine"
    weights: str = "none"
    at: tuple[float, ...] = ()
    """Temperatures in K at which to evaluate the curve."""
    temperature_unit: Unit = _KELVIN
    pressure_unit: Unit = _PASCAL
    delta_cp: DeltaCp = None
    """For the Clarke-Glew model, in J/(mol K)."""
    phase: Phase = "liquid"
    at_pressures: tuple[float, ...] = ()
    """Pressures in Pa at which to find the temperature."""
    monte_carlo: int = 0
    """Trials with which to cross-check the linear uncertainties."""
    seed: int = 1
    critical_temperature: Quantity | None = None
    critical_pressure: Quantity | None = None
    acentric_factor: float | None = None
    compound: str | None = None
    """A name or CAS number, by which to look up those of the last three that are not given."""
    real_gas: bool = False
    """Correct the enthalpies by ΔZ."""
    second_virial: Quantity | None = None
    """In m³/mol. Estimated from the critical constants if not given."""
    liquid_volume: Quantity | None = None
    """In m³/mol. Neglected if not given."""

    def chosen_model(self) -> Model:
        """The model to fit, or an InputError if the options do not go together."""
        transition(self.phase)
        if not self._vapor() and (self.second_virial or self.liquid_volume):
            raise InputError("--second-virial and --liquid-volume act only with --real-gas; add it")
        model = choose(self.model, self.weights, self.delta_cp, self._critical())
        if isinstance(model, Wagner) and self.phase == "crystal":
            raise InputError(
                "the Wagner equation ends at the critical point, so it describes a liquid only; "
                "for a crystal use another model, such as cox or clarke-glew"
            )
        return model

    def delta_z(self, fit: CurveFit, temperature: Quantity | float) -> Quantity:
        """Z of the saturated vapor less that of the condensed phase; 1 without `real_gas`."""
        if not (vapor := self._vapor()):
            return Quantity(1.0, "1")
        t = temperature if isinstance(temperature, Quantity) else Quantity(temperature, "K")
        return vapor.delta_z(t, fit.pressure(t))

    def enthalpy(self, fit: CurveFit, temperature: Quantity | float) -> Quantity:
        """ΔZ R T² d ln p/dT, in J/mol."""
        ideal, z = fit.enthalpy(temperature), self.delta_z(fit, temperature)
        terms = [(z.value, ideal), (ideal.value, z)] if fit.dof else []
        return linear(z.value * ideal.value, ideal.unit, terms)

    @property
    def enthalpy_basis(self) -> str:
        return vapor.basis if (vapor := self._vapor()) else "for an ideal vapor"

    def _critical(self) -> Critical:
        omega = None if self.acentric_factor is None else Quantity(self.acentric_factor, "1")
        given = Critical(self.critical_temperature, self.critical_pressure, omega)
        return given.completed(self.compound)

    def _vapor(self) -> RealGas | None:
        if not self.real_gas:
            return None
        return RealGas(self.second_virial, self.liquid_volume, self._critical())
