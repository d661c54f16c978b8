"""Group increments for the enthalpy of vaporization of halogenated benzenes at 298.15 K."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from reduction.enthalpies.patterns import HALOGENS, RELATIONS, Pattern, pair_term, simplified
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, Source, linear

# In J/mol. Verevkin et al., "Vaporization enthalpies of a series of the halogen-substituted
# fluorobenzenes" (2014), table 6.
_PUBLISHED = {
    "benzene": 33900.0,
    "H→F": 800.0,
    "H→Cl": 7900.0,
    "H→Br": 10400.0,
    "H→I": 14900.0,
    "ortho F-Hal": 1500.0,
    "meta F-(F or Cl)": 0.0,
    "meta F-(Br or I)": -1000.0,
    "para F-(F or Cl)": 400.0,
    "para F-(Br or I)": -500.0,
}
# The level of agreement that their section 3.3.2 gives, taken as a standard uncertainty.
PUBLISHED_SCATTER = Quantity(0.0, "J/mol", {Source("additivity (assumed)"): 500.0})
# An assumption. The dichlorobenzenes of their table 5 imply pairs of −0.9 to −2.1 kJ/mol.
UNKNOWN_PAIR = 2000.0

_ATOM = "f|cl|br|i"
_SIDE = rf"hal|{_ATOM}|\((?:{_ATOM})(?:or(?:{_ATOM}))*\)"
_SINGLE = re.compile(rf"(?:h(?:→|->))?({_ATOM})")
_PAIR = re.compile(rf"({'|'.join(RELATIONS)})-?({_SIDE})-({_SIDE})")


@dataclass(frozen=True)
class Increment:
    name: str
    value: Quantity
    origin: Literal["published", "given", "fitted", "assumed"]


@dataclass(frozen=True)
class Scheme:
    by_term: Mapping[str, Increment]
    """One increment may serve several terms, as ortho F-Hal does."""
    scatter: Quantity = PUBLISHED_SCATTER
    """The error of additivity itself, for a compound of up to `most_pairs` pairs."""
    most_pairs: int = 1

    @property
    def increments(self) -> dict[str, Increment]:
        return {each.name: each for each in self.by_term.values()}

    def unknown(self, patterns: Iterable[Pattern]) -> list[str]:
        terms = (term for pattern in patterns for term in pattern.terms())
        return list(dict.fromkeys(term for term in terms if term not in self.by_term))

    def assuming_zero(self, terms: Iterable[str]) -> "Scheme":
        def zero(term: str) -> Increment:
            error = {Source(f"{term} (assumed zero)"): UNKNOWN_PAIR}
            return Increment(term, Quantity(0.0, "J/mol", error), "assumed")

        return replace(self, by_term={**self.by_term, **{term: zero(term) for term in terms}})

    def counted(self, pattern: Pattern) -> list[tuple[int, Increment]]:
        if unknown := self.unknown([pattern]):
            raise no_increment(unknown, f"is known for {pattern}")
        counts = Counter(self.by_term[term].name for term in pattern.terms().elements())
        return [(counts[name], each) for name, each in self.increments.items() if counts[name]]

    def total(self, pattern: Pattern) -> Quantity:
        """With the increments' errors alone."""
        terms = [(count, each.value) for count, each in self.counted(pattern)]
        return linear(sum(count * q.value for count, q in terms), "J/mol", terms)

    def estimate(self, pattern: Pattern) -> Quantity:
        """Beyond the compounds behind the scheme, its error is assumed to grow with the pairs."""
        total, reach = self.total(pattern), max(pattern.pairs / self.most_pairs, 1.0)
        return linear(total.value, "J/mol", [(1.0, total), (reach, self.scatter)])


def no_increment(terms: Iterable[str], why: str) -> InputError:
    return InputError(
        f"no increment {why}: {', '.join(terms)}. Give it with --increments, fit it with "
        "--table and --refit, or allow --assume-zero"
    )


def terms_of(name: str) -> list[str]:
    """What an increment of that name serves: `Cl`, `H→Cl`, `para Cl-Br`, `meta F-(Br or I)`."""

    def atoms(side: str) -> list[str]:
        return (
            list(HALOGENS) if side == "hal" else [a.capitalize() for a in re.findall(_ATOM, side)]
        )

    plain = simplified(name[:200])
    if plain == "benzene":
        return [plain]
    if single := _SINGLE.fullmatch(plain):
        return [f"H→{single[1].capitalize()}"]
    if pair := _PAIR.fullmatch(plain):
        return sorted({pair_term(pair[1], a, b) for a in atoms(pair[2]) for b in atoms(pair[3])})
    raise InputError(
        f"{name[:60]!r} is no increment; write benzene, a halogen such as Cl, or a pair such as "
        "ortho Cl-Cl, meta F-(Br or I) or para F-Hal"
    )


def published() -> Scheme:
    return Scheme(
        {
            term: Increment(name, Quantity(value, "J/mol"), "published")
            for name, value in _PUBLISHED.items()
            for term in terms_of(name)
        }
    )
