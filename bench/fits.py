"""Density fits of normal samples."""

import json
import random
import tempfile
from pathlib import Path

from timing import PROGRAM, ROOT, best, once, table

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
    """The same fits by the program and by the installed R package, in turn. R's own start is not timed."""
    rows = []
    for model, size, tolerance in [JOBS[0], JOBS[4], JOBS[6]]:
        with tempfile.TemporaryDirectory() as folder:
            write_sample(path := Path(folder) / "sample.csv", size)
            call = f"fit_density(read.csv('{path}', header = FALSE), '{model}', tolerance = {tolerance})"
            script = f"library(bimonotone); s <- system.time(f <- {call}); cat(s[[3]], f$mean_log_likelihood)"
            commands = [
                [PROGRAM, "fit", str(path), "--model", model, "--tolerance", tolerance, "--json"],
                ["Rscript", "-e", script],
            ]
            own, other = zip(*([once(command) for command in commands] for _ in range(2)), strict=True)
        seconds, likelihood = min([float(word) for word in run.output.split()] for run in other)
        if abs(likelihood - json.loads(own[0].output)["mean_log_likelihood"]) > float(tolerance):
            raise SystemExit("R and the program disagree")
        least = min(run.seconds for run in own)
        rows.append([model, f"{size:,}", f"{least:.2f}", f"{seconds:.2f}", f"{seconds / least:.2f}"])
    table(["model", "rows", "seconds of the program", "seconds in R", "ratio"], rows)
