"""Density fits of normal samples."""

import json
import random
import tempfile
from pathlib import Path

from timing import PROGRAM, ROOT, best, table

CORRELATION = 0.5
CLUSTERS_APART = 3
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


def write_sample(path: Path, size: int, apart: float = 0) -> None:
    """Two rows in five are moved to the right by `apart`."""
    # Row by row, since a child's peak memory starts at its parent's.
    source, rest = random.Random(size), (1 - CORRELATION**2) ** 0.5
    with path.open("w") as file:
        for row in range(size):
            x = source.gauss(0, 1)
            file.write(f"{x + apart * (row % 5 < 2):.6f},{CORRELATION * x + source.gauss(0, rest):.6f}\n")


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


def mixtures() -> None:
    """One variable, and mixtures of two components."""
    with tempfile.TemporaryDirectory() as folder:
        million, clusters = Path(folder) / "million.csv", Path(folder) / "clusters.csv"
        write_sample(million, 1_000_000)
        write_sample(clusters, 10_000, CLUSTERS_APART)
        geyser, two = str(ROOT / "docs" / "faithful.csv"), ["--components", "2", "--model"]
        jobs = {
            "a million normal values": [str(million), "--columns", "1"],
            "the geyser, two log-concave components": [geyser, *two, "log-concave"],
            "the geyser, two MTP2 components": [geyser, *two, "mtp2"],
            "10,000 rows in two clusters, log-concave": [str(clusters), *two, "log-concave"],
        }
        runs = {name: best([PROGRAM, "fit", *job, "--json"]) for name, job in jobs.items()}
    rows = []
    for name, run in runs.items():
        fit = json.loads(run.output)
        rows.append(
            [name, run.cost(), f"{fit['mean_log_likelihood']:.4f}", str(fit["rounds"]), f"`{fit['stop']}`"]
        )
    table(["fit", "cost", "mean log-likelihood", "rounds", "stop"], rows)


def r() -> None:
    """The same fits by the program and by the installed R package, with the start of R."""
    rows = []
    for model, size, tolerance in [JOBS[0], JOBS[6]]:
        with tempfile.TemporaryDirectory() as folder:
            write_sample(path := Path(folder) / "sample.csv", size)
            own = best([PROGRAM, "fit", str(path), "--model", model, "--tolerance", tolerance, "--json"])
            call = f"bimonotone::fit_density(read.csv('{path}', header = FALSE), '{model}', tolerance = {tolerance})"
            other = best(["Rscript", "-e", f"cat(sprintf('%.12f', {call}$mean_log_likelihood))"])
        if abs(float(other.output) - json.loads(own.output)["mean_log_likelihood"]) > float(tolerance):
            raise SystemExit("R and the program disagree")
        rows.append([model, f"{size:,}", own.cost(), other.cost(), f"{other.seconds / own.seconds:.2f}"])
    table(["model", "rows", "the program", "R", "ratio"], rows)
