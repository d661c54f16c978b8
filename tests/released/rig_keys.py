"""The keys of each method's rig file, and of each driver. Defaults are in SI."""

from typing import get_args, get_origin

from pydantic import BaseModel

from daq.methods import METHOD_NAMES, method_named
from drivers import DRIVERS, driver_class
from tests.released.commands import choices
from tests.released.pins import needs

# Not written as such: a driver's keys stand in its instrument's table, and "9.81(1)" is one string.
_UNWRITTEN_KEY, _UNWRITTEN_TABLE = "options", {"value", "u"}


def facts():
    for method in METHOD_NAMES:
        rig = method_named(method).rig
        yield from _table(method, rig)
        for role in rig.roles:
            yield f"{method}.instruments", role
        yield f"{method}.instruments", needs(n for n, role in rig.roles.items() if role.required)
    for name in DRIVERS:
        yield from _table(f"driver {name}", driver_class(name).Options)


def _table(path, model):
    fields = {
        field.alias or name: field
        for name, field in model.model_fields.items()
        if name != _UNWRITTEN_KEY
    }
    yield path, needs(key for key, field in fields.items() if field.is_required())
    for key, field in fields.items():
        has_default = isinstance(field.default, str | int | float)
        yield path, f"{key} = {field.default}".strip() if has_default else key
        yield from ((path, f"{key} may be {choice}") for choice in choices(field.annotation))
        for step, table in _tables_in(field.annotation):
            kinds = (
                choices(table.model_fields["type"].annotation)
                if "type" in table.model_fields
                else []
            )
            yield from _table(
                f"{path}.{key}{step}" + "".join(f"({kind})" for kind in kinds[:1]), table
            )


def _tables_in(hint, step=""):
    if get_origin(hint):
        for part in get_args(hint):
            yield from _tables_in(part, step + {dict: ".*", list: "[]"}.get(get_origin(hint), ""))
    elif (
        isinstance(hint, type)
        and issubclass(hint, BaseModel)
        and set(hint.model_fields) != _UNWRITTEN_TABLE
    ):
        yield step, hint
