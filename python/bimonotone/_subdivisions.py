"""Single subdivisions: checks, certificates, tents and sheets."""

from __future__ import annotations

import json
import operator
from collections.abc import Callable, Iterable, Iterator
from collections.abc import Set as AbstractSet
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal, SupportsFloat, SupportsIndex, TypeAlias, TypeVar

from . import _native
from ._errors import InputError
from ._points import Configuration, Picture, as_configuration, configuration_of
from ._tables import Mark, Numbers, Table, Weight, numbers, read
from ._values import Exact, Limits, Path, exact, natural, source, text

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_Item = TypeVar("_Item")
#: Cycles of indices, sets of indices, or text in the notation of JSON, TOPCOM or polymake.
Cells: TypeAlias = Iterable[Iterable[int]] | str


@dataclass(frozen=True)
class Regularity:
    """Whether a subdivision is regular, with one certificate that was verified exactly. True if it is.

    `heights` are integers whose tent has exactly these cells. `t_junction` is a corner inside another cell's side.
    `farkas` has a vector for some inner corners; moving them so shortens no edge, and lengthens one.
    """

    heights: list[int] | None
    t_junction: int | None
    farkas: dict[int, tuple[Exact, Exact]] | None

    def __bool__(self) -> bool:
        return self.heights is not None


@dataclass(frozen=True)
class Cone:
    """The heights that give a subdivision, with each point that is no corner strictly under their tent.

    Each row of `inequalities` has a positive product with them, and each row of `equations` has 0.
    """

    inequalities: list[list[int]]
    equations: list[list[int]]


def edge(i: SupportsIndex, j: SupportsIndex) -> tuple[int, int]:
    return natural(i, "a point's index"), natural(j, "a point's index")


class Subdivision:
    """A subdivision of a hull into convex cells. Iterating gives the cells, and `str` gives them as JSON.

    `Subdivision(points, cells)` raises `InputError` unless the cells are one; `check` reports instead.
    """

    _native: _native.Subdivision

    def __init__(self, points: Table, cells: Cells) -> None:
        result = check(points, cells)
        if result.subdivision is None:
            raise InputError(f"not a subdivision: {result.message}")
        self._native = result.subdivision._native

    @property
    def points(self) -> Configuration:
        """The points that the cells index."""
        return Configuration(self._native.configuration())

    @property
    def cells(self) -> list[list[int]]:
        """Each cell's corners, counter-clockwise from the smallest index. The cells are sorted."""
        return self._native.cells()

    @property
    def falling_side(self) -> tuple[int, int] | None:
        """A side with a negative slope."""
        return self._native.falling_side()

    @property
    def t_junctions(self) -> list[int]:
        """The corners that lie inside a side of another cell."""
        return self._native.t_junctions()

    @property
    def unused_points(self) -> list[int]:
        """The points that are no corner."""
        return self._native.unused_points()

    @property
    def is_bimonotone(self) -> bool:
        """Whether no side falls."""
        return self.falling_side is None

    @property
    def is_face_to_face(self) -> bool:
        """Whether there is no T-junction."""
        return not self.t_junctions

    @property
    def is_triangulation(self) -> bool:
        """Whether it is face to face and every cell is a triangle."""
        return self._native.is_triangulation()

    @property
    def is_full(self) -> bool:
        """Whether every point is a corner."""
        return not self.unused_points

    @property
    def gkz(self) -> list[Exact] | None:
        """For a triangulation: for each point, twice the area of the triangles that have it as a corner."""
        sums = self._native.gkz()
        return None if sums is None else [exact(text) for text in sums]

    def has_edge(self, i: SupportsIndex, j: SupportsIndex) -> bool:
        """Whether the segment between two points lies wholly on sides of cells."""
        return self._native.has_edge(edge(i, j))

    def cone(self, *, lower: bool = False) -> Cone:
        """The secondary cone, if it is face to face. With `lower`, that of the lower hull, as CYTools takes it."""
        return Cone(
            *([[int(exact(text)) for text in row] for row in rows] for rows in self._native.cone(lower))
        )

    def regularity(self, *, time_limit: float | None = None) -> Regularity:
        """Decides whether some tent induces exactly these cells."""
        heights, junction, farkas = self._native.regularity(Limits(time_limit=time_limit).resources())
        return Regularity(
            None if heights is None else [int(exact(height)) for height in heights],
            junction,
            None if farkas is None else {point: (exact(x), exact(y)) for point, (x, y) in farkas},
        )

    def flips_to_standard(self) -> Iterator[Subdivision]:
        """The way, flip by flip, from a bimonotone full triangulation of a grid to the standard one."""
        return streamed(self._native.flips_to_standard())

    def to_text(self, format: Literal["json", "topcom", "polymake"] = "json") -> str:
        """The cells in the program's notation or a peer's."""
        return self._native.text(format)

    def draw(self, *, labels: bool = False) -> Picture:
        """Falling sides are dashed, T-junctions are diamonds, and unused points are hollow."""
        return draw([self], labels=labels)

    def __iter__(self) -> Iterator[list[int]]:
        return iter(self.cells)

    def __getitem__(self, index: SupportsIndex) -> list[int]:
        return self.cells[index]

    def __len__(self) -> int:
        return len(self.cells)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Subdivision) and str(self) == str(other) and self.points == other.points

    def __hash__(self) -> int:
        return hash(str(self))

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return f"<Subdivision {self}>"

    def _repr_svg_(self) -> str:
        return self.draw()._repr_svg_()

    def __reduce__(self) -> tuple[Any, ...]:
        return Subdivision, (self.points, str(self))


