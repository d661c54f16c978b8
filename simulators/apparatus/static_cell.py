"""A closed cell of liquefied CH3F, HCl and N2O, alone or mixed."""

import math
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from simulators.apparatus.base import Task
from simulators.apparatus.cryostat import Cryostat
from simulators.apparatus.dosing import PUMPED_DOWN, CellVolumes, Dosing, Portable, identify
from simulators.world import GAS_CONSTANT, Subject, Table, World

ISOTHERM = 182.33  # K


class Gas(NamedTuple):
    pressure: float  # Pa, at the isotherm
    enthalpy: float  # J/mol, of vaporization
    virial: float  # m³/mol, at the isotherm
    triple_point: float  # K
    portable: Portable


# Pressures, liquid volumes, triple points and Redlich-Kister constants: Lobo, Fonseca, Ferreira and
# Senra, J. Chem. Thermodyn. 38 (2006) 1532. The enthalpies and virial coefficients are assumed.
GASES = {
    "CH3F": Gas(48163.0, 17.5e3, -596e-6, 130.46, Portable(0.034033, 37.526e-6, -200e-6)),
    "HCl": Gas(72134.0, 16.6e3, -416e-6, 159.01, Portable(0.036461, 30.413e-6, -145e-6)),
    "N2O": Gas(87875.0, 16.9e3, -418e-6, 182.33, Portable(0.044013, 35.487e-6, -135e-6)),
}
SERIES = {
    ("CH3F", "HCl"): (-2.2332, 0.4082, 0.5027),
    ("CH3F", "N2O"): (0.1231, -0.0918, 0.0728),
    ("HCl", "N2O"): (0.3800, 0.0350, 0.0774),
}
FUSION = 6.5e3  # J/mol; assumed for all three
Moles = tuple[tuple[str, float], ...]


def total_excess(moles: dict[str, float]) -> float:
    """n G^E/RT."""
    total, excess = sum(moles.values()), 0.0
    for first, second in combinations(sorted(moles), 2):
        a, b, c = SERIES[first, second]
        lead = (moles[first] - moles[second]) / total
        excess += moles[first] * moles[second] / total * (a + lead * (b + lead * c))
    return excess


def log_activity(liquid: dict[str, float], name: str) -> float:
    step = 1e-5 * sum(liquid.values())
    more, less = (total_excess({**liquid, name: liquid[name] + s}) for s in (step, -step))
    return (more - less) / (2 * step)


def saturation(name: str, kelvin: float) -> float:
    gas = GASES[name]
    return gas.pressure * math.exp(gas.enthalpy / GAS_CONSTANT * (1 / ISOTHERM - 1 / kelvin))


class StaticCell:
    """The vapor is an ideal solution of real gases: each cross coefficient is the mean."""

    def __init__(self, rig: Table, world: World) -> None:
        self._names = identify(rig.get("components") or [rig["sample"]], GASES)
        self._cryostat = Cryostat(rig, world, (120.0, 220.0))
        self._volumes = CellVolumes(rig, world)
        portables = [GASES[name].portable for name in self._names]
        self._dosing = Dosing(rig, world, portables, self._cryostat.disturb)
        if not rig.get("components"):
            self._dosing.moles = [0.05]
        self._impurity: float = world.options.get("impurity") or 0.0
        self._lowering = 0.0  # in ln p, by the impurity
        self._equilibrium = lru_cache(maxsize=2)(self._solve)
        self.subjects = {
            "thermometer": self._cryostat.subject,
            "bath": self._cryostat.subject,
            "manometer": Subject("pressure", self._pressure),
            "barometer": world.room["pressure"],
            **self._dosing.subjects,
        }
        self.tasks: dict[str, Task] = {
            "set_temperature": self._cryostat.set_by_hand,
            "melt": self._melt,
            **self._dosing.tasks,
        }
        equimolar = dict.fromkeys(self._names, 1 / len(self._names))
        self.truth = {"excess_gibbs": GAS_CONSTANT * ISOTHERM * total_excess(equimolar)}

    def _melt(self, values: Table) -> None:
        """An involatile impurity stays in the melt, and lowers both T and p."""
        share = self._impurity / values["melted"]
        triple_point = GASES[self._names[0]].triple_point
        self._cryostat.hold(triple_point * (1 - GAS_CONSTANT * triple_point * share / FUSION))
        self._cryostat.disturb()
        self._lowering = share

    def _pressure(self) -> float:
        moles = tuple((n, m) for n, m in zip(self._names, self._dosing.moles, strict=True) if m)
        if not moles:
            return PUMPED_DOWN
        # Solved once for every 0.01 K, and interpolated.
        below, part = divmod(self._cryostat.temperature() * 100, 1)
        low, high = (self._equilibrium(moles, (below + n) / 100) for n in (0, 1))
        return (low + part * (high - low)) * math.exp(-self._lowering)

    def _solve(self, moles: Moles, kelvin: float) -> float:
        rt, liquid = GAS_CONSTANT * kelvin, dict(moles)
        pascals = saturation(moles[0][0], kelvin)
        for _ in range(12):
            partial = {}
            for name, amount in liquid.items():
                gas, pure = GASES[name], saturation(name, kelvin)
                correction = (gas.portable.liquid_volume - gas.virial) * (pascals - pure) / rt
                ideal = amount / sum(liquid.values()) * pure
                partial[name] = ideal * math.exp(log_activity(liquid, name) + correction)
            pascals = sum(partial.values())
            filled = sum(n * GASES[name].portable.liquid_volume for name, n in liquid.items())
            virial = sum(p / pascals * GASES[name].virial for name, p in partial.items())
            vapor = self._volumes.vapor_moles(pascals, kelvin, filled, virial)
            if vapor >= (total := sum(n for _, n in moles)):
                return pascals * total / vapor  # all of it is gas
            # Each component is shared out in proportion to what the two phases hold of it.
            liquid = {
                name: n / (1 + vapor * partial[name] / pascals / liquid[name]) for name, n in moles
            }
        return pascals
