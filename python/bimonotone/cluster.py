"""Spreads counts, tables, lists and tests over the workers of a Dask cluster.

Each function takes a `distributed.Client`, and without one runs in this process. Dask repeats the task of a worker
that dies. One task is never split: the states of one residue must fit in one thread's share of a worker's memory.
After an error or Ctrl-C, the tasks that have not begun are cancelled, but Dask lets the running ones finish.
"""

from __future__ import annotations

import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import islice, takewhile
from operator import methodcaller
from typing import TYPE_CHECKING, Any, TypeVar, cast

from . import _fits, _native, _reports
from ._errors import InputError, LimitError, note
from ._families import Family, Method, Settings, subdivisions
from ._points import grid
from ._reports import Sizes, grid_sizes
from ._subdivisions import Subdivision
from ._tables import Table
from ._values import Limits, Size, natural, seed_from
from ._workers import run_task, run_within

if TYPE_CHECKING:
    from distributed import Client
    from typing_extensions import Unpack

__all__ = ["count", "members", "mtp2_test", "table"]

_Result = TypeVar("_Result")
#: Enough that a task's work outweighs Dask's cost for it.
_MEMBERS_IN_A_SHARD = 20_000
#: Tasks under way for each thread of the cluster: one that runs, and one that follows without a pause.
_TASKS_FOR_A_THREAD = 2
#: A thread's memory holds the shards of those tasks, a copy of one that is being sent, and the walk that lists them.
_SHARDS_IN_MEMORY = _TASKS_FOR_A_THREAD + 2
#: Seconds between looks for new workers. A batch system takes longer than that to start one.
_LOOK_EVERY = 1.0
#: Seconds in which a result that is ready can still be fetched, once the time is up.
_LEAST_WAIT = 0.01


def count(family: Family, client: Client | None = None, *, shards: int = 64) -> int:
    """The exact count: one task for each residue, or for a regular family, for each of `shards` shards.

    A count that needs no sweep, as for two rows, has no parts, and runs in this process.
    """
    if client is None:
        return family.count()
    if family._native.is_tested():
        return sum(_results(client, run_task, ((_count_shard, family, shard) for shard in _shards(shards))))
    if not family._native.is_swept():
        return family.count()
    moduli = family.moduli()
    residues = _results(client, run_task, ((Family.residue, family, modulus) for modulus in moduli))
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
    """As `bimonotone.table`, with one task for each grid. A grid that kills its workers is left out too."""
    if client is None:
        return _reports.table(rows, cols, diagonal=diagonal, method=method, **settings)
    sizes = grid_sizes(rows, cols, diagonal)
    tasks = [(subdivisions(grid(*size), **settings), method) for size in sizes]
    counts: dict[tuple[int, int], int | None] = {}
    for size, found in zip(
        sizes, _results(client, _count_within_reach, tasks, fetch=_unless_killed), strict=True
    ):
        if isinstance(found, str):
            note(f"{size[0]}x{size[1]} is left out: {found}")
        counts[size] = found if isinstance(found, int) else None
    return counts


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
        shards = min(
            Family(family.points, flags, family._limits, family._conditions).count() // _MEMBERS_IN_A_SHARD
            + 1,
            2**63,
        )
    lists = _results(
        client, run_task, ((_list_shard, family, shard) for shard in _shards(shards)), paced=True
    )
    return (Subdivision(family.points, line) for lines in lists for line in lines)


