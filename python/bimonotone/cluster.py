"""Spreads counts, tables and lists over the workers of a Dask cluster.

Each function takes a `distributed.Client`, and without one runs in this process. Dask repeats the task of a worker
that dies. One task is never split: the states of one residue must fit on one worker. After an error or Ctrl-C, the
tasks that have not begun are cancelled, but Dask lets the running ones finish.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from ._errors import InputError
from ._families import Family, Method, Settings, Sizes, count_within_reach, grid_families, tabulated
from ._subdivisions import Subdivision

if TYPE_CHECKING:
    from distributed import Client
    from typing_extensions import Unpack

__all__ = ["count", "members", "table"]

_Result = TypeVar("_Result")
_MEMBERS_IN_A_SHARD = 20_000


def count(family: Family, client: Client | None = None, *, shards: int = 64) -> int:
    """The exact count: one task for each residue, or for a regular family, for each of `shards` shards.

    A count that needs no sweep, as for two rows, has no parts, and runs in this process.
    """
    if client is None:
        return family.count()
    task = family._on_one_thread()
    if family._native.is_tested():
        return sum(_results(client, _count_shard, ((task, shard) for shard in _shards(shards))))
    if not family._native.is_swept():
        return family.count()
    moduli = family.moduli()
    residues = _results(client, Family.residue, ((task, modulus) for modulus in moduli))
    return family.join_residues(dict(zip(moduli, residues, strict=True)))


def table(
    rows: Sizes,
    cols: Sizes | None = None,
    client: Client | None = None,
    *,
    diagonal: bool = False,
    method: Method = "auto",
    **settings: Unpack[Settings],
) -> dict[tuple[int, int], int | None]:
    """As `bimonotone.table`, with one task for each grid."""
    families = grid_families(rows, cols, diagonal, settings)
    tasks = ((family if client is None else family._on_one_thread(), method) for family in families.values())
    return tabulated(zip(families, _results(client, count_within_reach, tasks), strict=True))


def members(
    family: Family, client: Client | None = None, *, shards: int | None = None
) -> Iterator[Subdivision]:
    """The members in their usual order, with one task for each shard. A few shards at a time are held in memory.

    By default a shard has up to 20,000 members.
    """
    if client is None:
        return iter(family)
    if shards is None:
        flags = family.flags | ({"regular": False, "face_to_face": True} if family.flags["regular"] else {})
        shards = min(Family(family.points, flags, family._limits).count() // _MEMBERS_IN_A_SHARD + 1, 2**63)
    task, workers = family._on_one_thread(), sum(client.nthreads().values())  # type: ignore[no-untyped-call]
    lists = _results(
        client, _list_shard, ((task, shard) for shard in _shards(shards)), ahead=2 * max(workers, 1)
    )
    return (Subdivision(family.points, line) for lines in lists for line in lines)


def _shards(number: int) -> Iterator[tuple[int, int]]:
    if number < 1:
        raise InputError(f"shards must be at least 1, not {number}")
    return ((index, number) for index in range(1, number + 1))


def _count_shard(family: Family, shard: tuple[int, int]) -> int:
    return family.count(shard=shard)


def _list_shard(family: Family, shard: tuple[int, int]) -> list[str]:
    return [str(member) for member in family.shard(*shard)]


def _results(
    client: Client | None,
    function: Callable[..., _Result],
    tasks: Iterable[tuple[Any, ...]],
    ahead: int | None = None,
) -> Iterator[_Result]:
    """The results in order, with at most `ahead` tasks submitted beyond the one that is awaited."""
    if client is None:
        yield from (function(*arguments) for arguments in tasks)
        return
    waiting: deque[Any] = deque()
    try:
        for arguments in tasks:
            waiting.append(client.submit(function, *arguments, pure=False))
            if ahead is not None and len(waiting) > ahead:
                yield waiting[0].result()
                waiting.popleft()
        while waiting:
            yield waiting[0].result()
            waiting.popleft()
    finally:
        # A traceback would keep the futures alive, and with them their tasks.
        for future in waiting:
            future.release()
