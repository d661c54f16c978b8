"""Numbers with standard uncertainties. They are decimals, so the file's digits are kept."""

import re
from collections.abc import Iterator, Mapping
from decimal import Context, Decimal
from statistics import NormalDist
from typing import NamedTuple
from xml.etree.ElementTree import Element

from reduction.errors import InputError
from reduction.results.result import Notice
from reduction.thermoml.parsing import shortened, text_at

_NUMBER = re.compile(r"[+-]?(\d{1,200}(\.\d{0,200})?|\.\d{1,200})([eE][+-]?\d{1,3})?", re.ASCII)
_AS_A_DOUBLE = Context(prec=17)


class Measure(NamedTuple):
    value: Decimal
    u: Decimal | None = None


class Coverage(NamedTuple):
    factor: Decimal
    assumed_from_level: bool


class _Tags(NamedTuple):
    assessment: str
    standard: str
    expanded: str
    factor: str
    level: str


_OWN = _Tags(
    "nUncertAssessNum",
    "nStdUncertValue",
    "nExpandUncertValue",
    "nCoverageFactor",
    "nUncertLevOfConfid",
)
_COMBINED = _Tags(
    "nCombUncertAssessNum",
    "nCombStdUncertValue",
    "nCombExpandUncertValue",
    "nCombCoverageFactor",
    "nCombUncertLevOfConfid",
)
# In order of preference: a combined uncertainty repeats those of the variables.
_UNCERTAINTIES = {
    "PropUncertainty": _OWN,
    "VarUncertainty": _OWN,
    "ConstrUncertainty": _OWN,
    "CombinedUncertainty": _COMBINED,
}

Coverages = Mapping[tuple[str, str], Coverage | None]
"""By the tag and number of an assessment."""
Notices = dict[Notice, None]
"""Each once, in order."""


def number(text: str) -> Decimal:
    if not _NUMBER.fullmatch(text) or abs(Decimal(text).adjusted()) > 300:
        raise InputError(f"'{shortened(text, 30)}' is not a usable number")
    return Decimal(text)


def as_text(value: Decimal | None) -> str:
    if value is None:
        return ""
    return format(value, "f" if -16 < value.adjusted() < 16 else "e")


def remainder(*fractions: Measure) -> Measure:
    """The last fraction of a whole. Errors of the others are taken as independent."""
    known = [each.u for each in fractions if each.u is not None]
    u = None
    if len(known) == len(fractions):
        u = known[0] if len(known) == 1 else _AS_A_DOUBLE.sqrt(sum(each * each for each in known))
    return Measure(Decimal(1) - sum(each.value for each in fractions), u)


def coverages_of(definition: Element) -> Coverages:
    return {key: _coverage(element, tags) for key, element, tags in _assessments(definition)}


def standard_uncertainty(
    holder: Element, coverages: Coverages, name: str, notices: Notices
) -> Decimal | None:
    obstacle = ""
    for key, element, tags in _assessments(holder):
        if standard := text_at(element, tags.standard):
            return _width(standard)
        if expanded := text_at(element, tags.expanded):
            # A constraint states its coverage beside its value.
            if coverage := _coverage(element, tags) or coverages.get(key):
                if coverage.assumed_from_level:
                    message = (
                        f"The expanded uncertainty of '{name}' has a level of confidence but no "
                        "coverage factor. To make it a standard one, the distribution was "
                        "assumed normal."
                    )
                    notices[Notice("coverage_assumed", message)] = None
                return _AS_A_DOUBLE.divide(_width(expanded), coverage.factor)
            obstacle = "expanded, with no usable coverage factor or level of confidence"
        elif any(child.tag.startswith("Asym") for child in element):
            obstacle = "asymmetric"
    if obstacle:
        message = f"Uncertainties of '{name}' were left out where they are {obstacle}."
        notices[Notice("uncertainty_left_out", message)] = None
    return None


def _assessments(holder: Element) -> Iterator[tuple[tuple[str, str], Element, _Tags]]:
    for tag, tags in _UNCERTAINTIES.items():
        for element in holder.findall(tag):
            yield (tag, text_at(element, tags.assessment)), element, tags


def _coverage(element: Element, tags: _Tags) -> Coverage | None:
    factor, level = (
        Decimal(text if _NUMBER.fullmatch(text) else 0)
        for text in (text_at(element, tags.factor), text_at(element, tags.level))
    )
    if 0.1 < float(factor) < 1000:
        return Coverage(factor, assumed_from_level=False)
    # A level is a percentage. Whether 0.95 means 95 % would be a guess.
    if 1 < float(level) < 99.999999:
        quantile = NormalDist().inv_cdf(0.5 + float(level) / 200)
        return Coverage(Decimal(repr(quantile)), assumed_from_level=True)
    return None


def _width(text: str) -> Decimal:
    if (u := number(text)) < 0:
        raise InputError(f"the uncertainty {as_text(u)} is negative")
    return u
