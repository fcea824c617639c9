"""Counts the share of bimonotone subdivisions on strips, estimates its decay, and draws docs/shares.svg.

Run `python3 bench/shares.py` after a release build, with matplotlib.
"""

import math
import re

from matplotlib import pyplot, rcParams
from timing import PROGRAM, ROOT, once, table

#: The rows of a strip, and its most columns.
STRIPS = {2: 200, 3: 160, 4: 48}
#: The exponent is extrapolated to 1/n = 0 by polynomials in 1/n of these degrees.
DEGREES = [2, 4]


def counts(rows: int, *flags: str) -> dict[int, int]:
    command = [
        PROGRAM,
        "table",
        "--rows",
        str(rows),
        "--cols",
        f"2..{STRIPS[rows]}",
        "--format",
        "b-file",
        *flags,
    ]
    return {int(n): int(count) for n, count in map(str.split, once(command).output.splitlines())}


def box_shares() -> dict[int, float]:
    """For 2x2xN, face to face, from the manual's table of counts."""
    text = (ROOT / "docs" / "boxes.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| 2\D2\D(\d) \| (\d+) \| (\d+) \|", text, re.MULTILINE)
    return {int(n): int(bimonotone) / int(every) for n, bimonotone, every in rows}


def exponent(shares: dict[int, float], n: int) -> float:
    """The a for which the share falls like n^-a, between n - 1 and n."""
    return math.log(shares[n - 1] / shares[n]) / math.log(n / (n - 1))


def limit(shares: dict[int, float], degree: int) -> float:
    last = max(shares)
    ns = [last - step * (last // 10) for step in range(degree + 1)]
    return sum(exponent(shares, n) * math.prod(n / (n - other) for other in ns if other != n) for n in ns)


def main() -> None:
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "shares"})
    figure, axes = pyplot.subplots(figsize=(6, 3.8), layout="constrained")
    rows = []
    for (height, last), dashes in zip(STRIPS.items(), ["-", "--", "-."], strict=True):
        bimonotone, every = counts(height), counts(height, "--all")
        shares = {n: bimonotone[n] / every[n] for n in every}
        axes.loglog(list(shares), list(shares.values()), dashes, label=f"{height} × n")
        limits = ", ".join(f"{limit(shares, degree):.2f}" for degree in DEGREES)
        rows.append([str(height), str(last), f"{shares[last]:.2g}", f"{exponent(shares, last):.2f}", limits])
    boxes = box_shares()
    axes.loglog(list(boxes), list(boxes.values()), "ko:", label="2 × 2 × n, face to face")
    axes.set(xlabel="n", ylabel="share of bimonotone subdivisions")
    axes.legend()
    figure.savefig(ROOT / "docs" / "shares.svg", metadata={"Date": None, "Creator": None})
    table(["rows", "last n", "share there", "exponent there", "extrapolated"], rows)


if __name__ == "__main__":
    main()
