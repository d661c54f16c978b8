"""The one error that means "the input is wrong, and here is how to fix it"."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message names the cause and the fix, and is fit to show to the user."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Says where an error is."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
