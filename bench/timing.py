"""Runs a process and measures its wall time and peak memory."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = str(Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release" / "bimonotone")
#: In seconds.
LONG_RUN = 3
#: A run that spends more than this share of its time in the kernel has waited for a virtual machine's host.
WAITING = 0.3


@dataclass
class Run:
    output: str
    seconds: float
    peak_bytes: int
    system_seconds: float

    def cost(self) -> str:
        return f"{self.seconds:.3g} s, {self.peak_bytes / 1e6:.0f} MB"


def once(command: list[str], stdin: str = "") -> Run:
    start = time.perf_counter()
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdin and process.stdout
        process.stdin.write(stdin)
        process.stdin.close()
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    # A fit that stops early has status 3, and still a result.
    if process.returncode != 0 and not (process.returncode == 3 and output):
        sys.exit(f"{' '.join(command)} ended with status {process.returncode}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Run(output.strip(), time.perf_counter() - start, usage.ru_maxrss * unit, usage.ru_stime)


def best(command: list[str], stdin: str = "") -> Run:
    """The fastest of three runs. A long one is repeated only if it waited for fresh memory."""
    runs = [once(command, stdin)]
    while len(runs) < 3 and (
        runs[-1].seconds < LONG_RUN or runs[-1].system_seconds > WAITING * runs[-1].seconds
    ):
        runs.append(once(command, stdin))
    return min(runs, key=lambda run: run.seconds)


def compare(*commands: list[str], stdin: str = "") -> list[Run]:
    """Times commands that must all print the same."""
    runs = [best(command, stdin) for command in commands]
    if len({run.output for run in runs}) != 1:
        sys.exit(
            f"the answers differ: {[(command, run.output) for command, run in zip(commands, runs, strict=True)]}"
        )
    return runs


def table(header: list[str], rows: list[list[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(row)} |", flush=True)
