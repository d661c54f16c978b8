"""The one error that means "the input is wrong, and here is how to fix it"."""


class InputError(ValueError):
    """Bad input. The message names the cause and the fix, and is fit to show to the user."""
