"""The components and pairs that a system file, or a rig file, describes."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from reduction.errors import InputError, located
from reduction.mixtures.system import Component, Pair, System
from reduction.quantities.stated import only_keys, read_toml, stated_quantity, tables_under
from reduction.quantities.uncertainty import linear
from reduction.substances.compounds import look_up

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
