"""Times whole processes side by side, checks that their answers agree, and prints Markdown tables.

Run `python3 bench/run.py` for every suite, or name some, as in `python3 bench/run.py paths peers`.
"""

import argparse
import subprocess
from collections.abc import Callable

import counts
import fits
import peers
import plans
import real
import walks
from timing import ROOT

import python

SUITES: dict[str, Callable[[], None]] = {
    "paths": counts.paths,
    "growth": counts.growth,
    "questions": counts.questions,
    "plans": plans.plans,
    "walks": walks.walks,
    "bandwidth": counts.bandwidth,
    "peers": peers.peers,
    "fits": fits.fits,
    "mixtures": fits.mixtures,
    "verdicts": real.verdicts,
    "large": real.large,
    "python": python.python,
    "r": fits.r,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument("--no-build", action="store_true", help="use the release build that is there")
    arguments = parser.parse_args()
    names: list[str] = arguments.suites or list(SUITES)
    if unknown := [name for name in names if name not in SUITES]:
        parser.error(f"no suite {unknown[0]!r}; choose from {', '.join(SUITES)}")
    if not arguments.no_build:
        subprocess.run(["cargo", "build", "--release", "--locked", "--quiet"], cwd=ROOT, check=True)
    for name in names:
        print(f"\n{SUITES[name].__doc__}\n", flush=True)
        SUITES[name]()


if __name__ == "__main__":
    main()
