"""The fixed points of ITS-90, and the sub-ranges that a set of temperatures calibrates."""

import re
from collections.abc import Sequence

from reduction.corrections import its90
from reduction.corrections.its90 import END_MARGIN, SUBRANGES, WATER
from reduction.errors import InputError
from reduction.quantities.constants import ICE_POINT

NEAR = 0.1  # K from a fixed point that still counts as being at it; our own choice

FIXED_POINTS = {
    "H2": its90.HYDROGEN,
    "17 K": 17.0,
    "20.3 K": 20.3,
    "Ne": its90.NEON,
    "O2": its90.OXYGEN,
    "Ar": its90.ARGON,
    "Hg": its90.MERCURY,
    "H2O": WATER,
    "Ga": its90.GALLIUM,
    "In": its90.INDIUM,
    "Sn": its90.TIN,
    "Zn": its90.ZINC,
    "Al": its90.ALUMINUM,
    "Ag": its90.SILVER,
}
# Besides water: ITS-90, table 5. On each side of it, the widest comes first.
_BELOW = {
    "hydrogen-water": ("H2", "17 K", "20.3 K", "Ne", "O2", "Ar", "Hg"),
    "neon-water": ("H2", "Ne", "O2", "Ar", "Hg"),
    "oxygen-water": ("O2", "Ar", "Hg"),
    "argon-water": ("Ar", "Hg"),
    "mercury-gallium": ("Hg", "Ga"),
}
_ABOVE = {
    "water-silver": ("Sn", "Zn", "Al", "Ag"),
    "water-aluminum": ("Sn", "Zn", "Al"),
    "water-zinc": ("Sn", "Zn"),
    "water-tin": ("In", "Sn"),
    "water-indium": ("In",),
    "water-gallium": ("Ga",),
}
DEFINING = _BELOW | _ABOVE

_SPELLINGS = {
    "h2 eh2 hydrogen": its90.HYDROGEN,
    "ne neon": its90.NEON,
    "o2 oxygen": its90.OXYGEN,
    "ar argon": its90.ARGON,
    "hg mercury": its90.MERCURY,
    "ice": ICE_POINT,
    "h2o water tpw wtp": WATER,
    "ga gallium": its90.GALLIUM,
    "in indium": its90.INDIUM,
    "sn tin": its90.TIN,
    "zn zinc": its90.ZINC,
    "al aluminum aluminium": its90.ALUMINUM,
    "ag silver": its90.SILVER,
}
_NAMED = {name: kelvin for names, kelvin in _SPELLINGS.items() for name in names.split()}
_TRIPLE = {"triple", "tp"}
_MELTING = {"freezing", "freeze", "fp", "melting", "melt", "mp"}
_IDLE = {"point", "of", "the", "cell", "e", "before", "after", "start", "end", "initial", "final"}


def named_temperature(label: str) -> float | None:
    """Of `Sn`, `tin freezing point` or `TPW (after)`. Any other word may change the meaning."""
    words = set(re.findall(r"[^\W_]+", label.lower().replace("₂", "2")))
    rest = [
        w for w in words - _IDLE - _TRIPLE - _MELTING if not re.fullmatch("[1-9]", w)
    ]  # repeats
    if len(rest) != 1 or not (kelvin := _NAMED.get(re.sub(r"(?<=tpw|wtp)\d+", "", rest[0]))):
        return None
    # The scale takes triple points up to water, and melting or freezing points above it.
    is_triple = kelvin <= WATER and kelvin != ICE_POINT
    return None if words & (_MELTING if is_triple else _TRIPLE) else kelvin


def fixed_point_at(temperature: float) -> str | None:
    near = (name for name, t in FIXED_POINTS.items() if abs(temperature - t) <= NEAR + 1e-9)
    return next(near, None)


def is_within(name: str, temperature: float, margin: float = NEAR) -> bool:
    return SUBRANGES[name].low - margin <= temperature <= SUBRANGES[name].high + margin


def is_defined(name: str, temperatures: Sequence[float]) -> bool:
    """Whether they are mostly fixed points, and hold all of those that define the sub-range."""
    found = [at for at in map(fixed_point_at, temperatures) if at != "H2O"]
    return 2 * found.count(None) <= len(found) and set(DEFINING[name]) <= set(found)


def defined_ranges(temperatures: Sequence[float]) -> list[str]:
    """The widest on each side of the water point."""
    sides = ([name for name in side if is_defined(name, temperatures)] for side in (_BELOW, _ABOVE))
    names = [side[0] for side in sides if side]
    return names[:1] if names == ["mercury-gallium", "water-gallium"] else names


def covering_ranges(temperatures: Sequence[float]) -> list[str]:
    """For a comparison: the narrowest in which a rig would convert every point."""

    def holds(name: str, own: set[float]) -> bool:
        return all(is_within(name, t, END_MARGIN) for t in own)

    below = {t for t in temperatures if t < WATER - NEAR}
    above = {t for t in temperatures if t > WATER + NEAR}
    if not (below or above):
        raise InputError("every row is at the water point; add one at another temperature")
    if below and above and holds("mercury-gallium", below | above):
        return ["mercury-gallium"]
    # A second coefficient follows an industrial sensor far better, if there are points to spare.
    passed = {"mercury-gallium", *(("water-indium", "water-gallium") if len(above) > 2 else ())}
    return [
        next(n for n in reversed(side) if n not in passed and holds(n, own))
        for side, own in ((_BELOW, below), (_ABOVE, above))
        if own
    ]
