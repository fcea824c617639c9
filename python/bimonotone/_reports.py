"""Reports made of many counts."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping
from itertools import product
from typing import TYPE_CHECKING, Literal, SupportsIndex, TypeAlias

from . import _native
from ._families import Method, Settings, flags_and_limits
from ._points import as_configuration
from ._signals import saving_first
from ._tables import Table
from ._values import Limits, Path, Size, natural

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: One size, or several.
Sizes: TypeAlias = SupportsIndex | Iterable[SupportsIndex]


def grid_sizes(rows: Sizes, cols: Sizes | None, diagonal: bool) -> list[tuple[int, int]]:
    def listed(sizes: Sizes) -> list[int]:
        return [natural(size, "a size") for size in (sizes if isinstance(sizes, Iterable) else [sizes])]

    heights = listed(rows)
    shapes = product(heights, heights if cols is None else listed(cols))
    return list(dict.fromkeys(shape for shape in shapes if not diagonal or shape[0] == shape[1]))


def table(
    rows: Sizes,
    cols: Sizes | None = None,
    *,
    diagonal: bool = False,
    method: Method = "auto",
    checkpoint: Path | None = None,
    checkpoint_every: float = 600,
    **settings: Unpack[Settings],
) -> dict[tuple[int, int], int | None]:
    """The count for each grid, or None if it is out of reach. `settings` are those of `subdivisions`.

    By default `cols` are the same as `rows`. `diagonal` keeps only the square grids. `checkpoint` is as in `Family.count`.
    """
    sizes, (flags, limits) = grid_sizes(rows, cols, diagonal), flags_and_limits(settings)
    with saving_first(checkpoint):
        counts = _native.table(limits.resources(checkpoint, checkpoint_every), sizes, flags, method)
    return dict(zip(sizes, counts, strict=True))


def format_table(
    counts: Mapping[tuple[int, int], SupportsIndex | None],
    format: Literal["text", "csv", "markdown", "latex", "b-file"] = "text",
) -> str:
    """What `table` gave, as the program prints it. A b-file takes one row, one column or a diagonal."""
    entries = [(size, None if count is None else operator.index(count)) for size, count in counts.items()]
    return _native.format_table(entries, format)


def compare(
    points: Table,
    *,
    regular: bool = False,
    threads: int | None = None,
    memory: Size | None = None,
    time_limit: float | None = 10,
) -> dict[str, tuple[int | None, int | None]]:
    """For each family, the bimonotone count beside that of all. A count that is out of reach is None.

    `points` may also be a box, as in "2x2x3".
    """
    resources = Limits(threads, memory, time_limit).resources()
    if isinstance(points, str) and _native.BoxFamily.is_meant_by(points):
        return dict(_native.BoxFamily(points, [False] * 5).compare(resources, bool(regular)))
    return dict(_native.compare(resources, as_configuration(points)._native, bool(regular)))
