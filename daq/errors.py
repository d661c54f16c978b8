"""Failures that are not the user's input, and not a bug either."""


class OperationError(RuntimeError):
    """The work could not be done. The message names the cause and the fix."""
