import os
import signal
from functools import partial

import numpy as np
import pytest
import tourbound
from dask.distributed import Client, Event, LocalCluster, as_completed

INSTANCES = list(np.random.default_rng(6).random((24, 24, 2)))
OPTIONS = {"method": "scheme", "threads": 1}
# Windows has no SIGKILL, and there any other signal is as abrupt.
KILL = getattr(signal, "SIGKILL", signal.SIGTERM)


@pytest.mark.parametrize("kill", [False, True])
def test_a_cluster_gives_the_results_of_a_serial_run(kill):
    local = {"dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **local) as cluster, Client(cluster) as client:
        workers = set(client.run(os.getpid).values())
        futures = client.map(tourbound.bound, INSTANCES, **OPTIONS)
        if kill:
            next(as_completed(futures))
            os.kill(min(workers), KILL)
        results = client.gather(futures)
        client.wait_for_workers(2)
        assert (set(client.run(os.getpid).values()) != workers) == kill
    serial = [tourbound.bound(points, **OPTIONS) for points in INSTANCES]
    assert results == serial
    assert [result.certificate for result in results] == [result.certificate for result in serial]


def unfinished(search):
    """A certificate whose root is split, and whose leaves are not all settled."""
    results = (search(gap=0.2 * 0.85**step, threads=1) for step in range(40))
    return next(result.certificate for result in results if result.nodes > 4 and result.status != "optimal")


@pytest.mark.parametrize("kind", ["tour", "qap"])
def test_one_tree_on_a_cluster_survives_the_death_of_a_worker(kind, root):
    flows, distances = (np.triu(np.random.default_rng(seed).integers(0, 100, (13, 13)), 1) for seed in (1, 2))
    search = {
        "tour": partial(tourbound.solve, root / "tests/fixtures/knot.txt"),
        "qap": partial(tourbound.qap, flows + flows.T, distances + distances.T, method="branch-and-bound"),
    }[kind]
    local = {"dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **local) as cluster, Client(cluster) as client:
        victim, submit, tasks = min(client.run(os.getpid).values()), client.submit, []

        def submit_and_kill(*arguments, **options):
            tasks.append(submit(*arguments, **options))
            if len(tasks) == 1:
                os.kill(victim, KILL)
            return tasks[-1]

        client.submit = submit_and_kill
        result = search(client=client, resume=unfinished(search))
    # The last step, on this machine, found nothing left to do.
    assert len(tasks) >= 1 and (result.status, result.iterations) == ("optimal", 0)
    verified = tourbound.verify(search.args[0] if kind == "tour" else search.args, result.certificate)
    assert verified.status == "optimal" and verified.bound == pytest.approx(search().bound, rel=1e-9)


class StuckClient:
    """A real client of a cluster that never gets to its tasks."""

    def __init__(self, workers):
        local = {"dashboard_address": "127.0.0.1:0"}
        self.cluster = LocalCluster(n_workers=workers, threads_per_worker=1, processes=False, **local)

    def __enter__(self):
        self.client = Client(self.cluster, set_as_default=False)
        self.gate = Event("gate", client=self.client)
        self.other_work = self.client.submit(Event.wait, self.gate, priority=100)
        return self.client

    def __exit__(self, *_):
        self.gate.set()
        self.client.close()
        self.cluster.close()


@pytest.mark.parametrize("workers", [0, 1])
def test_the_time_limit_holds_on_an_empty_or_busy_cluster(workers, root):
    search = partial(tourbound.solve, root / "tests/fixtures/knot.txt")
    with StuckClient(workers) as client:
        assert search(client=client, resume=unfinished(search), time_limit=1).status == "time_limit"


@pytest.mark.parametrize("cause", [KeyboardInterrupt, ConnectionError])
def test_ctrl_c_or_a_lost_worker_still_writes_the_checkpoint(cause, root, tmp_path, monkeypatch):
    search, file = partial(tourbound.solve, root / "tests/fixtures/knot.txt"), tmp_path / "proof.json"
    earlier = unfinished(search)

    def fail(*_):
        file.unlink()
        raise cause

    monkeypatch.setattr("tourbound._calls.cluster._finished", fail)
    with StuckClient(0) as client, pytest.raises(cause):
        search(client=client, resume=earlier, checkpoint=file)
    assert tourbound.verify(search.args[0], file).bound >= tourbound.verify(search.args[0], earlier).bound
