"""Turning what an operator typed into values, and into questions where they look wrong."""

from collections.abc import Mapping
from functools import partial

from daq.rig.conversions import preview
from daq.rig.schema import Rig
from daq.runs.events import Entry, Prompt
from reduction.errors import InputError
from reduction.quantities.units import parse_quantity, unit


def _parse(prompt: Prompt, typed: Mapping[str, str]) -> dict[str, float]:
    """In SI. A bare number is in the unit that the form shows."""
    names = [field.name for field in prompt.fields]
    if unknown := [name for name in typed if name not in names]:
        wanted = ", ".join(names) or "no values"
        raise InputError(f"There is no field {unknown[0]!r}. This prompt takes {wanted}.")
    if missing := [name for name in names if not typed.get(name, "").strip()]:
        raise InputError(f"Still missing: {', '.join(missing)}.")
    values = {}
    for field in prompt.fields:
        text = typed[field.name]
        try:
            # Nobody types thousands separators into a reading, so a comma is the decimal mark.
            values[field.name] = parse_quantity(
                text,
                field.dimension,
                default_unit=field.unit,
                decimal="," if "," in text and "." not in text else ".",
            ).value
        except InputError as error:
            raise InputError(f"{field.name}: {error}") from None
    return values


def appraise(
    rig: Rig,
    prompt: Prompt,
    typed: Mapping[str, str],
    others: Mapping[str, float],
    reason: str | None = None,
) -> Entry:
    """The entry, with what it comes to and any doubts. `others` are present values, in SI."""
    typed = {**prompt.given, **typed}
    values = _parse(prompt, typed)
    entry = partial(Entry, prompt=prompt.number, typed=typed, values=values, reason=reason)
    if prompt.instrument is None or not prompt.fields:
        return entry(doubts=_beyond_bounds(prompt, values))
    spec = rig.instruments[prompt.instrument]
    doubts = spec.manual().doubts(values)
    try:
        outcome = preview(rig, prompt.instrument, values, others)
    except InputError as error:
        return entry(doubts=[*doubts, f"This cannot be reduced: {error}"])
    expected = prompt.values.get("expected")
    if expected is not None and abs(outcome - expected) > prompt.values["tolerance"]:
        shown, planned = (rig.show(value, spec.dimension) for value in (outcome, expected))
        doubts.append(f"This comes to {shown}, where about {planned} was expected.")
    return entry(doubts=doubts, outcome=outcome)


def _beyond_bounds(prompt: Prompt, values: Mapping[str, float]) -> list[str]:
    doubts = []
    for field in prompt.fields:
        written, value = unit(field.unit, field.dimension), values[field.name]
        for side, sign, bound in (("below", -1, field.low), ("above", 1, field.high)):
            if bound is not None and sign * (value - bound) > 0:
                limit = f"{written.from_si(bound):.3g} {written.symbol}".removesuffix(" 1")
                doubts.append(f"{field.label} is {side} {limit}. Is it right, and in that unit?")
    return doubts
