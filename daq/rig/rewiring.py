"""A rig file's text with other ports, and with its comments and layout kept."""

import json
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress

from reduction.errors import InputError

_PORT = re.compile(r"""(\bport["']?\s*=\s*)("(?:[^"\\\n]|\\.)*"|'[^'\n]*')""")


def with_ports(text: str, ports: Mapping[str, str]) -> str:
    """`ports` are by instrument."""
    tables = tomllib.loads(text)["instruments"]
    moves = {tables[name]["port"]: port for name, port in ports.items()}

    def move(match: re.Match[str]) -> str:
        with suppress(KeyError, tomllib.TOMLDecodeError):  # it may be in a comment
            return match[1] + json.dumps(moves[tomllib.loads(f"port = {match[2]}")["port"]])
        return match[0]

    moved = _PORT.sub(move, text)
    # A port left as it was would lead to the real instrument.
    for name, table in tomllib.loads(moved)["instruments"].items():
        if name in ports and table["port"] != ports[name]:
            raise InputError(f"The port of instruments.{name} cannot be rewritten. Do it by hand.")
    return moved
