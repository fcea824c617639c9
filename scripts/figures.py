"""Draws the figures of docs/sweep.md: `python3 scripts/figures.py`."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

Point = tuple[float, float]
#: Points in the order of the sweep.
Chain = list[Point]
#: A floor and a roof.
Cell = tuple[Chain, Chain]

DOCS = Path(__file__).parents[1] / "docs"
INK, BLUE, ORANGE, PALE, NEW = "#222", "#1f5fa8", "#c8570f", "#e4e8ee", "#fbdcc2"
#: Pixels to a unit, and round each panel.
SCALE, MARGIN = 44, 26


def place(point: Point) -> str:
    return f"{point[0] * SCALE:g} {-point[1] * SCALE:g}"


def line(points: Chain, colour: str = INK, width: float = 1, fill: str = "none", dashes: str = "none") -> str:
    path = "L".join(map(place, points))
    return f'<path d="M{path}" stroke="{colour}" stroke-width="{width}" fill="{fill}" stroke-dasharray="{dashes}"/>'


def dot(point: Point, radius: float = 2.5, colour: str = INK) -> str:
    return f'<circle transform="translate({place(point)})" r="{radius}" fill="{colour}"/>'


def text(point: Point, words: str, colour: str = INK) -> str:
    return f'<text transform="translate({place(point)})" y="4" fill="{colour}">{words}</text>'


def filled(cell: Cell, fill: str) -> str:
    return line(cell[0] + cell[1][::-1], fill=fill)


def save(name: str, size: Point, panels: list[list[str]]) -> None:
    width, height = (side * SCALE + 2 * MARGIN for side in size)
    groups = [
        f'<g transform="translate({at * width + MARGIN:g} {height - MARGIN - 8:g})">\n'
        + "\n".join(shapes)
        + "\n</g>"
        for at, shapes in enumerate(panels)
    ]
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{len(panels) * width:g}" height="{height:g}" '
        'font-family="DejaVu Sans, sans-serif" font-size="13" text-anchor="middle" stroke-linejoin="round">'
    )
    (DOCS / name).write_text(
        "\n".join([head, '<rect width="100%" height="100%" fill="white"/>', *groups, "</svg>\n"])
    )


def laid(chain: Chain, cells: list[Cell]) -> Iterator[tuple[Cell, Chain]]:
    """Each cell with the chain after it, always taking the first that the chain can carry."""
    while ready := [cell for cell in cells if set(pairwise(cell[0])) <= set(pairwise(chain))]:
        floor, roof = cell = min(ready)
        chain = chain[: chain.index(floor[0])] + roof + chain[chain.index(floor[-1]) + 1 :]
        yield cell, chain


def laying() -> None:
    cells: list[Cell] = [
        ([(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1)]),
        ([(1, 0), (2, 0), (2, 1)], [(1, 0), (1, 1), (2, 1)]),
        ([(0, 0), (1, 1), (2, 2)], [(0, 0), (0, 1), (1, 2), (2, 2)]),
        ([(1, 1), (2, 1), (2, 2)], [(1, 1), (2, 2)]),
        ([(0, 1), (1, 2)], [(0, 1), (0, 2), (1, 2)]),
    ]
    lowest: Chain = [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2)]
    grid = [dot((x, y)) for x in range(3) for y in range(3)]
    panels, done = [[line(lowest, BLUE, 3), *grid, text((1, -0.5), "start")]], list[str]()
    for step, (cell, chain) in enumerate(laid(lowest, cells), 1):
        mark = dot(cell[0][0], 5.5, ORANGE)
        panels.append(
            [*done, filled(cell, NEW), line(chain, BLUE, 3), *grid, mark, text((1, -0.5), str(step))]
        )
        done.append(filled(cell, PALE))
    save("laying.svg", (2, 2), panels)


def cell_parts() -> None:
    floor: Chain = [(0, 0.7), (1.6, 0), (3.6, 0.2), (5, 1.3)]
    roof: Chain = [floor[0], (1, 2), (3.2, 2.4), floor[-1]]
    shapes = [filled((floor, roof), PALE), line([floor[0], floor[-1]], dashes="5 4")]
    shapes += [line(floor, BLUE, 3), line(roof, ORANGE, 3), *map(dot, floor + roof)]
    shapes += [text((2.7, -0.25), "floor", BLUE), text((2, 2.5), "roof", ORANGE), text((2.4, 1.25), "chord")]
    save("cell.svg", (5, 2.7), [[*shapes, text((-0.3, 0.7), "s"), text((5.3, 1.3), "t")]])


def square() -> None:
    points: dict[str, Point] = {"a": (0, 0), "b": (0, 1.5), "c": (1.5, 0), "d": (1.5, 1.5)}
    labels = [dot(at) + text((at[0] * 1.32 - 0.24, at[1]), name) for name, at in points.items()]
    chains = ["acd", "ad", "abcd", "abd"]
    panels = [
        [line([points[name] for name in chain], BLUE, 3), *labels, text((0.75, -0.5), chain)]
        for chain in chains
    ]
    save("square.svg", (1.5, 1.5), panels)


if __name__ == "__main__":
    laying()
    cell_parts()
    square()
