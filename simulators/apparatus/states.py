"""The states that an operator would choose for a rig that has no plan."""

import math

from simulators.polynomial import Polynomial
from simulators.substances.compound import Compound
from simulators.world import ATMOSPHERE, ML_PER_MIN, Table

# All of these are our own choices.
COUNT = 8
HIGHEST = 1.02 * ATMOSPHERE  # so that the normal boiling point is not extrapolated
LOWEST_SHARE = 0.15  # of the highest pressure
HOTTEST_BATH = 470.0  # K
SHORT_OF_MELTING = 3.0  # K
CRYSTAL_SPAN = 35.0  # K, which is also that of transpiration
WARM_BATH, CARRIED = 323.15, (10.0, 2e3)  # K, unless the pressure is then outside these Pa
FLOW = 25 * ML_PER_MIN
FULL_SIGNALS = {"voltage": 10.0, "current": 0.02}  # V and A
Bounds = tuple[float, float]


def boiling_pressures(rig: Table, compound: Compound) -> list[float]:
    low, high = _reach(rig, "manometer", "controller")
    high = min(high, HIGHEST) if low < ATMOSPHERE / 2 else min(high, 3 * low)
    melting = compound.curve.pressure((compound.melting_point or 0.0) + SHORT_OF_MELTING)
    low = max(low, LOWEST_SHARE * high, melting if melting < high / 2 else 0.0)
    return [low * (high / low) ** share for share in _shares()]


def cell_temperatures(rig: Table, compound: Compound) -> list[float]:
    curve, manometer = compound.curve, rig["instruments"].get("manometer") or {}
    high = min(curve.temperature(min(_reach(rig, "manometer")[1], HIGHEST)), HOTTEST_BATH)
    if heated := manometer.get("heated"):  # or the sample would condense in the gauge
        high = min(high, heated["temperature"]["value"] - 10.0)
    span = high - curve.temperature(LOWEST_SHARE * curve.pressure(high))
    return _temperatures(rig, compound, high, CRYSTAL_SPAN if compound.is_crystal else span)


def saturator_states(rig: Table, compound: Compound) -> list[dict[str, float]]:
    least, most = map(compound.curve.temperature, CARRIED)
    high = min(max(WARM_BATH, least), most, HOTTEST_BATH)
    slowest, fastest = _reach(rig, "flow", "flow_controller")
    flow = min(max(FLOW, slowest), fastest)
    kelvins = _temperatures(rig, compound, high, CRYSTAL_SPAN)
    return [{"temperature": kelvin, "flow": flow} for kelvin in kelvins]


def _temperatures(rig: Table, compound: Compound, high: float, span: float) -> list[float]:
    """That span below `high`, moved to where the phase exists and the instruments reach."""
    coldest, hottest = _reach(rig, "bath", "thermometer")
    if melting := compound.melting_point:
        if compound.is_crystal and melting > coldest + 2 * SHORT_OF_MELTING:
            hottest = min(hottest, melting - SHORT_OF_MELTING)
        elif not compound.is_crystal and melting < hottest - 2 * SHORT_OF_MELTING:
            coldest = max(coldest, melting + SHORT_OF_MELTING)
    high = min(max(high, coldest + span / 2), hottest)
    low = max(high - span, coldest)
    return [low + share * (high - low) for share in _shares()]


def _shares() -> list[float]:
    return [n / (COUNT - 1) for n in range(COUNT)]


def _reach(rig: Table, *names: str) -> Bounds:
    """What these instruments can read and be set to, with a margin."""
    bounds: list[Bounds] = []
    for name in names:
        settings = rig["instruments"].get(name) or {}
        bounds += filter(None, (settings.get("limits"), settings.get("plausible")))
        polynomial = Polynomial(name, settings)
        if polynomial.source in FULL_SIGNALS and not settings.get("reference_liquid"):
            top = min(FULL_SIGNALS[polynomial.source], settings.get("range") or math.inf)
            ends = sorted(polynomial.true(signal) for signal in (0.0, top))
            air = ATMOSPHERE if settings.get("reference") == "barometer" else 0.0
            bounds.append((ends[0] + air, ends[1] + air))
    for alarm in rig.get("alarms") or ():
        if alarm.get("channel") in names:
            bounds.append((alarm.get("below") or 0.0, alarm.get("above") or math.inf))
    low = max([0.0, *(low for low, _ in bounds)])
    high = min([math.inf, *(high for _, high in bounds)])
    if not low < high:
        return 0.0, math.inf
    margin = 0.02 * min(high - low, low)
    return low + margin, high - 0.02 * (high - low) if high < math.inf else high
