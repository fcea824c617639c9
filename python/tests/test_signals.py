import math
import os
import signal
import subprocess
import sys
import time

import bimonotone as bm
import psutil
import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends signals")

CORNERS = 400
CATALAN = math.comb(2 * (CORNERS - 2), CORNERS - 2) // (CORNERS - 1)
COUNT = """
import signal, sys, bimonotone
signal.signal(signal.{name}, {handler})
polygon = [(x, x * x) for x in range({corners})]
print(bimonotone.subdivisions(polygon, triangulations=True, threads=1).count(checkpoint=sys.argv[1]))
"""
#: Processor time in which the count gets some rows of its table done, but far from all. Load does not change that.
HEAD_START = 0.25


def signalled(folder, name, handler):
    """Sends a signal to a count that is under way, and gives its status and output."""
    script = COUNT.format(name=name, handler=handler, corners=CORNERS)
    with psutil.Popen([sys.executable, "-c", script, folder], stdout=subprocess.PIPE, text=True) as child:

        def wait_until(condition):
            while not condition():
                assert child.poll() is None
                time.sleep(0.002)

        wait_until((folder / "progress.ckpt").exists)
        start = child.cpu_times().user
        wait_until(lambda: child.cpu_times().user > start + HEAD_START)
        child.send_signal(getattr(signal, name))
        return child.wait(), child.stdout.read()


def test_a_count_saves_before_a_signal_ends_the_process(tmp_path):
    for name in ["SIGHUP", "SIGUSR1", "SIGTERM"]:
        assert signalled(tmp_path / name, name, "signal.SIG_DFL") == (-getattr(signal, name), "")
        assert (tmp_path / name / "pockets.ckpt").exists()
    family = bm.subdivisions([(x, x * x) for x in range(CORNERS)], triangulations=True)
    with pytest.warns(bm.Note, match="resuming"):
        assert family.count(checkpoint=tmp_path / "SIGTERM") == CATALAN
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_the_callers_choice_for_a_signal_stands(tmp_path):
    assert signalled(tmp_path / "nohup", "SIGHUP", "signal.SIG_IGN") == (0, f"{CATALAN}\n")
    assert signalled(tmp_path / "own", "SIGTERM", "lambda *_: sys.exit(7)") == (7, "")
    assert (tmp_path / "own" / "pockets.ckpt").exists()
