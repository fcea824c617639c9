"""Walks by flips: their speed, and how soon they look like exact samples."""

import json
import math
import statistics

from counts import FULL
from timing import PROGRAM, best, once, table

TRIANGLE = ["[[0,0],[84,0],[0,7]]", "--lattice", "--all", "--regular"]
#: So many exact samples, and as many walks, each from the standard triangulation.
SAMPLES = 400
#: The steps of those walks, for each point.
LENGTHS = [10, 100, 1000, 10_000]


def mean_edge(cells: str, side: int) -> float:
    edges = {frozenset(pair) for a, b, c in json.loads(cells) for pair in [(a, b), (b, c), (c, a)]}
    return statistics.fmean(math.dist(*(divmod(end, side) for end in edge)) for edge in edges)


def with_error(lines: list[str], side: int) -> str:
    means = [mean_edge(line, side) for line in lines]
    return f"{statistics.fmean(means):.4f} ± {statistics.stdev(means) / len(means) ** 0.5:.4f}"


def walks() -> None:
    """The cost of long walks, and the mean length of an edge after short ones, with its standard error."""
    jobs = [
        ("100x100", ["100x100"], 10**8),
        ("1000x1000", ["1000x1000"], 10**8),
        ("the triangle of 344 points, `--all --regular`", TRIANGLE, 10**4),
    ]
    rows = []
    for name, points, steps in jobs:
        run = best([PROGRAM, "flips", *points, "--walk", "1", "--every", str(steps), "--seed", "1"])
        rows.append([name, f"{steps:,}", run.cost()])
    table(["points", "steps", "cost"], rows)
    rows = []
    for side, flags in [(10, []), (8, ["--all"])]:
        grid = [f"{side}x{side}", *flags]
        row = [f"`{' '.join(grid)}`"]
        for length in LENGTHS:
            walk = [PROGRAM, "flips", *grid, "--walk", "1", "--every", str(length * side**2), "--seed"]
            row.append(with_error([once([*walk, str(seed)]).output for seed in range(SAMPLES)], side))
        exact = once([PROGRAM, "sample", *grid, *FULL.split(), "-n", str(SAMPLES), "--seed", "1"])
        rows.append([*row, with_error(exact.output.splitlines(), side)])
    table(["grid", *(f"{length:,} steps a point" for length in LENGTHS), "exact samples"], rows)
