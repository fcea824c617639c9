"""Single values on their way to the library and back."""

from __future__ import annotations

import operator
import os
import secrets
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import SupportsIndex, TypeAlias

from . import _native
from ._errors import InputError

Path: TypeAlias = str | os.PathLike[str]
Exact: TypeAlias = int | Fraction
#: Bytes, or as in "4G".
Size: TypeAlias = float | str


@dataclass(frozen=True)
class Limits:
    threads: int | None = None
    memory: Size | None = None
    time_limit: float | None = None

    def resources(self, checkpoint: Path | None = None, every: float = 0) -> _native.Resources:
        threads = None if self.threads is None else natural(self.threads, "threads")
        memory = None if self.memory is None else str(self.memory)
        return _native.Resources(
            threads, memory, self.time_limit, None if checkpoint is None else (checkpoint, every)
        )


def natural(value: SupportsIndex, name: str) -> int:
    if not 0 <= (number := operator.index(value)) < 2**64:
        raise InputError(f"{name} is negative: {number}" if number < 0 else f"{name} is too large")
    return number


def seed_from(seed: SupportsIndex | None) -> int:
    return secrets.randbits(64) if seed is None else natural(seed, "the seed")


def exact(text: str) -> Exact:
    # By way of Decimal, which has no limit on digits.
    top, _, bottom = text.partition("/")
    return Fraction(int(Decimal(top)), int(Decimal(bottom))) if bottom else int(Decimal(top))


def text(value: object) -> str:
    """A number as it prints, which for a float of any width is its shortest decimal form."""
    try:
        return str(value)
    except ValueError:
        if not isinstance(value, int | Fraction):
            raise
        return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}"


def source(path: Path) -> str:
    """A string is any input that the program takes, but a path object is a file, even if it is called 3x4."""
    return path if isinstance(path, str) else os.path.join(os.curdir, path)
