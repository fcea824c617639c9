"""Exceptions and warnings, with the program's messages in Python's words."""

import inspect
import re
import warnings

#: Flags that take no value.
_SWITCHES = {
    "all",
    "diagonal",
    "face_to_face",
    "full",
    "header",
    "keep_rows",
    "regular",
    "skip_missing",
    "triangulations",
}
#: What is a method in Python, not a keyword.
_METHODS = {"lattice": "lattice()", "shard": "shard()"}
#: Quoted text, which is the user's, or a flag and perhaps its value.
_FLAG = re.compile(
    r""""(?:[^"\\]|\\.)*"|(?<!\S)--([a-z][a-z-]*)"""
    r"(?: (\d+(?:e-\d+)?|(?:point|comma|first|last|sweep|flips|edge-subsets|y)\b|I/N))?"
)


def _keyword(found: re.Match[str]) -> str:
    if found[1] is None:
        return found[0]
    name, value = found[1].replace("-", "_"), found[2]
    if name in _METHODS:
        return _METHODS[name]
    if value is None:
        return f"{name}=True" if name in _SWITCHES else f"{name}="
    return f"{name}={value if value[0].isdigit() else repr(value)}"


class _InKeywords(Exception):
    """Names keywords where the library's message names the program's flags."""

    def __init__(self, *args: object) -> None:
        super().__init__(*(_FLAG.sub(_keyword, part) if isinstance(part, str) else part for part in args))


class InputError(_InKeywords, ValueError):
    """The input or the request is wrong. The program would exit with 2."""


class LimitError(_InKeywords, RuntimeError):
    """The job passes a limit on size, memory or time. The program would exit with 3."""


class MismatchError(ArithmeticError):
    """Two computations that must agree did not."""


class Note(_InKeywords, UserWarning):
    """Something that the program would print as a note."""


def note(text: str) -> None:
    """Warns at the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, Note, stacklevel=level)
