"""Which compounds a file is about, and where it was published."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from reduction.results.formatting import plain
from reduction.thermoml.parsing import shortened, text_at

_NAMES = ("sCommonName", "sIUPACName", "sCASName", "sFormulaMolec", "sStandardInChI")


class Compound(NamedTuple):
    """A compound, as a ThermoML file identifies it."""

    name: str
    formula: str | None = None
    cas: str | None = None


class Compounds:
    """Each is known by its position, since isomers and samples can share a name."""

    def __init__(self, root: Element) -> None:
        elements = root.findall("Compound")
        self.listed = [_compound(each, number) for number, each in enumerate(elements, start=1)]
        self._positions = {key: at for at, each in enumerate(elements) for key in _keys(each)}

    def referred_to(self, element: Element | None) -> int | None:
        keys = () if element is None else _keys(element)
        return next((self._positions[key] for key in keys if key in self._positions), None)

    def name(self, position: int | None) -> str:
        return "unknown compound" if position is None else shortened(self.listed[position].name)


def citation_of(root: Element) -> str:
    """Such as `Doe et al., J. Examples 12, 34-56 (2001)`; failing that, the title."""
    citation = root.find("Citation")
    if citation is None:
        return ""
    authors = [(each.text or "").partition(",")[0].strip() for each in citation.findall("sAuthor")]
    who = f"{authors[0]} et al." if len(authors) > 2 else " and ".join(authors)
    journal, volume, pages, year, doi, title = (
        text_at(citation, tag) for tag in ("sPubName", "sVol", "sPage", "yrPubYr", "sDOI", "sTitle")
    )
    where = f"{journal} {volume}".strip() if journal else title
    cited = ", ".join(filter(None, (who, where, pages))) + (f" ({year})" if year else "")
    return shortened(f"{cited}, doi:{doi}".lstrip(", ") if doi else cited, 200)


def _keys(element: Element) -> Iterator[tuple[str, str]]:
    for path in ("nCompIndex", "RegNum/nOrgNum", "RegNum/nCASRNum"):
        if text := text_at(element, path):
            yield path, text.lstrip("+0")


def _compound(element: Element, number: int) -> Compound:
    name = next(filter(None, (text_at(element, tag) for tag in _NAMES)), f"compound {number}")
    digits = re.fullmatch(
        r"0*([1-9][0-9]{1,6})([0-9]{2})([0-9])", text_at(element, "RegNum/nCASRNum")
    )
    formula = plain(text_at(element, "sFormulaMolec"))
    return Compound(plain(name), formula or None, "-".join(digits.groups()) if digits else None)
