"""The methods of measurement. Each is a module with a `METHOD`, and a rig file in `examples`."""

from importlib import import_module, resources
from typing import TYPE_CHECKING

from reduction.errors import InputError

if TYPE_CHECKING:
    from daq.methods.method import Method

METHOD_NAMES = ("ebulliometry", "transpiration", "static", "lowering")
"""Those that measure something, and have a demo."""
ALL_METHOD_NAMES = (*METHOD_NAMES, "log")


def method_named(name: str) -> "Method":
    method: Method = import_module(f"{__name__}.{_known(name)}").METHOD
    return method


def example_rig(name: str) -> str:
    return (resources.files("daq") / "examples" / f"{_known(name)}.toml").read_text("utf-8")


def _known(name: str) -> str:
    if name not in ALL_METHOD_NAMES:
        choices = ", ".join(ALL_METHOD_NAMES)
        raise InputError(f"There is no method {name!r}. Choose from: {choices}.")
    return name
