"""Where the halogens stand on a benzene ring, from a pattern or a name."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from itertools import combinations, permutations

from reduction.errors import InputError, located

HALOGENS = ("F", "Cl", "Br", "I")
RELATIONS = ("ortho", "meta", "para")
_PREFIXES = dict(zip(("fluoro", "chloro", "bromo", "iodo"), HALOGENS, strict=True))
_COUNTS = {"": 1, "mono": 1, "di": 2, "tri": 3, "tetra": 4, "penta": 5, "hexa": 6, "per": 6}
_LOCANTS = "[0-9](?:,[0-9])*"
_NAMED = re.compile(
    rf"(?:({_LOCANTS})-?)?(?:({'|'.join(filter(None, _COUNTS))})-?)?({'|'.join(_PREFIXES)})-?"
)
_SYMBOL = re.compile(rf"({_LOCANTS})-?(f|cl|br|i)(?:[,-](?=.))?")
_RELATION = re.compile("(ortho|meta|para|o|m|p)-")
_LONGEST = 200
_ADVICE = (
    "write a pattern of F, Cl, Br and I such as 1-F,2-Cl, or a name such as 1,2-difluorobenzene"
)


@dataclass(frozen=True)
class Pattern:
    """Equal for all rotations and mirror images, if made by `on_ring`."""

    substituents: tuple[tuple[int, str], ...]

    def __str__(self) -> str:
        return ",".join(f"{place}-{atom}" for place, atom in self.substituents) or "benzene"

    @property
    def pairs(self) -> int:
        return len(self.substituents) * (len(self.substituents) - 1) // 2

    def terms(self) -> Counter[str]:
        """How often the ring, each halogen and each kind of pair occur."""
        pairs = [
            pair_term(RELATIONS[min(j - i, 6 - (j - i)) - 1], a, b)
            for (i, a), (j, b) in combinations(self.substituents, 2)
        ]
        return Counter(["benzene", *(f"H→{atom}" for _, atom in self.substituents), *pairs])


def pair_term(relation: str, first: str, second: str) -> str:
    return f"{relation} {'-'.join(sorted((first, second), key=HALOGENS.index))}"


def on_ring(atoms: dict[int, str]) -> Pattern:
    """Numbered so that the locants are lowest, and then the lighter halogen comes first."""
    images = [
        sorted(((sense * place + turn) % 6 + 1, atom) for place, atom in atoms.items())
        for sense in (1, -1)
        for turn in range(6)
    ]
    best = min(images, key=lambda im: ([p for p, _ in im], [HALOGENS.index(a) for _, a in im]))
    return Pattern(tuple(best))


def simplified(text: str) -> str:
    """In lower case, without spaces, and with one kind of hyphen."""
    return re.sub("[‐-―−]", "-", "".join(unicodedata.normalize("NFKC", text).lower().split()))


def parse_pattern(text: str) -> Pattern:
    """`1-F,2-Cl`, `2-chloro-fluorobenzene`, `p-dibromobenzene` or `hexafluorobenzene`."""
    with located(repr(text[:_LONGEST])):
        if not (plain := simplified(text)) or len(plain) > _LONGEST:
            raise InputError(_ADVICE)
        if plain.endswith("benzene"):
            return _from_name(plain.removesuffix("benzene"))
        groups = [(match[1], match[2].capitalize()) for match in _pieces(_SYMBOL, plain)]
        return on_ring(_placed(groups))


def _pieces(piece: re.Pattern[str], text: str) -> list[re.Match[str]]:
    found = list(piece.finditer(text))
    if "".join(match[0] for match in found) != text:
        raise InputError(_ADVICE)
    return found


def _placed(groups: list[tuple[str, str]]) -> dict[int, str]:
    atoms: dict[int, str] = {}
    for locants, atom in groups:
        for place in map(int, locants.split(",")):
            if not 1 <= place <= 6:
                raise InputError(f"there is no position {place}; number the ring from 1 to 6")
            if place in atoms:
                raise InputError(f"position {place} is taken twice; give each halogen its own")
            atoms[place] = atom
    return atoms


def _from_name(prefixes: str) -> Pattern:
    relation = _RELATION.match(prefixes)
    groups, loose = [], []
    for match in _pieces(_NAMED, prefixes[relation.end() if relation else 0 :]):
        locants, count, atom = match[1], _COUNTS[match[2] or ""], _PREFIXES[match[3]]
        if not locants:
            loose += [atom] * count
        elif locants.count(",") + 1 == count:
            groups.append((locants, atom))
        else:
            raise InputError(f"{match[0].rstrip('-')} needs one position for each of its {count}")
    atoms = _placed(groups)
    if relation:
        if atoms or len(loose) != 2:
            raise InputError(
                "o-, m- and p- are for two halogens without numbers; use numbers alone"
            )
        return on_ring({1: loose[0], 2 + "omp".index(relation[1][0]): loose[1]})
    if len(loose) == 1 and 1 not in atoms:  # the parent's own halogen, as in 2-chloro-fluorobenzene
        return on_ring({1: loose[0], **atoms})
    free = [place for place in range(1, 7) if place not in atoms]
    if len(loose) > len(free):
        raise InputError("that is more than the six halogens that a ring holds")
    isomers = {
        on_ring(atoms | dict(zip(places, loose, strict=True)))
        for places in permutations(free, len(loose))
    }
    if len(isomers) > 1:
        raise InputError(f"that could be {len(isomers)} isomers; give each halogen's position")
    return isomers.pop()
