"""Subdivisions of boxes of grid points, in three and four dimensions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, SupportsIndex

from . import _native
from ._families import Plan, Settings, Verification, flags_and_limits
from ._subdivisions import batches
from ._values import natural

if TYPE_CHECKING:
    from typing_extensions import Unpack


class BoxFamily:
    """The subdivisions of a box that some flags keep. Made by `box_subdivisions`.

    Iterating gives each member as the sorted list of its cells, and each cell as that of its corners.
    """

    def __init__(self, sizes: str, settings: Settings) -> None:
        self._settings, (flags, self._limits) = settings, flags_and_limits(settings)
        self._native = _native.BoxFamily(sizes, flags)

    @property
    def sizes(self) -> tuple[int, ...]:
        """The points along each axis. In a point's index, the last coordinate runs fastest."""
        return tuple(self._native.sizes())

    def count(self) -> int:
        """The exact number of members."""
        return self._native.count(self._limits.resources())

    def plan(self) -> Plan:
        """What `count` would take."""
        return Plan(*self._native.plan())

    def verify(self) -> Verification:
        """Counts, and confirms that by another route. It raises as `Family.verify` does."""
        count = self.count()
        return Verification(count, *self._native.verify(self._limits.resources(), count))

    def __iter__(self) -> Iterator[list[list[int]]]:
        return batches(self._native.members(self._limits.resources()).take)

    def __repr__(self) -> str:
        chosen = "".join(f", {name}" for name, value in self._settings.items() if value is True)
        return f"<BoxFamily on {'x'.join(map(str, self.sizes))}{chosen}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(box_subdivisions, self.sizes, **self._settings), ()


def box_subdivisions(sizes: str | Iterable[SupportsIndex], **settings: Unpack[Settings]) -> BoxFamily:
    """The bimonotone subdivisions of a box such as (2, 3, 3) or "2x3x3". `settings` are those of `subdivisions`."""
    text = sizes if isinstance(sizes, str) else "x".join(str(natural(size, "a size")) for size in sizes)
    return BoxFamily(text, settings)