def triangle_array(triangulations: Iterable[Subdivision]) -> NDArray[np.int64]:
    """The corners of some triangulations, in the shape (triangulations, triangles, 3). Full ones always have that shape."""
    import numpy as np

    members = [member.cells for member in triangulations]
    if (
        any(len(cell) != 3 for cells in members for cell in cells)
        or len({len(cells) for cells in members}) > 1
    ):
        raise InputError(
            "an array needs triangulations with equally many triangles; use triangulations=True and full=True"
        )
    return np.array(members, dtype=np.int64).reshape(len(members), len(members[0]) if members else 0, 3)


def wrapped(native: _native.Subdivision) -> Subdivision:
    subdivision = Subdivision.__new__(Subdivision)
    subdivision._native = native
    return subdivision


def batches(take: Callable[[int], list[_Item]], most: int = 2**64) -> Iterator[_Item]:
    size = 1
    while most and (batch := take(min(size, most))):
        yield from batch
        size, most = min(4 * size, 1024), most - len(batch)


def streamed(stream: _native.Stream, most: int = 2**64) -> Iterator[Subdivision]:
    yield from map(wrapped, batches(stream.take, most))


@dataclass(frozen=True)
class Check:
    """What some cells are, or why they are no subdivision. True if they are one.

    If not, `fault` is "overlap", "gap", "not_convex", "no_area" or "index_out_of_range", `cells_at_fault` are
    positions in the input, from 0, and `message` says it in words.
    """

    subdivision: Subdivision | None
    fault: str | None = None
    cells_at_fault: tuple[int, ...] = ()
    message: str | None = None

    def __bool__(self) -> bool:
        return self.subdivision is not None


def check(points: Table, cells: Cells) -> Check:
    """Checks cells. A list is a cycle in either direction; if all cells are sets, each stands for its hull."""
    if not isinstance(cells, str):
        given = list(cells)
        cells = json.dumps([[operator.index(index) for index in cell] for cell in given])
        if given and all(isinstance(cell, AbstractSet) for cell in given):
            cells = cells.translate(str.maketrans("[]", "{}"))
    checks = _checks(points, cells, is_contents=True)
    if len(checks) != 1:
        raise InputError(f"expected one subdivision, but the text has {len(checks)}; check_file takes many")
    return checks[0]


def check_file(points: Table, path: Path) -> list[Check]:
    """Checks each entry in a file of subdivisions that this program, TOPCOM or polymake wrote."""
    return _checks(points, source(path), is_contents=False)


def read_subdivisions(points: Table, path: Path) -> list[Subdivision]:
    """As `check_file`, but raises `InputError` unless each entry is a subdivision."""
    found = []
    for number, entry in enumerate(check_file(points, path), 1):
        if entry.subdivision is None:
            raise InputError(f"entry {number} is not a subdivision: {entry.message}")
        found.append(entry.subdivision)
    return found


def _checks(points: Table, cells: str, is_contents: bool) -> list[Check]:
    return [
        Check(None, fault[0], tuple(fault[1]), fault[2]) if fault else Check(native and wrapped(native))
        for native, fault in as_configuration(points)._native.check(cells, is_contents)
    ]


