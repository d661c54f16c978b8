"""The components of a mixture and their pairs: as stated, or else looked up or estimated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, Source, linear
from reduction.substances.compounds import Known, look_up
from reduction.substances.virial import ESTIMATE_UNCERTAINTY, tsonopoulos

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
        # `status` reads a rig's components, and must not wait for chemicals and NumPy.
        from chemicals.volume import Yamada_Gunn  # noqa: PLC0415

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
