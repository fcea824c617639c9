"""The closed forms and the claims of Robeva and Sun's paper."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, SupportsIndex

from . import _native
from ._values import exact, natural


class Formula:
    """The count for m points over n, as 2**(m-2) / (n-1)! times a monic polynomial in m. Made by `formula`."""

    def __init__(self, n: SupportsIndex, all: bool) -> None:
        self._arguments, self._native = (n, all), _native.Formula(natural(n, "n"), all)

    @property
    def coefficients(self) -> list[int]:
        """The polynomial's coefficients, the constant first."""
        return [int(exact(coefficient)) for coefficient in self._native.coefficients()]

    @property
    def holds_from(self) -> int:
        """The least m for which it gives the count."""
        return self._native.holds_from()

    def latex(self) -> str:
        """The formula in LaTeX's math mode."""
        return self._native.latex()

    def __call__(self, m: SupportsIndex) -> int:
        """The count for a top row of m points."""
        return self._native.evaluate(natural(m, "m"))

    def __repr__(self) -> str:
        return self._native.text()

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, self._arguments


def formula(n: SupportsIndex, *, all: bool = False) -> Formula:
    """The closed form for a bottom row of n points: of Theorem 1, or with `all`, of Theorem 2."""
    return Formula(n, all)


@dataclass(frozen=True)
class Claim:
    """An entry of one of the paper's tables, or a statement, beside what was computed.

    `source` is its place in the paper, `subject` the entry or the range tested, and `printed` is None for the blank cell.
    """

    source: str
    subject: str
    printed: str | None
    computed: str
    method: str
    holds: bool


def paper() -> list[Claim]:
    """Recomputes the paper's tables, and tests each of its statements."""
    return [Claim(*claim) for claim in _native.check_paper()]
