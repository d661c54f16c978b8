"""A closed cell of one substance, or of a mixture."""

import math
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from simulators.apparatus.base import Task
from simulators.apparatus.cryostat import ANY_TEMPERATURE, Cryostat
from simulators.apparatus.dosing import (
    PUMPED_DOWN,
    CellVolumes,
    Dosing,
    Portable,
    formulas,
    portable,
    virial_of,
)
from simulators.apparatus.states import cell_temperatures
from simulators.chain import Vapor
from simulators.substances.compound import Compound, component_of, made_up, sample_of
from simulators.substances.curve import through
from simulators.world import GAS_CONSTANT, Subject, Table, World

COLD = (120.0, 220.0)  # K: where the constants below are used
UNKNOWN_BOILS = 350.0  # K, for a rig with no plan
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


class Volatile(NamedTuple):
    compound: Compound
    virial: float  # m³/mol, in the cell
    triple_point: float  # K
    fusion: float  # J/mol
    portable: Portable


def _liquefied(name: str) -> Volatile:
    gas = GASES[name]
    curve = through("", ISOTHERM, gas.pressure, gas.enthalpy)
    compound = Compound(name, curve, gas.portable.molar_mass)
    return Volatile(compound, gas.virial, gas.triple_point, FUSION, gas.portable)


def _other(stated: Table, compound: Compound, kelvin: float) -> Volatile:
    fusion = compound.entry.fusion if compound.entry else None
    return Volatile(
        compound,
        virial_of(stated, "second_virial", compound.entry, kelvin),
        compound.melting_point or kelvin,
        fusion or FUSION,
        portable(stated, compound.molar_mass, compound.entry),
    )


def total_excess(moles: dict[str, float]) -> float:
    """n G^E/RT."""
    total, excess = sum(moles.values()), 0.0
    for first, second in combinations(sorted(moles), 2):
        a, b, c = SERIES.get((first, second), (0.0, 0.0, 0.0))
        lead = (moles[first] - moles[second]) / total
        excess += moles[first] * moles[second] / total * (a + lead * (b + lead * c))
    return excess


def log_activity(liquid: dict[str, float], name: str) -> float:
    step = 1e-5 * sum(liquid.values())
    more, less = (total_excess({**liquid, name: liquid[name] + s}) for s in (step, -step))
    return (more - less) / (2 * step)


