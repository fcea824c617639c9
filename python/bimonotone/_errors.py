"""Exceptions and warnings."""

import inspect
import warnings
from collections.abc import Sequence


class InputError(ValueError):
    """The input or the request is wrong. The program would exit with 2."""


class LimitError(RuntimeError):
    """The job passes a limit on size, memory or time. The program would exit with 3."""

    #: The settings that the message names.
    _settings: Sequence[str] = ()


class MismatchError(ArithmeticError):
    """Two computations that must agree did not."""


class Note(UserWarning):
    """Something that the program would print as a note."""


def note(text: str) -> None:
    """Warns at the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, Note, stacklevel=level)