def mtp2_test(
    data: Table,
    client: Client | None = None,
    replicates: int = 199,
    *,
    seed: int | None = None,
    flip: str | None = None,
    threads: int | None = None,
    memory: Size | None = None,
    time_limit: float | None = None,
    **reading: Any,
) -> _fits.Mtp2Test:
    """As `bimonotone.mtp2_test`, with one task for each replicate. A seed gives the same p-value either way.

    `time_limit` is for the whole test, and `memory` for each task.
    """
    limits, start = Limits(threads, memory, time_limit), time.monotonic()
    if client is None:
        return _fits.mtp2_test(data, replicates, seed=seed, flip=flip, **asdict(limits), **reading)
    observations = _fits.observe(data, flip=flip, **reading)
    count, seed = natural(replicates, "replicates"), seed_from(seed)
    statistic = _native.Permutations(observations, count, seed).statistic(limits.resources())
    x, y, weights = map(list, zip(*observations.rows(), strict=True))
    letters = dict(zip(observations.names(), "xy", strict=True))
    test = _Test({"x": x, "y": y}, weights, flip and letters.get(flip, flip), count, seed, statistic, limits)

    def in_time(future: Any) -> bool | None:
        import distributed

        try:
            left = None if time_limit is None else max(start + time_limit - time.monotonic(), _LEAST_WAIT)
            return cast("bool", future.result(timeout=left))
        except distributed.TimeoutError:
            return None

    outcomes: list[bool] = []
    with closing(
        _results(client, test.reaches, ((index,) for index in range(count)), fetch=in_time)
    ) as results:
        outcomes.extend(map(bool, takewhile(lambda outcome: outcome is not None, results)))
    if not outcomes:
        raise LimitError(f"this needs more than the time limit of {time_limit} s; raise time_limit")
    if len(outcomes) < count:
        note(_native.Permutations.cut_short(len(outcomes), count))
    return _fits.Mtp2Test(statistic, _native.Permutations.p_value(outcomes), len(outcomes))


@dataclass(frozen=True)
class _Test:
    """What a worker needs for any one replicate."""

    columns: Table
    weights: list[str]
    flip: str | None
    replicates: int
    seed: int
    statistic: float
    limits: Limits

    def reaches(self, index: int) -> bool | None:
        observations = _fits.observe(self.columns, weights=self.weights, flip=self.flip)
        test = _native.Permutations(observations, self.replicates, self.seed)
        # The caller keeps the time.
        limits = replace(self.limits, time_limit=None)
        return run_within(limits, lambda own: test.reaches(own.resources(), index, self.statistic))


def _shards(number: int) -> Iterator[tuple[int, int]]:
    if number < 1:
        raise InputError(f"shards must be at least 1, not {number}")
    return ((index, number) for index in range(1, number + 1))


def _count_within_reach(family: Family, method: Method) -> int | str:
    # Dask would log an exception as a failure.
    try:
        return run_task(partial(Family.count, method=method), family)
    except LimitError as error:
        return str(error)


def _unless_killed(future: Any) -> int | str:
    from distributed import KilledWorker

    try:
        return cast("int | str", future.result())
    except KilledWorker:
        return "each worker that tried it died; if that was for lack of memory, lower `memory`"


def _count_shard(family: Family, shard: tuple[int, int]) -> int:
    return family.count(shard=shard)


def _list_shard(family: Family, shard: tuple[int, int]) -> list[str]:
    memory = family._limits.memory
    room = sys.maxsize if memory is None else _native.Resources.parse_size(str(memory)) // _SHARDS_IN_MEMORY
    lines = []
    for line in map(str, family.shard(*shard)):
        lines.append(line)
        if (room := room - sys.getsizeof(line)) < 0:
            raise LimitError(
                f"shard {shard[0]} of {shard[1]} does not fit in a task's memory; "
                "ask for more shards, or iterate over the family itself"
            )
    return lines


def _results(
    client: Client,
    function: Callable[..., _Result],
    tasks: Iterable[tuple[Any, ...]],
    *,
    paced: bool = False,
    fetch: Callable[[Any], _Result] = methodcaller("result"),
) -> Generator[_Result, None, None]:
    """The results in order. If `paced`, only as many tasks are under way as keep the present workers busy."""
    import distributed

    tasks = iter(tasks)
    waiting: deque[Any] = deque()
    try:
        while True:
            room = None
            if paced:
                threads = sum(client.nthreads().values())  # type: ignore[no-untyped-call]
                room = max(_TASKS_FOR_A_THREAD * max(threads, 1) - len(waiting), 0)
            for arguments in islice(tasks, room):
                waiting.append(client.submit(function, *arguments, pure=False))
            if not waiting:
                return
            if paced:
                try:
                    distributed.wait(waiting[0], timeout=_LOOK_EVERY)  # type: ignore[no-untyped-call]
                except distributed.TimeoutError:
                    continue
            yield fetch(waiting[0])
            # An error that `fetch` caught would keep the future alive.
            waiting.popleft().release()
    finally:
        # A traceback would keep the futures alive, and with them their tasks.
        for future in waiting:
            future.release()
