"""The components of a mixture and their pairs: as stated, or else looked up or estimated."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

from reduction.errors import InputError, located
from reduction.quantities.stated import only_keys, read_toml, stated_quantity, tables_under
from reduction.quantities.uncertainty import Quantity, Source, linear
from reduction.substances.compounds import Known, look_up
from reduction.substances.virial import ESTIMATE_UNCERTAINTY, tsonopoulos

PROPERTIES = {
    "vapor_pressure": "pressure",
    "liquid_volume": "molar_volume",
    "second_virial": "molar_volume",
    "critical_temperature": "temperature",
    "critical_pressure": "pressure",
    "acentric_factor": "ratio",
}
_NAMES = ("name", "formula", "cas")
_PAIR_KEYS = ("components", "constants", "cross_virial", "kij")
_SIGNED = ("second_virial", "acentric_factor")
_VOLUME_UNCERTAINTY = 0.1  # of an estimated liquid volume; an assumption


@dataclass(frozen=True)
class Component:
    name: str
    formula: str | None = None
    cas: str | None = None
    stated: Mapping[str, Quantity] = field(default_factory=dict)

    def known(self, wanted: str) -> Known:
        if found := look_up(self.cas or self.name):
            return found
        raise InputError(
            f"the chemicals library does not know the component {self.cas or self.name!r}; try "
            f"its CAS number, or give its {wanted} in the system file"
        )

    def constant(self, key: str) -> float:
        """A critical constant, or the acentric factor."""
        if key in self.stated:
            return self.stated[key].value
        if (value := getattr(self.known(key), key)) is None:
            raise InputError(f"no {key} is known for {self.name}; give it in the system file")
        return float(value)

    def _corresponding_states(self, wanted: str) -> tuple[float, float, float]:
        keys = ("critical_temperature", "critical_pressure", "acentric_factor")
        if not all(key in self.stated for key in keys):
            self.known(wanted)
        tc, pc, omega = map(self.constant, keys)
        return tc, pc, omega

    def estimated_virial(self, temperature: float, key: str = "second_virial") -> Quantity:
        b = tsonopoulos(temperature, *self._corresponding_states(key))
        source = Source(f"estimated {key.replace('_', ' ')} of {self.name}")
        return Quantity(b, "m³/mol").with_error(source, ESTIMATE_UNCERTAINTY * abs(b))

    def second_virial(self, temperature: float) -> Quantity:
        return self.stated.get("second_virial") or self.estimated_virial(temperature)

    def liquid_volume(self, temperature: float) -> Quantity:
        if given := self.stated.get("liquid_volume"):
            return given
        tc, pc, omega = self._corresponding_states("liquid_volume")
        if temperature >= tc:
            raise InputError(
                f"{self.name} has no liquid at {temperature:g} K, above its critical temperature "
                f"of {tc:g} K; check the temperature and the component"
            )
        from chemicals.volume import Yamada_Gunn

        volume = float(Yamada_Gunn(temperature, tc, pc, omega))
        source = Source(f"estimated liquid volume of {self.name}")
        return Quantity(volume, "m³/mol").with_error(source, _VOLUME_UNCERTAINTY * volume)


@dataclass(frozen=True)
class Pair:
    constants: Sequence[Quantity] | None = None
    """Of its Redlich-Kister series, with the earlier component first."""
    cross_virial: Quantity | None = None
    kij: Quantity | None = None


@dataclass(frozen=True)
class System:
    components: Sequence[Component]
    pairs: Mapping[tuple[int, int], Pair] = field(default_factory=dict)
    is_named: bool = True
    """False if nothing says what the components are."""

    def pair(self, i: int, j: int) -> Pair:
        return self.pairs.get((i, j), Pair())

    def pair_name(self, i: int, j: int) -> str:
        return f"{self.components[i].name} + {self.components[j].name}"

    def cross_virial(self, i: int, j: int, temperature: float) -> Quantity:
        if given := self.pair(i, j).cross_virial:
            return given
        pure = [self.components[k].second_virial(temperature) for k in (i, j)]
        mean = linear(sum(b.value for b in pure) / 2, "m³/mol", [(0.5, b) for b in pure])
        source = Source(f"assumed cross virial of {self.pair_name(i, j)}")
        return mean.with_error(source, ESTIMATE_UNCERTAINTY * abs(mean.value))


class Cell(NamedTuple):
    volume: Quantity
    """At the liquid's temperature, in m³."""
    dead_volume: Quantity
    """Of the lines and the gauge."""
    dead_temperature: Quantity


