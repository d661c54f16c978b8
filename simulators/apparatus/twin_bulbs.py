"""Two bulbs of liquid fluorine in one cryostat, one of them with an involatile solid."""

import math
from typing import NamedTuple

from simulators.apparatus.base import Task
from simulators.apparatus.cryostat import Cryostat
from simulators.apparatus.dosing import CellVolumes, Dosing, Portable, identify
from simulators.world import GAS_CONSTANT, Subject, Table, World

ISOTHERM = 77.5  # K
# Fluorine there. The volume is Seaver's (NASA TN D-2286); the others are assumed.
PRESSURE, ENTHALPY, VIRIAL = 37.3e3, 6.9e3, -280e-6  # Pa, J/mol, m³/mol
SOLVENTS = {"F2": Portable(0.037997, 24.3e-6, 0.0)}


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


class TwinBulbs:
    def __init__(self, rig: Table, world: World) -> None:
        [name], _ = (
            identify(rig["components"][:1], SOLUTES),
            identify(rig["components"][1:], SOLVENTS),
        )
        self._solute = SOLUTES[name]
        self._cryostat = Cryostat(rig, world, (65.0, 85.0))
        self._volumes = CellVolumes(rig, world)
        self._dosing = Dosing(
            rig, world, [self._solute.portable, SOLVENTS["F2"]], self._cryostat.disturb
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
        self.truth = {"solubility": solubility(self._solute, ISOTHERM)}

    def _pure(self) -> float:
        kelvin = self._cryostat.temperature()
        return PRESSURE * math.exp(ENTHALPY / GAS_CONSTANT * (1 / ISOTHERM - 1 / kelvin))

    def _solution(self) -> float:
        (solute, solvent), kelvin = self._dosing.moles, self._cryostat.temperature()
        if not solvent:
            return 0.0
        pure = pascals = self._pure()
        volume = SOLVENTS["F2"].liquid_volume
        filled = solute * self._solute.portable.liquid_volume + solvent * volume
        for _ in range(10):
            liquid = solvent - self._volumes.vapor_moles(pascals, kelvin, filled, VIRIAL)
            if liquid <= 0:
                return pascals * solvent / (solvent - liquid)  # all of it is gas
            x = min(solute / (solute + liquid), solubility(self._solute, kelvin))
            correction = (volume - VIRIAL) * (pascals - pure) / (GAS_CONSTANT * kelvin)
            pascals = pure * (1 - x) * math.exp(self._solute.margules * x * x + correction)
        return pascals
