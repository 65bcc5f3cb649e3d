"""Errors that are the user's to fix, and so are shown without a traceback."""

from typing import TypeVar

Function = TypeVar("Function")


def only_words(function: Function) -> Function:
    """Mark a function that only refuses input or words a message.

    Fingerprints leave it out, so that rewording it redoes no job.
    """
    return function


class InputError(ValueError):
    """A setting or a file is wrong. `key` is the path to it from the value being checked."""

    def __init__(self, message: str, key: str = "") -> None:
        key = key.strip(".")
        super().__init__(f"{key}: {message}" if key else message)
        self.message = message
        self.key = key


class RunError(RuntimeError):
    """A job cannot give a result that can be trusted. The message says what to do."""


class InputWarning(UserWarning):
    """A result may not be what the user takes it for."""
