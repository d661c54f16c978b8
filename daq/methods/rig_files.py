"""Reading a rig file by the schema of the method that it names."""

from pathlib import Path

from daq.methods import ALL_METHOD_NAMES, method_named
from daq.rig.loading import unusable, validated
from daq.rig.schema import Rig
from daq.store.rows import Run
from reduction.errors import InputError
from reduction.files import read_text
from reduction.quantities.toml import parse_toml


def read_rig(path: Path) -> tuple[Rig, str]:
    """The rig, and its text for the log."""
    text = read_text(path)
    rig = parse_rig(text, str(path))
    # Not asked of a logged rig: what was recorded must always open.
    if excesses := list(rig.excesses()):
        raise unusable(str(path), excesses)
    return rig, text


def rig_to_make_safe(path: Path) -> Rig:
    """No limit on its size may keep a controller on."""
    return parse_rig(read_text(path), str(path), limited=False)


def logged_rig(run: Run) -> Rig:
    return parse_rig(run.rig, f"The rig file of run {run.id}", limited=False)


def parse_rig(text: str, origin: str = "The rig file", limited: bool = True) -> Rig:
    table = parse_toml(text, origin, limited)
    if not isinstance(table.get("method"), str):
        raise InputError(f'{origin}: add method = "…" at the top: {", ".join(ALL_METHOD_NAMES)}.')
    return validated(method_named(table["method"]).rig, table, origin, limited)