def binary_series(system: System) -> dict[tuple[int, int], Sequence[Quantity]]:
    """The constants that a ternary holds fixed."""
    series = {}
    for pair in combinations(range(3), 2) if len(system.components) == 3 else ():
        if (constants := system.pair(*pair).constants) is None:
            raise InputError(
                f"a ternary needs the binary constants of {system.pair_name(*pair)}; give them "
                "under [[pairs]], in the system file or the rig file"
            )
        series[pair] = constants
    return series


def split_names(text: str) -> list[str]:
    """At commas, but not those inside 1,3-dioxolane or N,N-dimethylformamide."""
    text = re.sub(r"([0-9]{2,7}-[0-9]{2}-[0-9]),", r"\1;", text)
    locants = r"(?<![A-Za-z0-9])((?:(?:[0-9]{1,2}|N)'?,)+(?:[0-9]{1,2}|N)'?-)"
    parts = re.split(r"[,;]", re.sub(locants, lambda m: m[0].replace(",", "\0"), text))
    return [part.replace("\0", ",").strip() for part in parts]


def read_system(path: str | Path, names: Sequence[str] = ()) -> System:
    table = read_toml(Path(path))
    with located(Path(path).name):
        only_keys(table, ("components", "pairs"))
        return system_of(table.get("components", []), table.get("pairs", []), names)


def system_of(components: Any, pairs: Any, names: Sequence[str] = ()) -> System:
    """From the tables of a system file. `names` chooses among its components, and orders them."""
    listed = [_component(table) for table in tables_under(components, "components")]
    keys = [{text.casefold() for text in (c.name, c.formula, c.cas) if text} for c in listed]

    def find(name: Any) -> Component | None:
        key = str(name).casefold()
        named = [c for c in listed if c.name.casefold() == key]
        alike = named or [c for c, known in zip(listed, keys, strict=True) if key in known]
        if not alike and listed and (known := look_up(str(name))):  # under another of its names
            others = (look_up(c.cas or c.name) for c in listed)
            alike = [
                c
                for c, other in zip(listed, others, strict=True)
                if other and other.cas == known.cas
            ]
        if len(alike) > 1:
            raise InputError(f"two components are called {name!r}; give each its own name")
        return next(iter(alike), None)

    chosen = [find(name) or Component(name) for name in names or [c.name for c in listed]]
    if len({c.name.casefold() for c in chosen}) < len(chosen):
        raise InputError("a component is named twice; name each once")
    found = {}
    for table in tables_under(pairs, "pairs"):
        only_keys(table, _PAIR_KEYS)
        both = table.get("components")
        members = [find(name) for name in both] if isinstance(both, list) else []
        if len(members) != 2 or None in members or members[0] is members[1]:
            raise InputError('pairs: give components = ["…", "…"], two of the [[components]]')
        if all(member in chosen for member in members):
            i, j = (chosen.index(member) for member in members if member)
            if (min(i, j), max(i, j)) in found:
                raise InputError(f"pairs: {chosen[i].name} + {chosen[j].name} is given twice")
            found[min(i, j), max(i, j)] = _pair(
                table, f"{chosen[i].name} + {chosen[j].name}", i > j
            )
    return System(chosen, found)


def _component(table: Mapping[str, Any]) -> Component:
    only_keys(table, (*_NAMES, *PROPERTIES))
    name, formula, cas = (table.get(key) for key in _NAMES)
    if not (name and all(isinstance(text, str | None) for text in (name, formula, cas))):
        raise InputError('components: give each a name, and write it in quotes: name = "…"')
    stated = {
        key: stated_quantity(table[key], dimension, f"{key.replace('_', ' ')} of {name}")
        for key, dimension in PROPERTIES.items()
        if key in table
    }
    for key, quantity in stated.items():
        if key not in _SIGNED and quantity.value <= 0:
            raise InputError(f"the {key} of {name} must be above zero")
    return Component(name, formula, cas, stated)


def _pair(table: Mapping[str, Any], name: str, is_reversed: bool) -> Pair:
    constants = None
    if (written := table.get("constants")) is not None:
        if not isinstance(written, list):
            raise InputError(f"pairs: write the constants of {name} as a list, [A, B, C]")
        stated = [
            stated_quantity(text, "ratio", f"constant {n + 1} of {name}")
            for n, text in enumerate(written)
        ]
        signs = [(-1 if is_reversed else 1) ** power for power in range(len(stated))]
        constants = [linear(s * q.value, "1", [(s, q)]) for s, q in zip(signs, stated, strict=True)]
    cross, kij = (
        stated_quantity(table[key], dimension, f"{key.replace('_', ' ')} of {name}")
        if key in table
        else None
        for key, dimension in (("cross_virial", "molar_volume"), ("kij", "ratio"))
    )
    return Pair(constants, cross, kij)