def draw(
    subdivisions: Subdivision | Iterable[Subdivision], *, labels: bool = False, per_row: int | None = None
) -> Picture:
    """A sheet of subdivisions of the same points."""
    # A sheet holds far fewer; this only keeps an endless iterator from filling the memory first.
    panels = [subdivisions] if isinstance(subdivisions, Subdivision) else list(islice(subdivisions, 10_000))
    if not panels or not all(isinstance(panel, Subdivision) for panel in panels):
        raise InputError("expected some subdivisions; points, tents and fits have a draw method of their own")
    native = panels[0].points._native.draw(
        [panel._native for panel in panels], labels, natural(per_row or 0, "per_row")
    )
    return Picture(native, partial(draw, panels, labels=labels, per_row=per_row))


@dataclass(frozen=True)
class TropicalCurve:
    """Where two or more of the terms h + x·X + y·Y are greatest, for the poles of height h over (x, y).

    Vertex k belongs to cell k. An edge is its two vertices and its weight, which is the lattice length of its side. A
    ray is its vertex, its direction in coprime integers, and its weight.
    """

    vertices: list[tuple[Exact, Exact]]
    edges: list[tuple[int, int, Exact]]
    rays: list[tuple[int, tuple[int, int], Exact]]


class Tent:
    """The least concave function that reaches a height over each point. Made by `tent`."""

    def __init__(self, native: _native.Tent) -> None:
        self._native = native

    @property
    def subdivision(self) -> Subdivision:
        """The pieces on which it is linear."""
        return wrapped(self._native.subdivision())

    @property
    def heights(self) -> list[Exact]:
        """The height of each pole, negated if the tent was made with `lower`."""
        return [exact(height) for height in self._native.heights()]

    @property
    def violation(self) -> tuple[int, int] | None:
        """Two points p and q with f(p) + f(q) > f(min(p, q)) + f(max(p, q))."""
        return self._native.violation()

    @property
    def is_supermodular(self) -> bool:
        """Whether there is no such pair, which is so exactly when the subdivision is bimonotone."""
        return self.violation is None

    @property
    def curve(self) -> TropicalCurve:
        """The tropical curve that is dual to `subdivision`."""
        curve = json.loads(self._native.curve())
        return TropicalCurve(
            [(exact(x), exact(y)) for x, y in curve["vertices"]],
            [(edge["ends"][0], edge["ends"][1], exact(edge["weight"])) for edge in curve["edges"]],
            [
                (ray["vertex"], (int(ray["direction"][0]), int(ray["direction"][1])), exact(ray["weight"]))
                for ray in curve["rays"]
            ],
        )

    def draw_curve(self) -> Picture:
        """A picture of `curve`."""
        return Picture(self._native.draw_curve(), self.draw_curve)

    def __call__(self, x: SupportsFloat | str, y: SupportsFloat | str) -> Exact | None:
        """The exact value, or None outside the hull."""
        value = self._native.evaluate(text(x), text(y))
        return None if value is None else exact(value)

    def draw(self, *, labels: bool = False) -> Picture:
        """The tent and its poles in three dimensions."""
        return Picture(self._native.draw(labels), partial(self.draw, labels=labels))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tent) and (self.subdivision, self.heights) == (
            other.subdivision,
            other.heights,
        )

    def __hash__(self) -> int:
        return hash(self.subdivision)

    def __repr__(self) -> str:
        return f"<Tent with the cells {self.subdivision}>"

    def _repr_svg_(self) -> str:
        return self.draw()._repr_svg_()

    def __reduce__(self) -> tuple[Any, ...]:
        return tent, (self.subdivision.points, self._native.heights())


def tent(
    points: Table,
    heights: Numbers,
    *,
    lower: bool = False,
    columns: Iterable[Any] | None = None,
    decimal: Mark | None = None,
    header: bool = False,
    sheet: str | None = None,
    keep_rows: bool = False,
    skip_lines: int = 0,
    skip_footer: int = 0,
    homogeneous: Weight | None = None,
) -> Tent:
    """The tent with one height for each point; `heights` may also name a column of `points`, or a file.

    With `lower`, TOPCOM's and polymake's convention, it is the tent of the negated heights. The other settings are
    those of `points`.
    """
    data = read(
        points,
        columns,
        heights,
        decimal=decimal,
        header=header,
        sheet=sheet,
        keep_rows=keep_rows,
        skip_lines=skip_lines,
        skip_footer=skip_footer,
        homogeneous=homogeneous,
    )
    values = numbers(heights, points, "heights")
    return Tent(_native.Tent(configuration_of(data)._native, data, values, lower))
