"""Reading a rig file by the schema of the method that it names."""

from pathlib import Path

from daq.methods import METHOD_NAMES, method_named
from daq.rig.loading import rig_table, validated
from daq.rig.schema import Rig
from daq.store.rows import Run
from reduction.errors import InputError
from reduction.files import read_text


def read_rig(path: Path) -> tuple[Rig, str]:
    """The rig, and its text for the log."""
    text = read_text(path)
    return parse_rig(text, str(path)), text


def logged_rig(run: Run) -> Rig:
    return parse_rig(run.rig, f"The rig file of run {run.id}")


def parse_rig(text: str, origin: str = "The rig file") -> Rig:
    table = rig_table(text, origin)
    if not isinstance(table.get("method"), str):
        raise InputError(f'{origin}: add method = "…" at the top: {", ".join(METHOD_NAMES)}.')
    return validated(method_named(table["method"]).rig, table, origin)
