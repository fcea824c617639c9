"""The Python package, alone and on Dask."""

import importlib.util
import sys

from timing import PROGRAM, compare, once, table

ON_WORKERS = """
import sys, time, bimonotone
from bimonotone import cluster
from distributed import Client, LocalCluster

settings = dict(n_workers=int(sys.argv[1]), threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
with LocalCluster(**settings) as workers, Client(workers) as client:
    start = time.perf_counter()
    count = cluster.count(bimonotone.subdivisions("13x13", triangulations=True, full=True), client)
    print(count, time.perf_counter() - start)
"""


def python() -> None:
    """A count from Python beside the program, and one on Dask workers of one thread each."""
    if not all(importlib.util.find_spec(name) for name in ("bimonotone", "distributed")):
        print("Install the package with its extra `cluster` to run this suite.")
        return
    script = "import bimonotone; print(bimonotone.subdivisions('10x10').count())"
    program, package = compare([PROGRAM, "count", "10x10"], [sys.executable, "-c", script])
    (first, one), (second, two) = (
        once([sys.executable, "-c", ON_WORKERS, str(n)]).output.split() for n in (1, 2)
    )
    if first != second:
        sys.exit(f"one worker and two disagree: {first} and {second}")
    tuned = "`13x13 --triangulations --full`"
    rows = [
        ["`10x10`", "the program", f"{program.seconds:.2f}"],
        ["`10x10`", "Python", f"{package.seconds:.2f}"],
        [tuned, "one Dask worker", f"{float(one):.1f}"],
        [tuned, "two Dask workers", f"{float(two):.1f}"],
    ]
    table(["count", "run by", "seconds"], rows)
