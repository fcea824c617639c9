import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import bimonotone as bm
import numpy as np
import pytest
from bimonotone import cluster
from distributed import Client, KilledWorker, LocalCluster

LOOPBACK = {
    "host": "127.0.0.1",
    "protocol": "tcp://",
    "dashboard_address": "127.0.0.1:0",
    "scheduler_port": 0,
}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """A scheduler, and two worker processes that nothing restarts, all on loopback."""
    with LocalCluster(n_workers=0, **LOOPBACK) as scheduler, Client(scheduler) as client:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        command += [
            "--dashboard-address",
            "127.0.0.1:0",
            "--local-directory",
            str(tmp_path_factory.mktemp("dask")),
        ]
        workers = {name: subprocess.Popen([*command, "--name", name]) for name in "ab"}
        try:
            client.wait_for_workers(2, timeout=120)
            yield client, workers
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()


def test_a_seed_gives_the_same_p_value_on_a_cluster(running):
    data = {"y": [0, 1, 2, 3, 4, 5, 6, 7, 8], "u": [6, 1, 4, 9, 5, 1, 2, 6, 3]}
    settings = {"replicates": 15, "seed": 3, "flip": "y", "weights": [1, 2, 1, 1, 1, 1, 3, 1, 1]}
    alone = bm.mtp2_test(data, **settings)
    assert cluster.mtp2_test(data, running[0], **settings) == alone and 1 / 16 < alone.pvalue < 1


def test_a_test_on_a_cluster_keeps_to_its_limits(running):
    data, limits = np.random.RandomState(1).normal(size=(12, 2)), {"threads": 1, "memory": "1G"}
    with pytest.warns(bm.Note, match="of 2000 replicates"):
        test = cluster.mtp2_test(data, running[0], 2000, seed=1, time_limit=8, **limits)
    assert test == cluster.mtp2_test(data, None, test.replicates, seed=1, **limits)


def test_tables_regular_counts_and_lists_spread(running):
    regular = bm.subdivisions(
        [[4, 0], [0, 4], [0, 0], [2, 1], [1, 2], [1, 1]], triangulations=True, all=True, regular=True
    )
    for client in [running[0], None]:
        with pytest.warns(bm.Note, match="left out"):
            table = cluster.table([3, 12], [3, 12], client, all=True, memory="50M")
        assert table == {
            (3, 3): 2224,
            (3, 12): bm.subdivisions("3x12", all=True).count(),
            (12, 3): table[3, 12],
            (12, 12): None,
        }
        for quick in [bm.subdivisions("2x300"), bm.subdivisions("3x4", regular=True)]:
            assert cluster.count(quick, client) == quick.count()
        assert list(cluster.members(regular, client)) == list(regular)
        assert cluster.count(regular, client, shards=5) == 16
        assert cluster.count(bm.subdivisions("3x4").including((4, 7)), client) == 7744
        assert list(cluster.members(regular.excluding((0, 3)), client)) == [
            m for m in regular if not m.has_edge(0, 3)
        ]
        assert list(cluster.members(regular, client, shards=7)) == list(regular)


def test_tasks_end_with_their_caller(running):
    client, _ = running
    with pytest.raises(bm.LimitError) as raised:
        cluster.count(bm.subdivisions("30x30"), client)
    # The exception is still held, as in a notebook.
    for _ in range(1200):
        if not client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)):
            return
        time.sleep(0.05)
    pytest.fail(f"tasks are left after: {raised.value}")


def test_tasks_keep_to_their_workers_memory():
    settings = {"n_workers": 1, "threads_per_worker": 2, "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(memory_limit="400MB", **settings, **LOOPBACK) as workers, Client(workers) as client:
        before = client.run(os.getpid)
        for memory in [None, "64GB"]:
            with pytest.warns(bm.Note, match="12x12 is left out.*memory_limit") as notes:
                table = cluster.table([3, 9, 12], None, client, diagonal=True, memory=memory)
            assert table == {(3, 3): 528, (9, 9): bm.subdivisions("9x9").count(), (12, 12): None}
            budget = float(re.search(r"budget is (\S+) MiB", str(notes[0].message))[1]) * 2**20
            assert 50e6 < budget < 400e6 / 2
        with pytest.raises(bm.LimitError, match=r"budget is 2\.0 MiB; raise"):
            cluster.count(bm.subdivisions("12x12", memory="2M"), client)
        with pytest.raises(bm.LimitError, match="more shards"):
            next(cluster.members(bm.subdivisions("4x4", memory="8M"), client, shards=1))
        assert client.run(os.getpid) == before


def test_a_table_keeps_its_other_cells_when_one_kills_its_workers(running, monkeypatch):
    client, _ = running
    submit = client.submit

    def die():
        raise KilledWorker("task", None, 3)

    def doomed(*task, **settings):
        future = submit(*task, **settings)
        if len(task[1].points) == 4:
            future.result = die
        return future

    monkeypatch.setattr(client, "submit", doomed)
    with pytest.warns(bm.Note, match="2x2 is left out.*died"):
        assert cluster.table([2], [2, 3], client) == {(2, 2): None, (2, 3): 12}


def test_a_list_takes_on_workers_that_come_late():
    family = bm.subdivisions("3x3")
    settings = {"n_workers": 0, "threads_per_worker": 4, "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**settings, **LOOPBACK) as workers, Client(workers) as client:
        members = cluster.members(family, client, shards=40)
        with ThreadPoolExecutor() as pool:
            first = pool.submit(next, members)
            while not client.futures and not first.done():
                time.sleep(0.005)
            workers.scale(1)
            listed = [first.result(timeout=300), *islice(members, 50)]
        assert len(client.futures) == 2 * 4
        assert [*listed, *members] == list(family)


def test_a_count_survives_a_killed_worker(running):
    client, workers = running
    family = bm.subdivisions(bm.grid(9, 9))
    victim = next(
        address for address, worker in client.scheduler_info()["workers"].items() if worker["name"] == "a"
    )
    with ThreadPoolExecutor() as pool:
        count = pool.submit(cluster.count, family, client)
        while not client.processing()[victim]:
            assert not count.done()
            time.sleep(0.005)
        workers["a"].kill()
        assert count.result(timeout=300) == family.count()
    assert len(client.nthreads()) == 1
