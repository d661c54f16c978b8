"""Two bulbs of a solvent in one cryostat, one of them with an involatile solid."""

import math
from typing import NamedTuple

from simulators.apparatus.base import Task
from simulators.apparatus.cryostat import ANY_TEMPERATURE, Cryostat
from simulators.apparatus.dosing import CellVolumes, Dosing, Portable, formulas, portable, virial_of
from simulators.chain import Vapor
from simulators.substances import literature
from simulators.substances.compound import USUAL_MOLAR_MASS, component_of
from simulators.substances.curve import through
from simulators.world import GAS_CONSTANT, Subject, Table, World

ISOTHERM = 77.5  # K
# Fluorine there. The volume is Seaver's (NASA TN D-2286); the others are assumed.
PRESSURE, ENTHALPY, VIRIAL = 37.3e3, 6.9e3, -280e-6  # Pa, J/mol, m³/mol
FLUORINE = Portable(0.037997, 24.3e-6, 0.0)
COLD = (65.0, 85.0)  # K: where these constants are used
USUAL_SOLUBILITY = 0.1  # of a solute whose melting is not known; assumed


class Solute(NamedTuple):
    solubilities: tuple[tuple[float, float], ...]  # K and x; ln x is straight in 1/T between them
    margules: float  # ln γ of the solvent over x²
    portable: Portable


# The solubilities and liquid volumes are Seaver's, but for SiF4, of which he saw none dissolve.
# The Margules constants and virial coefficients are assumed.
SOLUTES = {
    "Kr": Solute(((70, 0.188), (77.5, 0.286)), 0.96, Portable(0.083798, 30.7e-6, -52e-6)),
    "Xe": Solute(((70, 0.0061), (77.5, 0.0128)), 1.0, Portable(0.131293, 37.7e-6, -133e-6)),
    "CF4": Solute(
        ((70, 0.652), (76, 0.850), (77.5, 0.867)), 0.1, Portable(0.088004, 40.1e-6, -90e-6)
    ),
    "SiF4": Solute(((70, 3e-7), (77.5, 1e-6)), 1.0, Portable(0.104079, 51.0e-6, -150e-6)),
}


def solubility(solute: Solute, kelvin: float) -> float:
    knots = solute.solubilities
    (t0, x0), (t1, x1) = knots[:2] if kelvin < knots[1][0] else knots[-2:]
    return min(x0 * float((x1 / x0) ** ((1 / kelvin - 1 / t0) / (1 / t1 - 1 / t0))), 0.999)


def _ideal_solute(stated: Table, world: World, kelvin: float) -> Solute:
    """With the ideal solubility, from its melting point and enthalpy of fusion."""
    entry = literature.look_up(stated.get("cas") or stated["name"])
    knots = (kelvin, USUAL_SOLUBILITY), (2 * kelvin, USUAL_SOLUBILITY)
    if entry and entry.melting_point and entry.fusion:
        melting = entry.melting_point
        log_x = -entry.fusion / GAS_CONSTANT / melting  # at half the melting point
        knots = (melting / 2, math.exp(log_x)), (melting, 1.0)
    molar_mass = stated.get("molar_mass") or literature.formula_mass(stated.get("formula") or "")
    molar_mass = molar_mass or (entry.molar_mass if entry else USUAL_MOLAR_MASS)
    solute = Solute(knots, 0.0, portable(stated, molar_mass, entry))
    world.assume(
        f"{stated['name']} is involatile and forms an ideal solution, which is saturated at "
        f"x = {solubility(solute, kelvin):.4g} at {kelvin:g} K."
    )
    return solute


class TwinBulbs:
    def __init__(self, rig: Table, world: World) -> None:
        (solute, solvent), kelvins = rig["components"], rig["plan"]["temperatures"]
        name, liquid = formulas(rig["components"])
        is_cold = all(COLD[0] <= kelvin <= COLD[1] for kelvin in kelvins)
        if is_known := is_cold and name in SOLUTES and liquid == "F2":
            self._solute, self._solvent, self._virial = SOLUTES[name], FLUORINE, VIRIAL
            self._curve, isotherm = through("", ISOTHERM, PRESSURE, ENTHALPY), ISOTHERM
            world.assume(
                f"The solubility of {name} in fluorine is x = "
                f"{solubility(self._solute, ISOTHERM):.3g} at {ISOTHERM} K, after NASA TN D-2286."
            )
        else:
            isotherm = kelvins[0]
            compound = component_of(solvent, world, isotherm)
            self._curve = compound.curve
            self._solvent = portable(solvent, compound.molar_mass, compound.entry)
            self._virial = virial_of(solvent, "second_virial", compound.entry, isotherm)
            self._solute = _ideal_solute(solute, world, isotherm)
        self._cryostat = Cryostat(world, kelvins, COLD if is_known else ANY_TEMPERATURE)
        self.lag = self._cryostat.lag
        self.states: list[dict[str, float]] = []
        self.vapor: Vapor | None = None
        self._volumes = CellVolumes(rig, world)
        self._dosing = Dosing(
            rig, world, [self._solute.portable, self._solvent], self._cryostat.disturb
        )
        self.subjects = {
            "thermometer": self._cryostat.subject,
            "bath": self._cryostat.subject,
            "manometer": Subject("pressure", self._pure),
            "differential": Subject("pressure", lambda: self._pure() - self._solution()),
            "barometer": world.room["pressure"],
            **self._dosing.subjects,
        }
        self.tasks: dict[str, Task] = {
            "set_temperature": self._cryostat.set_by_hand,
            **self._dosing.tasks,
        }
        self.truth = {"solubility": solubility(self._solute, isotherm)}

    def _pure(self) -> float:
        return self._curve.pressure(self._cryostat.temperature())

    def _solution(self) -> float:
        (solute, solvent), kelvin = self._dosing.moles, self._cryostat.temperature()
        if not solvent:
            return 0.0
        pure = pascals = self._pure()
        volume = self._solvent.liquid_volume
        filled = solute * self._solute.portable.liquid_volume + solvent * volume
        for _ in range(10):
            liquid = solvent - self._volumes.vapor_moles(pascals, kelvin, filled, self._virial)
            if liquid <= 0:
                return pascals * solvent / (solvent - liquid)  # all of it is gas
            x = min(solute / (solute + liquid), solubility(self._solute, kelvin))
            correction = (volume - self._virial) * (pascals - pure) / (GAS_CONSTANT * kelvin)
            pascals = pure * (1 - x) * math.exp(self._solute.margules * x * x + correction)
        return pascals
