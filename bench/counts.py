"""The program's counting paths against each other, and against the machine."""

import json
import shutil
import tempfile
from pathlib import Path

from timing import PROGRAM, ROOT, best, compare, once, table

FULL = "--triangulations --full"


def count(job: str, threads: int) -> list[str]:
    return [PROGRAM, "count", *job.split(), "--threads", str(threads)]


def parabola(points: int, inside: int = 0) -> str:
    """Points in convex position, and some inside their hull."""
    inner = [[points // 2 + at, points * points // 2 - points * (at + 1) - at * at] for at in range(inside)]
    return json.dumps([[x, x * x] for x in range(points)] + inner, separators=(",", ":"))


def paths() -> None:
    """The tuned paths beside the general sweep, on one thread."""
    rows = []
    grids = ["8x8", "9x9", f"9x9 {FULL}", f"11x11 {FULL}", f"8x8 {FULL} --all", f"6x13 {FULL} --all"]
    jobs = {f"`{job}`": job for job in [*grids, "3x80", "4x30"]}
    jobs["28 points on a parabola"] = parabola(28)
    jobs["24 on a parabola and 3 inside, `--all`"] = f"{parabola(24, 3)} --all"
    for name, job in jobs.items():
        tuned, general = compare(count(job, 1), [*count(job, 1), "--method", "sweep"])
        rows.append([name, tuned.cost(), general.cost(), f"{general.seconds / tuned.seconds:.1f}"])
    table(["count", "tuned", "general sweep", "ratio"], rows)


def growth() -> None:
    """From one size to the next, and from one thread to two."""
    rows = []
    for flags, sizes in [
        ("", [10, 11]),
        ("--face-to-face", [11, 12]),
        (FULL, [13, 14]),
        (f"{FULL} --all", [8, 9]),
    ]:
        before = None
        for size in sizes:
            job = f"{size}x{size} {flags}".strip()
            one, two = compare(count(job, 1), count(job, 2))
            step = f"{two.seconds / before:.1f}" if before else ""
            rows.append([f"`{job}`", one.cost(), two.cost(), f"{one.seconds / two.seconds:.2f}", step])
            before = two.seconds
    table(["count", "one thread", "two threads", "gain", "growth"], rows)


def questions() -> None:
    """Strips, samples, counts by cells, orbits, regular counts and boxes, on all threads."""
    lines = [
        "count 3x200",
        "table --rows 3 --cols 2..200",
        "count 4x60",
        "count 4x41 --full",
        "sample 9x9 -n 100 --seed 1",
        "sample 10x10 -n 100 --seed 1",
        f"sample 8x8 {FULL} --all -n 100 --seed 1",
        "count 8x8 --by cells",
        f"count 6x6 {FULL} --all --orbits",
        f"count 5x5 {FULL} --all --regular",
        "count 3x3x3 --face-to-face",
        "count 2x2x40 --face-to-face",
    ]
    table(["command", "cost"], [[f"`{line}`", best([PROGRAM, *line.split()]).cost()] for line in lines])


def bandwidth() -> None:
    """The adding loop on blocks far larger than the caches, beside a plain addition and a copy."""
    if not shutil.which("rustc"):
        print("rustc is not installed.")
        return
    with tempfile.TemporaryDirectory() as folder:
        probe = str(Path(folder) / "bandwidth")
        once(
            [
                "rustc",
                "-O",
                "--edition",
                "2024",
                "-Ctarget-cpu=native",
                str(ROOT / "bench" / "bandwidth.rs"),
                "-o",
                probe,
            ]
        )
        table(
            ["loop", "GB/s, one thread", "GB/s, two threads"],
            [line.split("\t") for line in once([probe]).output.splitlines()],
        )
