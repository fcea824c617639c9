"""Point configurations, and pictures."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, Literal, SupportsIndex, TypeAlias

from . import _native
from ._errors import note
from ._tables import Mark, Table, Weight, read
from ._values import Exact, Path, exact, natural

#: Points that are fetched at a time. Ctrl-C is seen in between.
_BLOCK = 4096

_Rows: TypeAlias = list[tuple[str, str]]


class Picture:
    """A drawing. It shows itself in Jupyter."""

    def __init__(self, native: _native.Picture, again: Callable[[], Picture]) -> None:
        self._native, self._again = native, again

    def save(self, path: Path) -> None:
        """Writes a file. Its extension names the format: .svg, .png, .pdf, or .tikz or .tex."""
        self._native.save(path)

    def render(self, format: Literal["svg", "png", "tikz", "pdf"] = "svg") -> bytes:
        """What `save` would write."""
        return self._native.render(format)

    def _repr_svg_(self) -> str:
        return self.render().decode()

    def __reduce__(self) -> tuple[Any, ...]:
        return self._again, ()


class Configuration:
    """Points in the plane, as a sequence of exact pairs. Made by `points`, `grid` and `two_row`."""

    def __init__(self, native: _native.Configuration) -> None:
        if not isinstance(native, _native.Configuration):
            raise TypeError("make a configuration with bimonotone.points, grid or two_row")
        self._native = native

    def _texts(self) -> Iterator[tuple[str, str]]:
        for start in range(0, len(self), _BLOCK):
            yield from self._native.points(start, start + _BLOCK)

    @property
    def hull(self) -> list[int]:
        """The indices of the hull's corners, counter-clockwise."""
        return self._native.hull()

    def lattice(self) -> Configuration:
        """All integer points of the hull, ordered by y, then x. On a plane in space, all their coordinates are whole."""
        return Configuration(self._native.lattice())

    def draw(self, *, labels: bool = False) -> Picture:
        """The points, with their indices if `labels` is set."""
        return Picture(self._native.draw([], labels, 0), partial(self.draw, labels=labels))

    def __len__(self) -> int:
        return self._native.size()

    def __iter__(self) -> Iterator[tuple[Exact, Exact]]:
        return ((exact(x), exact(y)) for x, y in self._texts())

    def __getitem__(self, index: SupportsIndex) -> tuple[Exact, Exact]:
        if not -len(self) <= (at := operator.index(index)) < len(self):
            raise IndexError("the configuration has no point of that index")
        [(x, y)] = self._native.points(at % len(self), at % len(self) + 1)
        return exact(x), exact(y)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Configuration) and self._native == other._native

    def __hash__(self) -> int:
        return hash(tuple(self.hull))

    def __repr__(self) -> str:
        return f"<Configuration of {len(self)} points>"

    def _repr_svg_(self) -> str | None:
        return self.draw(labels=len(self) <= 100)._repr_svg_() if len(self) <= 10_000 else None

    def __getstate__(self) -> _Rows | tuple[_Rows, list[list[str]]]:
        rows, others = list(self._texts()), self._native.other_coordinates()
        return (rows, others) if others else rows

    def __setstate__(self, state: _Rows | tuple[_Rows, list[list[str]]]) -> None:
        rows, others = state if isinstance(state, tuple) else (state, [])
        self._native = read(rows).configuration().in_space(others)


def configuration_of(data: _native.Data) -> Configuration:
    native = data.configuration()
    if repeats := native.repeats():
        note(f"repeated points were merged with their first copies: {repeats}; TOPCOM would count them apart")
    return Configuration(native)


def as_configuration(data: Table) -> Configuration:
    return data if isinstance(data, Configuration) else points(data)


def points(
    data: Table,
    *,
    columns: Iterable[Any] | None = None,
    decimal: Mark | None = None,
    header: bool = False,
    sheet: str | None = None,
    keep_rows: bool = False,
    skip_lines: int = 0,
    skip_footer: int = 0,
    homogeneous: Weight | None = None,
) -> Configuration:
    """Reads points from pairs, an array, a data frame, a file, or any input that the program takes.

    Numbers are exact, and a float stands for its shortest decimal form, so 0.1 is 1/10. `columns` picks two by
    name. The other settings are the program's flags for ambiguous files.
    """
    return configuration_of(
        read(
            data,
            columns,
            decimal=decimal,
            header=header,
            sheet=sheet,
            keep_rows=keep_rows,
            skip_lines=skip_lines,
            skip_footer=skip_footer,
            homogeneous=homogeneous,
        )
    )


def grid(rows: SupportsIndex, cols: SupportsIndex) -> Configuration:
    """The grid of `rows` × `cols` points. The point (x, y) has the index `y * cols + x`."""
    return Configuration(_native.Configuration.grid(natural(rows, "rows"), natural(cols, "cols")))


def two_row(top: SupportsIndex, bottom: SupportsIndex) -> Configuration:
    """The paper's two rows, aligned left. The bottom row is indexed first."""
    return Configuration(_native.Configuration.two_row(natural(top, "top"), natural(bottom, "bottom")))
