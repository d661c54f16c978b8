"""Validation errors in the rig file's own terms."""

from pydantic import ValidationError

# Steps of a location that pydantic adds and the file does not show.
_HIDDEN = {"its90", "cvd", "polynomial", "value"}
_WORDS = {
    "missing": "this key is required; add it",
    "union_tag_not_found": "add the key type",
    "model_type": "this must be a table",
    "dict_type": "this must be a table",
    "list_type": "this must be a list, in square brackets",
    "string_type": "write this in quotes",
}


def describe_errors(error: ValidationError) -> list[str]:
    lines = []
    for problem in error.errors():
        key = "".join(
            f"[{step + 1}]" if isinstance(step, int) else f".{step}"
            for step in problem["loc"]
            if step not in _HIDDEN
        )
        words = _WORDS.get(problem["type"], problem["msg"].removeprefix("Value error, "))
        lines.append(f"{key.lstrip('.')}: {words}" if key else words)
    return lines
