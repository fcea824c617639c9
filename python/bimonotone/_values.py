"""Python's values on their way to the library and back."""

from __future__ import annotations

import json
import operator
import os
import secrets
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, TypeAlias, TypedDict

from . import _native
from ._errors import InputError

Path: TypeAlias = str | os.PathLike[str]
Exact: TypeAlias = int | Fraction
Column: TypeAlias = str | int
Mark: TypeAlias = Literal["point", "comma"]
#: Pairs of numbers, an array, a data frame, a dict of columns, a path, or any input that the program takes.
Table: TypeAlias = Iterable[Any] | Path


class FileSettings(TypedDict):
    decimal: Mark | None
    header: bool
    sheet: Column | None


@dataclass(frozen=True)
class Limits:
    threads: int | None = None
    memory: int | str | None = None
    time_limit: float | None = None

    def resources(self, checkpoint: Path | None = None, every: float = 0) -> _native.Resources:
        threads = None if self.threads is None else natural(self.threads, "threads")
        memory = None if self.memory is None else str(self.memory)
        return _native.Resources(
            threads, memory, self.time_limit, None if checkpoint is None else (checkpoint, every)
        )


def natural(value: int, name: str) -> int:
    if not 0 <= (number := operator.index(value)) < 2**64:
        raise InputError(f"{name} must be from 0 to 2**64 - 1, not {value}")
    return number


def seed_from(seed: int | None) -> int:
    return secrets.randbits(64) if seed is None else natural(seed, "the seed")


def exact(text: str) -> Exact:
    # By way of Decimal, which has no limit on digits.
    top, _, bottom = text.partition("/")
    return Fraction(int(Decimal(top)), int(Decimal(bottom))) if bottom else int(Decimal(top))


def texts(values: Iterable[Any]) -> list[str]:
    """Each number as it prints, which for a float of any width is its shortest decimal form."""
    return [str(value) for value in getattr(values, "array", values)]


def source(path: Path) -> str:
    """A string is any input that the program takes, but a path object is a file, even if it is called 3x4."""
    return path if isinstance(path, str) else os.path.join(os.curdir, path)


def read(
    table: Table,
    columns: Sequence[Column] | None = None,
    extra: str | None = None,
    skip_missing: bool = False,
    file: FileSettings | None = None,
) -> _native.Data:
    if columns is not None and (isinstance(columns, str) or len(columns) != 2):
        raise InputError("columns must be two names or numbers, as in ('height', 'weight')")
    settings: dict[str, Any] = {"decimal": None, "header": False, "sheet": None, **(file or {})}
    settings |= {
        "columns": columns and tuple(map(str, columns)),
        "extra": extra,
        "skip_missing": skip_missing,
    }
    settings["sheet"] = settings["sheet"] and str(settings["sheet"])
    if isinstance(table, str | os.PathLike):
        return _native.Data(source(table), False, settings)
    return _native.Data(_as_json(table), True, settings)


def _as_json(table: Any) -> str:
    """One row a line, so that the line in an error message is the row, counted from 1."""
    names: list[str] = []
    if isinstance(table, Mapping) or hasattr(table, "iloc"):
        names, values = (
            [str(name) for name, _ in table.items()],
            [texts(column) for _, column in table.items()],
        )
        if len({len(column) for column in values}) > 1:
            raise InputError("the columns differ in length")
        table = zip(*values, strict=True)
    try:
        rows = ",\n".join(json.dumps(texts(row)) for row in table)
    except TypeError as error:
        raise InputError("expected rows of numbers, such as [(0, 0), (4, 0), (3, 2)]") from error
    return f'{{"data":[{rows}],"columns":{json.dumps(names)}}}'
