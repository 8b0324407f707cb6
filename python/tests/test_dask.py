import os
import signal
from functools import partial

import numpy as np
import pytest
import tourbound
from dask.distributed import Client, LocalCluster, as_completed

INSTANCES = list(np.random.default_rng(6).random((24, 24, 2)))
OPTIONS = {"method": "scheme", "threads": 1}


@pytest.mark.parametrize("kill", [False, True])
def test_a_cluster_gives_the_results_of_a_serial_run(kill):
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **local) as cluster, Client(cluster) as client:
        workers = set(client.run(os.getpid).values())
        futures = client.map(tourbound.bound, INSTANCES, **OPTIONS)
        if kill:
            next(as_completed(futures))
            os.kill(min(workers), signal.SIGKILL)
        results = client.gather(futures)
        client.wait_for_workers(2)
        assert (set(client.run(os.getpid).values()) != workers) == kill
    serial = [tourbound.bound(points, **OPTIONS) for points in INSTANCES]
    assert results == serial
    assert [result.certificate for result in results] == [result.certificate for result in serial]


def hard_problems():
    random = np.random.default_rng(1)
    flows, distances = (np.triu(random.integers(0, 100, (15, 15)), 1) for _ in range(2))
    return {
        "tour": partial(tourbound.solve, random.random((600, 2))),
        "qap": partial(tourbound.qap, flows + flows.T, distances + distances.T, method="branch-and-bound"),
    }


@pytest.mark.parametrize("kind", ["tour", "qap"])
def test_one_tree_on_a_cluster_survives_the_death_of_a_worker(kind):
    search, local = hard_problems()[kind], {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **local) as cluster, Client(cluster) as client:
        victim, submit, tasks = min(client.run(os.getpid).values()), client.submit, []

        def submit_and_kill(*arguments, **options):
            tasks.append(submit(*arguments, **options))
            if len(tasks) == 2:
                os.kill(victim, signal.SIGKILL)
            return tasks[-1]

        client.submit = submit_and_kill
        result = search(client=client, threads=1)
    assert len(tasks) >= 2 and result.status == "optimal"
    verified = tourbound.verify(search.args[0] if kind == "tour" else search.args, result.certificate)
    assert verified.status == "optimal" and verified.bound == pytest.approx(search().bound, rel=1e-9)
