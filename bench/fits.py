"""Density fits of normal samples."""

import json
import random
import tempfile
from pathlib import Path

from timing import PROGRAM, best, table

JOBS = [
    ("log-concave", 1000, 0.5),
    ("log-concave", 10000, 0.5),
    ("mtp2", 100, 0.5),
    ("mtp2", 300, 0.5),
    ("mtp2", 300, 0.0),
    ("mtp2", 1000, 0.5),
]


def fits() -> None:
    """Fits of normal samples at the default tolerance."""
    rows = []
    for model, size, correlation in JOBS:
        source = random.Random(size)
        pairs = [(source.gauss(0, 1), source.gauss(0, 1)) for _ in range(size)]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "sample.csv"
            rest = (1 - correlation**2) ** 0.5
            path.write_text("".join(f"{a:.6f},{correlation * a + rest * b:.6f}\n" for a, b in pairs))
            run = best([PROGRAM, "fit", str(path), "--model", model, "--json"])
        fit = json.loads(run.output)
        outcome = [str(len(fit["cells"])), str(fit["rounds"]), f"`{fit['stop']}`"]
        rows.append([model, str(size), str(correlation), run.cost(), *outcome])
    table(["model", "points", "correlation", "cost", "cells", "rounds", "stop"], rows)
