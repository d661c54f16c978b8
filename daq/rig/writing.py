"""A rig's table as the text of a rig file."""

import re
from collections.abc import Mapping
from typing import Any


def rig_file_text(table: Mapping[str, Any], comment: str) -> str:
    """Each instrument gets a heading of its own, as does each other table at the top."""
    top = {key: value for key, value in table.items() if not isinstance(value, Mapping)}
    blocks = [[*(f"# {line}" for line in comment.splitlines()), *_pairs(top)]]
    for key, value in table.items():
        if key == "instruments":
            blocks += [[f"[{key}.{_key(name)}]", *_pairs(each)] for name, each in value.items()]
        elif key not in top:
            blocks.append([f"[{_key(key)}]", *_pairs(value)])
    return "\n\n".join(map("\n".join, blocks)) + "\n"


def _pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_value(value)}" for key, value in table.items()]


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str):
        return f'"{"".join(map(_escaped, value))}"'
    return str(value).lower()


def _escaped(character: str) -> str:
    if character in '"\\':
        return f"\\{character}"
    if "\ud800" <= character <= "\udfff":  # a byte of the command line that was no text
        return "\ufffd"
    return character if character.isprintable() else f"\\U{ord(character):08x}"
