"""Validation errors in the rig file's own terms. No sentence of pydantic's is passed on."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError

_TABLE, _LIST = "this must be a table", "this must be a list, in square brackets"
# By the error's type, or else by the first word of that.
_WORDS = {
    "missing": "this key is required; add it",
    "extra_forbidden": "this key is unknown; remove it",
    "union_tag_not_found": "add the key type",
    "model": _TABLE,
    "dict": _TABLE,
    "list": _LIST,
    "tuple": _LIST,
    "set": _LIST,
    "string": "write this in quotes",
    "bytes": "write this in quotes",
    "string_too_short": "this is empty; fill it in",
    "bytes_too_short": "this is empty; fill it in",
    "bool": "write true or false, without quotes",
    "int": "write a whole number, without quotes or a unit",
    "float": "write a number, without quotes or a unit",
    "finite_number": "write a finite number",
}
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_OTHERWISE = "this key cannot take that value; its page in the manual says what it takes"


def describe_errors(error: ValidationError) -> Iterator[tuple[str, str, str]]:
    """Of one table: the key, the same with its place in a list, and what to do."""
    found: dict[tuple[str, str], list[str]] = {}
    for problem in error.errors():
        name, *steps = problem["loc"] or [""]
        words = _words(problem)
        if problem["type"] == "missing" and steps and isinstance(steps[-1], int):
            steps, words = steps[:-1], "this list is too short; add what it lacks"
        # The other steps name the arms of a union, which the file does not show.
        key = str(name) + "".join(f"[{step + 1}]" for step in steps if isinstance(step, int))
        found.setdefault((str(name), key), []).append(words)
    for (name, key), choices in found.items():
        yield name, key, ", or ".join(dict.fromkeys(choices))


def _words(problem: Mapping[str, Any]) -> str:
    kind, context = problem["type"], problem.get("ctx", {})
    if kind in ("value_error", "assertion_error"):  # raised by our code, or by a plug-in's
        return str(context.get("error", "")) or _OTHERWISE
    if kind in ("literal_error", "enum"):
        return "write " + str(context["expected"]).replace("'", '"')
    if kind == "union_tag_invalid":
        return "set type to one of " + str(context["expected_tags"]).replace("'", '"')
    if kind in ("too_short", "too_long"):
        side, key = ("least", "min_length") if kind == "too_short" else ("most", "max_length")
        return f"give at {side} {context[key]} in this list"
    for key, side in _BOUNDS.items():
        if isinstance(bound := context.get(key), int | float):
            if (key, bound) == ("ge", 0):
                return "this cannot be negative"
            return f"this must be {side} {f'{bound:g}' if bound else 'zero'}"
    return _WORDS.get(kind) or _WORDS.get(kind.split("_")[0], _OTHERWISE)
