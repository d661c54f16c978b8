"""The choices of a curve fit."""

from dataclasses import dataclass

from reduction.curves.fit import CurveFit, choose
from reduction.curves.linear_models import DeltaCp
from reduction.curves.model import Model
from reduction.heat_capacity import Phase, transition
from reduction.uncertainty import Quantity
from reduction.units import Unit, si_unit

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

    def chosen_model(self) -> Model:
        """The model to fit, or an InputError if the options do not go together."""
        transition(self.phase)
        return choose(self.model, self.weights, self.delta_cp)

    def enthalpy(self, fit: CurveFit, temperature: Quantity | float) -> Quantity:
        return fit.enthalpy(temperature)

    @property
    def enthalpy_basis(self) -> str:
        return "for an ideal vapor"
