import os
import signal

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
