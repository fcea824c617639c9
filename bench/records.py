"""Counts a grid, confirms the count, and prints a row for docs/records.tsv.

Example: `python3 bench/records.py 11x11 --face-to-face >> docs/records.tsv`
"""

import json
import sys
import tempfile

from timing import PROGRAM, once


def main() -> None:
    job = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        # The checkpoint keeps the finished residues, so the second run only has to confirm them.
        command = [PROGRAM, "count", *job, "--checkpoint", folder, "--checkpoint-every", "1e9"]
        run = once(command)
        second = json.loads(once([*command, "--verify", "--json"]).output)["verification"]
    confirmed = f"{second['route']} (independence {second['independence']})"
    print(f"bimonotone count {' '.join(job)}\t{run.output}\t{confirmed}")


if __name__ == "__main__":
    main()
