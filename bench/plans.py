"""Holds `count --plan` against the counts that it foretells."""

import json

from counts import FULL, parabola
from timing import PROGRAM, once, table


def ring(points: int, inside: int) -> str:
    """Points on a parabola, and some spread over the inside of their hull."""
    xs = [(at + 1) * points // (inside + 1) for at in range(inside)]
    inner = [[x, x * x + x * (points - 1 - x) * (3 + 7 * at % 11) // 17] for at, x in enumerate(xs)]
    return json.dumps(json.loads(parabola(points)) + inner, separators=(",", ":"))


JOBS = [
    "10x10",
    "9x11",
    "9x9 --full",
    "11x11 --face-to-face",
    "12x12 --face-to-face --full",
    "11x11 --triangulations",
    "13x13 --triangulations --full",
    "6x8 --all",
    "5x16 --all",
    "7x8 --face-to-face --all",
    "8x8 --face-to-face --full --all",
    "8x8 --triangulations --all",
    "5x9 --full --all",
    f"8x10 {FULL} --all",
    f"6x20 {FULL} --all",
    f"5x45 {FULL} --all",
    f"4x100 {FULL} --all",
    "3x260",
    "3x180 --all",
    "4x80",
    "5x40 --face-to-face",
    "6x22",
    "8x9 --by cells",
    "3x90 --by cells",
    "10x10 --with-edge 0,11",
    "9x10 --without-edge 0,22",
    "9x11 --method sweep",
    "4x5 --regular --full",
    "2x2x70 --face-to-face",
    f"{parabola(500)} --all",
    f"{ring(50, 10)} --all",
]


def plans() -> None:
    """Each plan beside its count, and whether the count runs in `least_bytes`."""
    rows = []
    for job in JOBS:
        command = [PROGRAM, "count", *job.split()]
        plan = json.loads(once([*command, "--plan", "--json"]).output)
        # A virtual machine may have to fetch the memory for the first run from its host.
        run = min(once(command), once(command), key=lambda run: run.seconds)
        if once([*command, "--memory", str(plan["least_bytes"])]).output != run.output:
            raise SystemExit(f"{job} gives another count in its least memory")
        points, _, flags = job.partition(" ")
        name = (
            f"`{job}`" if points[0] != "[" else f"{len(json.loads(points))} points near a parabola, `{flags}`"
        )
        ratios = [f"{plan['seconds'] / run.seconds:.2f}", f"{plan['bytes'] / run.peak_bytes:.2f}"]
        rows.append([name, plan["engine"], run.cost(), *ratios, f"{plan['least_bytes'] / 1e6:.0f} MB"])
    table(["count", "engine", "cost", "planned time / time", "planned memory / memory", "least"], rows)
