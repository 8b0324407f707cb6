"""The measurements of branch and bound for assignments, of resuming, and of one tree on a cluster."""

import heapq
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import tourbound
from dask.distributed import Client
from ours import ROOT, Rows, locate, run, seconds
from tourbound._cluster import SHORTEST_TASK_SECONDS, Share
from tourbound._grafting import Node, Tree

# With the optima that QAPLIB publishes.
ASSIGNMENTS = {
    "nug12": 578,
    "nug15": 1150,
    "tai17a": 491812,
    "nug18": 1930,
    "had20": 6922,
    "nug20": 2570,
    "scr20": 110030,
}
ASSIGNMENT_SECONDS, PEER_SECONDS = 120, 20


def assignment_trees() -> Rows:
    yield ["instance", "two threads", "nodes", "certificate, gzipped", "checking", "its memory", "CP-SAT, two threads"]
    for name in ASSIGNMENTS:
        with tempfile.TemporaryDirectory() as folder:
            proof, limit = Path(folder, "proof.json.gz"), ("--time-limit", ASSIGNMENT_SECONDS)
            result = run(
                "qap", locate(name), "--method", "branch-and-bound", "--threads", 2, "--certificate", proof, *limit
            )
            checked, size = run("verify", locate(name), proof), f"{proof.stat().st_size / 1e6:.1f} MB"
        assert checked["bound"] == result["bound"] <= ASSIGNMENTS[name] <= result["cost"], name
        ours = seconds(result["wall"]) + ("" if result["status"] == "optimal" else f", gap {result['gap']:.2%}")
        theirs = ""
        if name in ("nug12", "nug15"):
            command = [sys.executable, str(ROOT / "bench/cp_sat.py"), str(locate(name)), str(PEER_SECONDS)]
            bound, taken = map(float, subprocess.check_output(command).split())
            theirs = seconds(taken) + ("" if bound >= result["cost"] else f", stopped at a bound of {bound:.0f}")
        yield [name, ours, result["nodes"], size, seconds(checked["wall"]), f"{checked['megabytes']:.0f} MB", theirs]


def pieces() -> Rows:
    yield ["instance", "one run", "stopped at each tenth of that and resumed", "pieces", "ratio"]
    for name, *command in (("Tnm76", "solve"), ("tai17a", "qap", "--method", "branch-and-bound")):
        with tempfile.TemporaryDirectory() as folder:
            proof = Path(folder, "proof.json.gz")
            search = (*command, locate(name), "--threads", 1, "--certificate", proof)
            whole = run(*search)["wall"]
            runs = [run(*search, "--time-limit", whole / 10)]
            while runs[-1]["status"] != "optimal":
                runs.append(run(*search, "--resume", proof, *(("--time-limit", whole / 10) if len(runs) < 9 else ())))
        total = sum(piece["wall"] for piece in runs)
        yield [name, seconds(whole), seconds(total), len(runs), f"{total / whole:.2f}"]


def memory() -> Rows:
    yield ["instance", "time limit", "nodes", "certificate, gzipped", "memory to solve", "memory to verify"]
    for name, limits, *command in (
        ("Tnm100", (2, 40), "solve"),
        ("rou20", (4, 60), "qap", "--method", "branch-and-bound"),
    ):
        for limit in limits:
            with tempfile.TemporaryDirectory() as folder:
                proof = Path(folder, "proof.json.gz")
                solved = run(*command, locate(name), "--threads", 1, "--time-limit", limit, "--certificate", proof)
                checked, size = run("verify", locate(name), proof), proof.stat().st_size / 1e6
            peaks = (f"{result['megabytes']:.0f} MB" for result in (solved, checked))
            yield [name, seconds(limit), solved["nodes"], f"{size:.1f} MB", *peaks]


def cluster() -> Rows:
    yield ["workers", "nug22", "nodes"]
    for workers in (1, 2):
        with Client(n_workers=workers, threads_per_worker=1, dashboard_address="127.0.0.1:0") as client:  # type: ignore[no-untyped-call]
            started = time.perf_counter()
            result = tourbound.qap(locate("nug22"), method="branch-and-bound", client=client, threads=workers)
            assert (result.status, result.cost) == ("optimal", 3596)
            yield [workers, seconds(time.perf_counter() - started), result.nodes]


@dataclass
class Task:
    """A worker's time on one leaf, the caller's time to check and graft the result, and the leaves that it left."""

    working: float
    grafting: float
    rest: list["Task"]


def replay(first: Task, workers: int) -> float:
    """The time of measured tasks on so many workers. The caller grafts one result at a time."""
    clock, waiting = first.working, list(first.rest)
    running: list[tuple[float, int, Task]] = []
    while waiting or running:
        while waiting and len(running) < workers:
            task = waiting.pop(0)
            heapq.heappush(running, (clock + task.working, id(task), task))
        end, _, task = heapq.heappop(running)
        clock = max(clock, end) + task.grafting
        waiting += task.rest
    return clock + first.grafting


def many_workers() -> Rows:
    problem, started = locate("nug22"), time.perf_counter()
    search = partial(tourbound.qap, problem, method="branch-and-bound", threads=1)
    result = search(time_limit=SHORTEST_TASK_SECONDS)
    tree, root = Tree(result.certificate.json, result.open_leaves, result.cost), time.perf_counter() - started

    def measure(leaf: Node) -> Task:
        started = time.perf_counter()
        grown = search(resume=Share(*tree.certificate([leaf])), time_limit=SHORTEST_TASK_SECONDS)
        finished = time.perf_counter()
        tourbound.verify(problem, grown.certificate)
        tree.graft([leaf], Tree(grown.certificate.json, grown.open_leaves, grown.cost))
        grafting = time.perf_counter() - finished
        return Task(finished - started, grafting, [measure(node) for node in list(leaf.walk()) if node.is_open])

    tasks = [measure(leaf) for leaf in tree.open_leaves()]
    started = time.perf_counter()
    assert search(resume=tourbound.Certificate(tree.certificate()[0])).status == "optimal"
    first = Task(root, time.perf_counter() - started, tasks)
    yield ["workers", "nug22, replayed", "gain"]
    for workers in (1, 2, 10, 100):
        yield [workers, seconds(replay(first, workers)), f"{replay(first, 1) / replay(first, workers):.1f}"]


SECTIONS = (assignment_trees, pieces, memory, cluster, many_workers)
