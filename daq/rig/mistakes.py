"""Finding all the mistakes of a rig file in one reading, and none that only follows from another.

A table with mistakes still becomes an object, but one without its bad keys. Each check stands
`apart`: if it fails the others go on, and if it touches a bad key it is left undecided.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError

from daq.rig.messages import describe_errors
from reduction.errors import InputError

_Model = TypeVar("_Model", bound=BaseModel)
_Check = TypeVar("_Check", bound=Callable[[Any], None])
_KEPT = "_mistakes"


class Undecided(Exception):
    """It depends on a key whose mistake is reported already."""


class Mistake(NamedTuple):
    key: str
    """From the table that holds it; empty for that table itself."""
    text: str

    def __str__(self) -> str:
        return f"{self.key}: {self.text}" if self.key else self.text

    def under(self, key: str) -> "Mistake":
        return Mistake(f"{key}.{self.key}" if self.key else key, self.text)


@dataclass
class Draft:
    """A table while it is read."""

    mistakes: list[Mistake] = field(default_factory=list)
    bad_keys: set[str] = field(default_factory=set)
    section: BaseModel | None = None
    _said: set[str] = field(default_factory=set)

    def add(self, mistake: Mistake) -> None:
        """Two checks may trip over the same thing, in this table or in one below it."""
        if str(mistake) not in self._said:
            self.mistakes.append(mistake)
            self._said |= {str(mistake), mistake.text}

    def reject(self, *keys: str) -> None:
        self.bad_keys.update(keys)
        if self.section is not None:
            _drop(self.section, *keys)

    def build(
        self, model: type[_Model], table: Mapping[str, Any], validate: Callable[[Any], _Model]
    ) -> _Model:
        """With whichever of its keys are good."""
        good = {key: value for key, value in table.items() if key not in self.bad_keys}
        try:
            section = validate(good)
        except ValidationError as error:
            for name, key, text in describe_errors(error):
                # A driver's own test of a whole table saw defaults in place of the bad keys.
                if name not in self.bad_keys and (name or not self.bad_keys):
                    self.add(Mistake(key, text))
            self.bad_keys.update(str(each["loc"][0]) for each in error.errors() if each["loc"])
            section = model.model_construct(
                **{
                    key: _alone(model, key, value)
                    for key, value in good.items()
                    if key not in self.bad_keys
                }
            )
        self.section = section
        self.reject(*self.bad_keys)
        for key, value in list(vars(section).items()):
            for place, inner in _tables_in(key, value):
                for mistake in take_mistakes(inner):
                    self.add(mistake.under(place))
        return section


_draft: ContextVar[Draft | None] = ContextVar("draft", default=None)


@contextmanager
def drafting() -> Iterator[Draft]:
    """Inside another draft the mistakes go with the table. The outermost one raises them."""
    draft, is_outermost = Draft(), _draft.get() is None
    before = _draft.set(draft)
    try:
        yield draft
    finally:
        _draft.reset(before)
    if draft.mistakes and draft.section is not None:
        if is_outermost:
            raise InputError("; ".join(map(str, draft.mistakes)))
        vars(draft.section)[_KEPT] = draft.mistakes


def take_mistakes(section: BaseModel) -> list[Mistake]:
    """Whoever takes them reports them."""
    found: list[Mistake] = vars(section).pop(_KEPT, [])
    return found


def check(method: _Check) -> _Check:
    """Marks a method of a `Section` that raises InputError. It stands `apart` from the others."""
    vars(method)["is_check"] = True
    return method


@cache
def checks_of(model: type) -> list[Callable[[Any], None]]:
    """Those of its bases come first."""
    members = {name: each for base in reversed(model.__mro__) for name, each in vars(base).items()}
    return [each for each in members.values() if getattr(each, "__dict__", {}).get("is_check")]


@contextmanager
def apart(*keys: str) -> Iterator[None]:
    """One check. Unless it passes, later ones cannot read these keys of the table.

    Once the rig is read this does nothing, so a check can serve at run time too.
    """
    draft = _draft.get()
    if draft is None:
        yield
        return
    try:
        yield
    except Undecided:
        draft.reject(*keys)
    except InputError as error:
        draft.add(Mistake("", str(error)))
        draft.reject(*keys)
    except (LookupError, ArithmeticError, ValueError):
        # A check may count on an earlier one. It runs again when that mistake is mended.
        if not draft.mistakes:
            raise
        draft.reject(*keys)


def is_bad(key: str) -> bool:
    """Of a table that is no object yet."""
    draft = _draft.get()
    return draft is not None and key in draft.bad_keys


def depend_on(key: str) -> None:
    if is_bad(key):
        raise Undecided


def reject(section: BaseModel, *keys: str) -> None:
    """Hide keys of any table from later checks. The caller reports why."""
    if _draft.get():
        _drop(section, *keys)


def _drop(section: BaseModel, *keys: str) -> None:
    if held := [key for key in keys if key in type(section).model_fields]:
        object.__setattr__(section, "__class__", _with_gaps(type(section)))
        for key in held:
            vars(section).pop(key, None)


def _missing(section: BaseModel, name: str) -> Any:
    # No AttributeError, which getattr with a default would take for an answer.
    raise Undecided if name in type(section).model_fields else AttributeError(name)


@cache
def _with_gaps(model: type) -> type:
    """A driver's options need this as well, and they are no `Section`."""
    if vars(model).get("__getattr__") is _missing:
        return model
    return type(model.__name__, (model,), {"__getattr__": _missing, "__module__": model.__module__})


def _alone(model: type[BaseModel], key: str, written: Any) -> Any:
    """The value of a key that has passed."""
    try:
        return _adapter(model, key).validate_python(written)
    except ValidationError:  # It passed by a validator of its driver's, which does not run here.
        return written


@cache
def _adapter(model: type[BaseModel], key: str) -> TypeAdapter[Any]:
    return TypeAdapter(model.model_fields[key].rebuild_annotation())


def _tables_in(key: str, value: Any) -> Iterator[tuple[str, BaseModel]]:
    places = [(key, value)]
    if isinstance(value, dict):
        places = [(f"{key}.{name}", each) for name, each in value.items()]
    elif isinstance(value, list):
        places = [(f"{key}[{n}]", each) for n, each in enumerate(value, start=1)]
    return ((place, each) for place, each in places if isinstance(each, BaseModel))
