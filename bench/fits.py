"""Density fits of normal samples."""

import json
import random
import tempfile
from pathlib import Path

from timing import PROGRAM, best, table

CORRELATION = 0.5
#: The model, the rows and the tolerance.
JOBS = [
    ("log-concave", 1000, "1e-6"),
    ("log-concave", 10_000, "1e-6"),
    ("log-concave", 100_000, "1e-4"),
    ("log-concave", 1_000_000, "1e-3"),
    ("mtp2", 100, "1e-6"),
    ("mtp2", 1000, "1e-6"),
    ("mtp2", 10_000, "1e-3"),
    ("mtp2", 100_000, "1e-3"),
    ("mtp2", 1_000_000, "1e-3"),
    ("mtp2", 1_000_000, "1e-2"),
]


def write_sample(path: Path, size: int) -> None:
    # Row by row, since a child's peak memory starts at its parent's.
    source, rest = random.Random(size), (1 - CORRELATION**2) ** 0.5
    with path.open("w") as file:
        for _ in range(size):
            x = source.gauss(0, 1)
            file.write(f"{x:.6f},{CORRELATION * x + source.gauss(0, rest):.6f}\n")


def fits() -> None:
    """Fits of normal samples."""
    rows = []
    for model, size, tolerance in JOBS:
        with tempfile.TemporaryDirectory() as folder:
            write_sample(path := Path(folder) / "sample.csv", size)
            run = best([PROGRAM, "fit", str(path), "--model", model, "--tolerance", tolerance, "--json"])
        fit = json.loads(run.output)
        rows.append([model, f"{size:,}", tolerance, run.cost(), f"{len(fit['cells']):,}", f"`{fit['stop']}`"])
    table(["model", "rows", "tolerance", "cost", "cells", "stop"], rows)
