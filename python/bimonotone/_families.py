"""Families of subdivisions, and reports made of their counts."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, TypeAlias

from . import _native
from ._errors import InputError, LimitError, Note
from ._points import Configuration, as_configuration, grid
from ._subdivisions import Subdivision, draw, streamed, wrapped
from ._values import Limits, Path, Table, natural, seed_from

Method: TypeAlias = Literal["auto", "sweep", "edge-subsets", "flips"]
FLAGS = ("all", "face_to_face", "triangulations", "full", "regular")


@dataclass(frozen=True)
class Verification:
    """A count, and how a second computation confirmed it."""

    count: int
    route: str
    independence: str
    reason: str


class Family:
    """The subdivisions of some points that some flags keep. Made by `subdivisions`.

    It counts, iterates in a fixed order, samples, and gives its k-th member as `family[k]`. It has no `len`,
    because counts outgrow that.
    """

    def __init__(self, points: Configuration, flags: Mapping[str, bool], limits: Limits) -> None:
        self._points, self._flags, self._limits = points, dict(flags), limits
        self._native = _native.Family(points._native, *(bool(flags[name]) for name in FLAGS))

    @property
    def points(self) -> Configuration:
        """The points."""
        return self._points

    @property
    def flags(self) -> dict[str, bool]:
        """The flags, as `subdivisions` takes them."""
        return dict(self._flags)

    def count(
        self,
        *,
        method: Method = "auto",
        shard: tuple[int, int] | None = None,
        checkpoint: Path | None = None,
        checkpoint_every: float = 600,
    ) -> int:
        """The exact number of members, or with `shard=(i, n)`, of those in that `shard`.

        With `checkpoint`, the work is saved in that folder, also on Ctrl-C, and resumed from it.
        """
        resources = self._limits.resources(checkpoint, checkpoint_every)
        if shard is None:
            return self._native.count(resources, method)
        if method != "auto":
            raise InputError("a shard is counted by the method 'auto' only")
        return self._native.count_shard(resources, natural(shard[0], "a shard"), natural(shard[1], "a shard"))

    def verify(
        self, *, method: Method = "auto", checkpoint: Path | None = None, checkpoint_every: float = 600
    ) -> Verification:
        """Counts, as `count` does, and confirms the count by another route. Raises `MismatchError` if the two differ."""
        resources = self._limits.resources(checkpoint, checkpoint_every)
        count = self._native.count(resources, method)
        return Verification(count, *self._native.verify(resources, count, method))

    def moduli(self) -> list[int]:
        """Primes whose residues determine the count, under a proved bound, and one to spare, which shows a wrong residue."""
        return self._native.moduli()

    def residue(self, modulus: int, *, checkpoint: Path | None = None, checkpoint_every: float = 600) -> int:
        """The count modulo a number from 2 to 2**63. This takes one pass, which `checkpoint` saves as in `count`."""
        resources = self._limits.resources(checkpoint, checkpoint_every)
        return self._native.residue(resources, natural(modulus, "the modulus"))

    def join_residues(self, residues: Mapping[int, int]) -> int:
        """The count, from its residue for each of the `moduli`."""
        return self._native.join_residues(
            [(natural(m, "a modulus"), natural(r, "a residue")) for m, r in residues.items()]
        )

    def shard(self, index: int, of: int) -> Iterator[Subdivision]:
        """Part `index` of `of`, counted from 1. The parts, joined, are the whole list."""
        return streamed(
            self._native.shard(self._limits.resources(), natural(index, "a shard"), natural(of, "a shard"))
        )

    def sample(self, n: int = 1, *, seed: int | None = None) -> list[Subdivision]:
        """Independent, exactly uniform members. A seed gives what the program gives for it."""
        return list(
            streamed(self._native.samples(self._limits.resources(), seed_from(seed)), natural(n, "n"))
        )

    def flip_graph(self) -> FlipGraph:
        """The flip graph of a family of full triangulations."""
        return FlipGraph(self)

    def _on_one_thread(self) -> Family:
        return Family(self._points, self._flags, replace(self._limits, threads=self._limits.threads or 1))

    def __iter__(self) -> Iterator[Subdivision]:
        return self.shard(1, 1)

    def __getitem__(self, rank: int) -> Subdivision:
        rank = operator.index(rank)
        rank += self.count() if rank < 0 else 0
        if rank < 0 or (member := self._native.nth(self._limits.resources(), rank)) is None:
            raise IndexError("the family has no member of that rank")
        return wrapped(member)

    def __contains__(self, member: object) -> bool:
        return isinstance(member, Subdivision) and self._native.contains(
            self._limits.resources(), member._native
        )

    def __repr__(self) -> str:
        chosen = "".join(f", {name}" for name in FLAGS if self._flags[name])
        return f"<Family on {len(self._points)} points{chosen}>"

    def _repr_svg_(self) -> str | None:
        """The first members, if they come quickly."""
        try:
            first = list(streamed(self._native.shard(Limits(time_limit=1).resources(), 1, 1), 6))
        except LimitError:
            return None
        return draw(first, per_row=6)._repr_svg_() if first else None

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(subdivisions, self._points, **self._flags, **vars(self._limits)), ()


def subdivisions(
    points: Table,
    *,
    all: bool = False,
    face_to_face: bool = False,
    triangulations: bool = False,
    full: bool = False,
    regular: bool = False,
    threads: int | None = None,
    memory: int | str | None = None,
    time_limit: float | None = None,
) -> Family:
    """The bimonotone subdivisions of the points, T-junctions allowed, or what the flags choose instead.

    The flags and limits are the program's. `memory` is in bytes, or as in "4G"; `time_limit` is in seconds.
    """
    flags = dict(zip(FLAGS, (all, face_to_face, triangulations, full, regular), strict=True))
    return Family(as_configuration(points), flags, Limits(threads, memory, time_limit))


class FlipGraph:
    """Full triangulations, joined where they differ by one flip. Made by `Family.flip_graph`."""

    def __init__(self, family: Family) -> None:
        self._family, self._native = family, family._native.flip_graph(family._limits.resources())

    @property
    def component_sizes(self) -> list[int]:
        """The number of nodes in each connected component."""
        return self._native.component_sizes()

    @property
    def node_count(self) -> int:
        """The number of triangulations."""
        return sum(self.component_sizes)

    @property
    def edge_count(self) -> int:
        """The number of pairs that differ by one flip."""
        return self._native.edge_count()

    def nodes(self) -> list[Subdivision]:
        """The triangulations, component by component."""
        return [wrapped(node) for node in self._native.nodes()]

    def edges(self) -> list[tuple[int, int]]:
        """Pairs of positions in `nodes`."""
        return self._native.edges()

    def save(self, path: Path) -> None:
        """Writes a .dot, .gv or .graphml file."""
        self._native.save(path)

    def __repr__(self) -> str:
        return f"<FlipGraph with {self.node_count} nodes and {self.edge_count} edges>"

    def __reduce__(self) -> tuple[Any, ...]:
        return FlipGraph, (self._family,)


def count_within_reach(family: Family) -> int | None:
    try:
        return family.count()
    except LimitError:
        return None


def grid_families(
    rows: Iterable[int], cols: Iterable[int], settings: dict[str, Any]
) -> dict[tuple[int, int], Family]:
    widths = list(cols)
    return {
        (height, width): subdivisions(grid(height, width), **settings) for height in rows for width in widths
    }


def table(rows: Iterable[int], cols: Iterable[int], **settings: Any) -> dict[tuple[int, int], int | None]:
    """The count for each grid, or None if it is out of reach. `settings` are those of `subdivisions`."""
    return {size: count_within_reach(family) for size, family in grid_families(rows, cols, settings).items()}


def compare(
    points: Table, *, regular: bool = False, time_limit: float | None = 10, **limits: Any
) -> dict[str, tuple[int | None, int | None]]:
    """For each family, the bimonotone count beside that of all. A count that is out of reach is None."""
    family = partial(subdivisions, as_configuration(points), regular=regular, time_limit=time_limit, **limits)
    counts = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Note)
        for name, face_to_face, triangulations, full in _native.kinds(regular):
            kind = partial(family, face_to_face=face_to_face, triangulations=triangulations, full=full)
            counts[name] = count_within_reach(kind()), count_within_reach(kind(all=True))
    return counts