class StaticCell:
    """The vapor is an ideal solution of real gases: each cross coefficient is the mean."""

    def __init__(self, rig: Table, world: World) -> None:
        kelvins: list[float] = (rig.get("plan") or {}).get("temperatures") or []
        stated = rig.get("components") or [rig["sample"]]
        is_cold = bool(kelvins) and all(COLD[0] <= kelvin <= COLD[1] for kelvin in kelvins)
        has_own = len(stated) == 1 and world.options.get("boiling_point")
        self.truth: dict[str, float] = {}
        self.states: list[dict[str, float]] = []
        if is_known := is_cold and not has_own and set(formulas(stated)) <= GASES.keys():
            self._held = {name: _liquefied(name) for name in formulas(stated)}
            world.assume(
                f"The pressures of {', '.join(self._held)} and their mixing at {ISOTHERM} K are "
                "from Lobo et al., J. Chem. Thermodyn. 38 (2006) 1532, with assumed enthalpies."
            )
        elif len(stated) > 1:
            self._held = {
                f"component {n}": _other(each, component_of(each, world, kelvins[0]), kelvins[0])
                for n, each in enumerate(stated, start=1)
            }
            world.assume("The components form an ideal solution, so the true G^E is zero.")
        else:
            usual = made_up(max(kelvins, default=UNKNOWN_BOILS))
            compound = sample_of({"sample": {**rig["sample"], **stated[0]}}, world, usual)
            self.truth = (compound.at_standard if compound.is_crystal else compound.at_boiling)(
                world
            )
            if not kelvins:
                kelvins = cell_temperatures(rig, compound)
                self.states = [{"temperature": kelvin} for kelvin in kelvins]
            self._held = {"sample": _other(stated[0], compound, kelvins[0])}
        self._names, self._first = list(self._held), next(iter(self._held.values()))
        self._cryostat = Cryostat(world, kelvins, COLD if is_known else ANY_TEMPERATURE)
        self.lag = self._cryostat.lag
        is_pure = len(stated) == 1
        self.vapor = Vapor(self._first.compound, self._cryostat.temperature) if is_pure else None
        span = max(each.compound.curve.pressure(max(kelvins)) for each in self._held.values())
        self._volumes = CellVolumes(rig, world)
        portables = [each.portable for each in self._held.values()]
        self._dosing = Dosing(rig, world, portables, self._cryostat.disturb)
        self._is_filled = not rig.get("components")  # by the user, with plenty
        self._impurity: float = world.options.get("impurity") or 0.0
        self._lowering = 0.0  # in ln p, by the impurity
        self._equilibrium = lru_cache(maxsize=2)(self._solve)
        self.subjects = {
            "thermometer": self._cryostat.subject,
            "bath": self._cryostat.subject,
            "manometer": Subject("pressure", self._pressure, span=span),
            "barometer": world.room["pressure"],
            **self._dosing.subjects,
        }
        self.tasks: dict[str, Task] = {
            "set_temperature": self._cryostat.set_by_hand,
            "melt": self._melt,
            **self._dosing.tasks,
        }
        equimolar = dict.fromkeys(self._names, 1 / len(self._names))
        self.truth["excess_gibbs"] = GAS_CONSTANT * ISOTHERM * total_excess(equimolar)

    def _melt(self, values: Table) -> None:
        """An involatile impurity stays in the melt, and lowers both T and p."""
        share = self._impurity / values["melted"]
        triple_point, fusion = self._first.triple_point, self._first.fusion
        self._cryostat.hold(triple_point * (1 - GAS_CONSTANT * triple_point * share / fusion))
        self._cryostat.disturb()
        self._lowering = share

    def _pressure(self) -> float:
        if self._is_filled:
            pure = self._first.compound.curve.pressure(self._cryostat.temperature())
            return pure * math.exp(-self._lowering)
        moles = tuple((n, m) for n, m in zip(self._names, self._dosing.moles, strict=True) if m)
        if not moles:
            return PUMPED_DOWN
        # Solved once for every 0.01 K, and interpolated.
        below, part = divmod(self._cryostat.temperature() * 100, 1)
        low, high = (self._equilibrium(moles, (below + n) / 100) for n in (0, 1))
        return (low + part * (high - low)) * math.exp(-self._lowering)

    def _solve(self, moles: Moles, kelvin: float) -> float:
        rt, liquid = GAS_CONSTANT * kelvin, dict(moles)
        saturated = {name: self._held[name].compound.curve.pressure(kelvin) for name in liquid}
        pascals = saturated[moles[0][0]]
        for _ in range(12):
            partial = {}
            for name, amount in liquid.items():
                gas, pure = self._held[name], saturated[name]
                correction = (gas.portable.liquid_volume - gas.virial) * (pascals - pure) / rt
                ideal = amount / sum(liquid.values()) * pure
                partial[name] = ideal * math.exp(log_activity(liquid, name) + correction)
            pascals = sum(partial.values())
            filled = sum(n * self._held[name].portable.liquid_volume for name, n in liquid.items())
            virial = sum(p / pascals * self._held[name].virial for name, p in partial.items())
            vapor = self._volumes.vapor_moles(pascals, kelvin, filled, virial)
            if vapor >= (total := sum(n for _, n in moles)):
                return pascals * total / vapor  # all of it is gas
            # Each component is shared out in proportion to what the two phases hold of it.
            liquid = {
                name: n / (1 + vapor * partial[name] / pascals / liquid[name]) for name, n in moles
            }
        return pascals
