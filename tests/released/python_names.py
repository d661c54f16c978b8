"""The public names, with their signatures, fields and methods."""

import dataclasses
import dis
import inspect
from enum import Enum
from importlib import import_module
from typing import get_args, get_type_hints

import daq
import drivers
import reduction
from tests.released.commands import choices
from tests.released.pins import needs

PACKAGES = ("daq", "daq.export", "drivers", "reduction", "reduction.report", "reduction.thermoml")
_HOOKS = {"_configure", "_describe", "_read", "_exchange", "_repr_html_", "__enter__", "__exit__"}
_OURS = ("daq", "drivers", "reduction")


def facts():
    for package in PACKAGES:
        module = import_module(package)
        for name in module.__all__:
            yield package, name
            yield from _thing(f"{package}.{name}", getattr(module, name))
    # Users meet these, though they never name their classes.
    returned = get_type_hints(daq.read_channel)["return"]
    yield from (("daq.read_channel()", f"{name} at {n}") for n, name in enumerate(returned._fields))
    [notice] = get_args(reduction.Result.__annotations__["warnings"])
    yield from (("reduction.Result.warnings[]", name) for name in _fields(notice))


def _thing(path, thing):
    if inspect.isclass(thing):
        yield from _class(path, thing)
    elif inspect.isfunction(thing):
        yield from _signature(path, thing)
    else:
        yield from ((path, f"may be {choice}") for choice in choices(thing))


def _class(path, cls):
    for base in cls.__mro__[1:]:
        if base not in (object, BaseException) and (
            base.__module__ == "builtins" or base.__name__ in drivers.__all__
        ):
            yield path, f"extends {base.__name__}"
    if issubclass(cls, Enum):
        yield from ((path, f"{member.name} = {member.value}") for member in cls)
    if inspect.isabstract(cls):
        yield f"subclass of {path}", needs(cls.__abstractmethods__)
    if issubclass(cls, tuple) or (inspect.isfunction(cls.__init__) and _is_ours(cls.__init__)):
        yield from _signature(path, cls)
    yield from ((path, name) for name in _fields(cls))
    for name in {name for base in cls.__mro__ if _is_ours(base) for name in vars(base)}:
        if (name.startswith("_") and name not in _HOOKS) or name.startswith("model_"):
            continue
        yield path, name
        if inspect.isroutine(member := getattr(cls, name)) and _is_ours(member):
            yield from _signature(f"{path}.{name}", member)


def _fields(cls):
    names = [
        name for base in cls.__mro__ if _is_ours(base) for name in inspect.get_annotations(base)
    ]
    if inspect.isfunction(cls.__init__):
        steps = dis.get_instructions(cls.__init__)
        names += [step.argval for step in steps if step.opname == "STORE_ATTR"]
    return [name for name in names if not name.startswith("_")]


def _is_ours(thing):
    return (getattr(thing, "__module__", None) or "").partition(".")[0] in _OURS


def _signature(path, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    made = {
        field.name: field.default_factory()
        for field in (dataclasses.fields(function) if dataclasses.is_dataclass(function) else ())
        if field.default_factory is not dataclasses.MISSING
    }
    subject, required = f"{path}(…)", []
    for position, parameter in enumerate(parameters, 1):
        name, kind = parameter.name, parameter.kind
        if kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield subject, "*" if kind is parameter.VAR_POSITIONAL else "**"
            continue
        if kind is not parameter.KEYWORD_ONLY:
            yield subject, f"#{position} is {name}"
        if parameter.default is not parameter.empty:
            yield subject, f"{name} = {_shown(made.get(name, parameter.default))}"
            continue
        required.append(name)
        if kind is not parameter.POSITIONAL_ONLY:
            yield subject, name
    yield subject, needs(required)


def _shown(default):
    """The same in every process, and whatever fields a class of options gains."""
    if dataclasses.is_dataclass(default):
        changed = (
            f
            for f in dataclasses.fields(default)
            if f.default is dataclasses.MISSING or getattr(default, f.name) != f.default
        )
        values = (getattr(default, f.name) for f in changed)
        return f"{type(default).__name__}({', '.join(_shown(value) for value in values if value)})"
    return default.__name__ if callable(default) else repr(default)
