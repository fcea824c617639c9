"""The program's counting paths against each other, and against the machine."""

import shutil
import tempfile
from pathlib import Path

from timing import PROGRAM, ROOT, compare, once, table

FULL = "--triangulations --full"


def count(job: str, threads: int) -> list[str]:
    return [PROGRAM, "count", *job.split(), "--threads", str(threads)]


def paths() -> None:
    """The tuned paths beside the general sweep, on one thread."""
    rows = []
    grids = ["8x8", "9x9", f"9x9 {FULL}", f"11x11 {FULL}", f"8x8 {FULL} --all", f"6x13 {FULL} --all"]
    parabola = str([[x, x * x] for x in range(28)]).replace(" ", "")
    for name, job in [*((f"`{job}`", job) for job in grids), ("28 points on a parabola", parabola)]:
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
