"""Other programs that count full triangulations."""

import importlib.util
import json
import shutil
import sys

from timing import PROGRAM, ROOT, compare, table

COUNT = [PROGRAM, "count", "--triangulations", "--full", "--all"]
# polymake ignores any gentler signal while it counts.
LIMITED = ["timeout", "--signal=KILL", "900"] if shutil.which("timeout") else []


def row(job: str, peer: str, ours: list[str], theirs: list[str], stdin: str = "") -> list[str]:
    us, them = compare(ours, [*LIMITED, *theirs], stdin=stdin)
    return [job, us.cost(), peer, them.cost(), f"{them.seconds / us.seconds:.0f}"]


def with_symmetries(height: int, width: int) -> str:
    """A grid as TOPCOM reads it, with mirrors that generate its symmetries."""
    points = [(x, y) for y in range(height) for x in range(width)]
    images = [[(width - 1 - x, y) for x, y in points], [(x, height - 1 - y) for x, y in points]]
    images += [[(y, x) for x, y in points]] if height == width else []
    mirrors = [[points.index(point) for point in image] for image in images]
    return f"{json.dumps([[x, y, 1] for x, y in points])} {json.dumps(mirrors)}"


def peers() -> None:
    """Full triangulations, beside those of unitri, polymake and TOPCOM that are installed."""
    rows = []
    for height, width in [(8, 8), (6, 13), (5, 31)] if importlib.util.find_spec("unitri") else []:
        corners = [(0, 0), (width - 1, 0), (width - 1, height - 1), (0, height - 1)]
        script = f"import unitri; print(unitri.count_triangulations({corners}))"
        rows.append(
            row(f"{height}x{width}", "unitri", [*COUNT, f"{height}x{width}"], [sys.executable, "-c", script])
        )
    if shutil.which("polymake"):
        path = ROOT / "crates" / "bimonotone" / "tests" / "data" / "points-28.txt"
        matrix = [[1, *map(int, line.split())] for line in path.read_text().splitlines()]
        script = f"print n_fine_triangulations(new Matrix({matrix}));"
        rows.append(row("28 random points", "polymake", [*COUNT, str(path)], ["polymake", script]))
    topcom = shutil.which("topcom-points2nfinetriangs") or shutil.which("points2nfinetriangs")
    for height, width, flags in [(4, 4, []), (4, 5, []), (4, 4, ["--regular"])] if topcom else []:
        job = f"{height}x{width}, {'regular ' if flags else ''}orbits"
        ours = [*COUNT, "--orbits", *flags, "-"]
        rows.append(row(job, "TOPCOM", ours, [str(topcom), *flags], with_symmetries(height, width)))
    table(["input", "bimonotone", "peer", "peer's cost", "ratio"], rows)
