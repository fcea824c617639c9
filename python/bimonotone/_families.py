"""Families of subdivisions, their orbits and their flip graphs."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Sized
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, SupportsIndex, TypeAlias, TypedDict

from . import _native
from ._errors import InputError, LimitError
from ._points import Configuration, as_configuration, grid
from ._signals import saving_first
from ._subdivisions import Cells, Subdivision, check, draw, edge, streamed, wrapped
from ._tables import Table
from ._values import Limits, Path, Size, natural, seed_from

Method: TypeAlias = Literal["auto", "sweep", "edge-subsets", "flips"]
# In a class with the attribute `_native`, that name hides the module.
_Subdivision: TypeAlias = _native.Subdivision
FLAGS = ("all", "face_to_face", "triangulations", "full", "regular")


#: An edge, and whether members must have it or lack it.
Condition: TypeAlias = tuple[tuple[int, int], bool]


class Settings(TypedDict, total=False):
    """The keywords of `subdivisions`."""

    all: bool
    face_to_face: bool
    triangulations: bool
    full: bool
    regular: bool
    threads: int | None
    memory: Size | None
    time_limit: float | None


@dataclass(frozen=True)
class Verification:
    """A count, and the `route` that confirmed it. Its `independence` is "high", "medium" or "low", for a `reason`."""

    count: int
    route: str
    independence: str
    reason: str


@dataclass(frozen=True)
class Plan:
    """What a count would take: its `engine`, an estimate of its `seconds`, the `bytes` of memory that it would use here, and
    the `least_bytes` with which it runs. What is not known is None."""

    engine: str
    seconds: float | None
    bytes: int | None
    least_bytes: int | None


class Family:
    """The subdivisions of some points that some flags keep. Made by `subdivisions`.

    It counts, iterates in a fixed order, samples, and gives its k-th member as `family[k]`. It has no `len`,
    because counts outgrow that.
    """

    def __init__(
        self,
        points: Configuration,
        flags: Mapping[str, bool],
        limits: Limits,
        conditions: Iterable[Condition] = (),
    ) -> None:
        self._points, self._flags, self._limits = points, dict(flags), limits
        self._native = _native.Family(points._native, [flags[name] for name in FLAGS])
        self._conditions = frozenset(((min(ends), max(ends)), is_wanted) for ends, is_wanted in conditions)
        for condition in self._conditions:
            self._native = self._native.narrowed(*condition)

    @property
    def points(self) -> Configuration:
        """The points."""
        return self._points

    @property
    def flags(self) -> dict[str, bool]:
        """The flags, as `subdivisions` takes them."""
        return dict(self._flags)

    def including(self, *edges: tuple[SupportsIndex, SupportsIndex]) -> Family:
        """The members in which each of these segments, given by two points, lies wholly on sides of cells."""
        return self._narrowed(edges, True)

    def excluding(self, *edges: tuple[SupportsIndex, SupportsIndex]) -> Family:
        """The members in which none of these segments does."""
        return self._narrowed(edges, False)

    def _narrowed(self, edges: tuple[Any, ...], is_wanted: bool) -> Family:
        if len(edges) == 2 and not any(isinstance(ends, Iterable) for ends in edges):
            edges = (edges,)
        if not all(isinstance(ends, Sized) and len(ends) == 2 for ends in edges):
            raise InputError("give each edge as the indices of two points, as in including((0, 4), (4, 8))")
        added = {(edge(*ends), is_wanted) for ends in edges}
        return Family(self._points, self._flags, self._limits, self._conditions | added)

    def _within(self, limits: Limits) -> Family:
        return Family(self._points, self._flags, limits, self._conditions)

    def count_by_cells(
        self, *, checkpoint: Path | None = None, checkpoint_every: float = 600
    ) -> dict[int, int]:
        """For each number of cells that occurs, rising, how many members have it. `checkpoint` is as in `count`."""
        with saving_first(checkpoint):
            return dict(
                self._native.count_by_cells(self._limits.resources(checkpoint, checkpoint_every), False)
            )

    def plan(self, *, method: Method = "auto") -> Plan:
        """What `count` would take."""
        return Plan(*self._native.plan(self._limits.resources(), method))

    def plan_by_cells(self) -> Plan:
        """What `count_by_cells` would take."""
        return Plan(*self._native.plan(self._limits.resources(), "cells"))

    def orbits(self) -> Orbits:
        """The members up to the symmetries of the points and the family."""
        return Orbits(self)

    def rank(self, member: Subdivision | Cells) -> int:
        """The position of a member, from 0, so that `family[family.rank(member)] == member`."""
        member = member if isinstance(member, Subdivision) else Subdivision(self._points, member)
        if (rank := self._native.rank(self._limits.resources(), member._native)) is None:
            raise InputError("this subdivision is not in the family")
        return rank

    def count(
        self,
        *,
        method: Method = "auto",
        shard: tuple[int, int] | None = None,
        checkpoint: Path | None = None,
        checkpoint_every: float = 600,
    ) -> int:
        """The exact number of members, or with `shard=(i, n)`, of those in that `shard`.

        With `checkpoint`, the work is saved in that folder, and resumed from it. It is also saved on Ctrl-C, and
        before SIGTERM, SIGHUP or SIGUSR1 ends the process, if this is the main thread.
        """
        resources = self._limits.resources(checkpoint, checkpoint_every)
        if shard is not None and method != "auto":
            raise InputError("a shard is counted by the method 'auto' only")
        with saving_first(checkpoint):
            if shard is None:
                return self._native.count(resources, method)
            return self._native.count_shard(
                resources, natural(shard[0], "a shard"), natural(shard[1], "a shard")
            )

    def verify(
        self,
        count: SupportsIndex | None = None,
        *,
        method: Method = "auto",
        checkpoint: Path | None = None,
        checkpoint_every: float = 600,
    ) -> Verification:
        """Confirms a count that `method` gave by another route. Without one, it counts first.

        Raises `MismatchError` if the two differ, and `LimitError` if no other route is within reach.
        """
        resources = self._limits.resources(checkpoint, checkpoint_every)
        with saving_first(checkpoint):
            count = self._native.count(resources, method) if count is None else operator.index(count)
            if count < 0:
                raise InputError("the count is negative")
            return Verification(count, *self._native.verify(resources, count, method))

    def moduli(self) -> list[int]:
        """Primes whose residues determine the count, under a proved bound, and one to spare, which shows a wrong residue."""
        return self._native.moduli()

    def residue(
        self, modulus: SupportsIndex, *, checkpoint: Path | None = None, checkpoint_every: float = 600
    ) -> int:
        """The count modulo a number from 2 to 2**63. This takes one pass, which `checkpoint` saves as in `count`."""
        resources = self._limits.resources(checkpoint, checkpoint_every)
        with saving_first(checkpoint):
            return self._native.residue(resources, natural(modulus, "the modulus"))

    def join_residues(self, residues: Mapping[int, int] | Iterable[int]) -> int:
        """The count, from its residue for each of the `moduli`: by modulus, or in their order."""
        if not isinstance(residues, Mapping):
            moduli, given = self.moduli(), list(residues)
            if len(given) != len(moduli):
                raise InputError(
                    f"there are {len(given)} residues for {len(moduli)} moduli; give one for each"
                )
            residues = dict(zip(moduli, given, strict=True))
        return self._native.join_residues(
            [(natural(m, "a modulus"), natural(r, "a residue")) for m, r in residues.items()]
        )

    def shard(self, index: int, of: int) -> Iterator[Subdivision]:
        """Part `index` of `of`, counted from 1. The parts, joined, are the whole list."""
        return streamed(
            self._native.shard(self._limits.resources(), natural(index, "a shard"), natural(of, "a shard"))
        )

    def sample(self, n: SupportsIndex = 1, *, seed: SupportsIndex | None = None) -> list[Subdivision]:
        """Independent, exactly uniform members. A seed gives what the program gives for it."""
        return list(
            streamed(self._native.samples(self._limits.resources(), seed_from(seed)), natural(n, "n"))
        )

    def neighbours(self, member: Subdivision | Cells) -> list[Subdivision]:
        """In a family of full triangulations, the members that are one flip away from this one."""
        return list(streamed(self._native.neighbours(self._limits.resources(), self._member(member))))

    def walk(
        self,
        n: SupportsIndex = 1,
        *,
        every: SupportsIndex,
        start: Subdivision | Cells | None = None,
        seed: SupportsIndex | None = None,
    ) -> list[Subdivision]:
        """In a family of full triangulations, `n` members of a random walk by flips, with `every` steps before each.

        It reaches far more points than `sample`, but is no exact sample, and warns of that.
        """
        first = None if start is None else self._member(start)
        stream = self._native.walk(self._limits.resources(), first, natural(every, "every"), seed_from(seed))
        return list(streamed(stream, natural(n, "n")))

    def _member(self, cells: Subdivision | Cells) -> _Subdivision:
        return (cells if isinstance(cells, Subdivision) else Subdivision(self._points, cells))._native

    def flip_graph(self) -> FlipGraph:
        """The flip graph of a family of full triangulations."""
        return FlipGraph(self)

    def __iter__(self) -> Iterator[Subdivision]:
        return self.shard(1, 1)

    def __getitem__(self, rank: SupportsIndex) -> Subdivision:
        rank = operator.index(rank)
        rank += self.count() if rank < 0 else 0
        if rank < 0 or (member := self._native.nth(self._limits.resources(), rank)) is None:
            raise IndexError("the family has no member of that rank")
        return wrapped(member)

    def __contains__(self, cells: Subdivision | Cells) -> bool:
        member = cells if isinstance(cells, Subdivision) else check(self._points, cells).subdivision
        return member is not None and self._native.contains(self._limits.resources(), member._native)

    def __bool__(self) -> bool:
        return self._native.nth(self._limits.resources(), 0) is not None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Family) and all(
            getattr(self, part) == getattr(other, part) for part in ("_points", "_flags", "_conditions")
        )

    def __hash__(self) -> int:
        return hash((self._points, *self._flags.values(), self._conditions))

    def __repr__(self) -> str:
        chosen = "".join(f", {name}" for name in FLAGS if self._flags[name])
        for ends, is_wanted in sorted(self._conditions):
            chosen += f", {'including' if is_wanted else 'excluding'} {ends}"
        return f"<Family on {len(self._points)} points{chosen}>"

    def _repr_svg_(self) -> str | None:
        """The first members, if they come quickly."""
        try:
            first = list(streamed(self._native.shard(Limits(time_limit=1).resources(), 1, 1), 6))
        except LimitError:
            return None
        return draw(first, per_row=6)._repr_svg_() if first else None

    def __reduce__(self) -> tuple[Any, ...]:
        remake = partial(subdivisions, self._points, **self._flags, **vars(self._limits))
        return remake, (), sorted(self._conditions) or None

    def __setstate__(self, conditions: list[Condition]) -> None:
        vars(self).update(vars(Family(self._points, self._flags, self._limits, conditions)))


class Orbits:
    """The classes of a family's members under its symmetries. Made by `Family.orbits`. Iterating gives one member of each.

    A symmetry is an affine map that permutes the points, and keeps the family's conditions on edges and on slopes.
    """

    def __init__(self, family: Family) -> None:
        self._family = family

    @property
    def symmetries(self) -> list[list[int]]:
        """For each symmetry, the image of each point. The identity comes first."""
        return self._family._native.symmetries()

    def count(self) -> int:
        """The exact number of classes."""
        return self._family._native.count_orbits(self._family._limits.resources())

    def plan(self) -> Plan:
        """What `count` would take."""
        return Plan(*self._family._native.plan(self._family._limits.resources(), "orbits"))

    def count_by_cells(self) -> dict[int, int]:
        """For each number of cells that occurs, rising, how many classes have it."""
        return dict(self._family._native.count_by_cells(self._family._limits.resources(), True))

    def __iter__(self) -> Iterator[Subdivision]:
        return streamed(self._family._native.orbits(self._family._limits.resources()))

    def __repr__(self) -> str:
        return f"<Orbits of {self._family!r}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Orbits, (self._family,)


def subdivisions(
    points: Table,
    *,
    all: bool = False,
    face_to_face: bool = False,
    triangulations: bool = False,
    full: bool = False,
    regular: bool = False,
    threads: int | None = None,
    memory: Size | None = None,
    time_limit: float | None = None,
) -> Family:
    """The bimonotone subdivisions of the points, T-junctions allowed, or what the flags choose instead.

    The flags and limits are the program's. `memory` is in bytes, or as in "4G", which like "4GB" and "4GiB" is
    4 × 2**30. `time_limit` is in seconds.
    """
    flags = dict(zip(FLAGS, map(bool, (all, face_to_face, triangulations, full, regular)), strict=True))
    return Family(as_configuration(points), flags, Limits(threads, memory, time_limit))


def flags_and_limits(settings: Settings) -> tuple[list[bool], Limits]:
    """Checks the keywords of `subdivisions`, and gives them as the library takes them."""
    model = subdivisions(grid(2, 2), **settings)
    return [model.flags[name] for name in FLAGS], model._limits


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
