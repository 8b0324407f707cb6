"""The measurements of branch and bound for assignments, of resuming, and of one tree on a cluster."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import tourbound
from dask.distributed import Client
from ours import ROOT, Rows, locate, run, seconds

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
            proof = Path(folder, "proof.json")
            search = (*command, locate(name), "--threads", 1, "--certificate", proof)
            whole = run(*search)["wall"]
            runs = [run(*search, "--time-limit", whole / 10)]
            while runs[-1]["status"] != "optimal":
                runs.append(run(*search, "--resume", proof, *(("--time-limit", whole / 10) if len(runs) < 9 else ())))
        total = sum(piece["wall"] for piece in runs)
        yield [name, seconds(whole), seconds(total), len(runs), f"{total / whole:.2f}"]


def cluster() -> Rows:
    yield ["workers", "nug22", "nodes"]
    for workers in (1, 2):
        with Client(n_workers=workers, threads_per_worker=1, dashboard_address="127.0.0.1:0") as client:  # type: ignore[no-untyped-call]
            started = time.perf_counter()
            result = tourbound.qap(locate("nug22"), method="branch-and-bound", client=client, threads=workers)
            assert (result.status, result.cost) == ("optimal", 3596)
            yield [workers, seconds(time.perf_counter() - started), result.nodes]


SECTIONS = (assignment_trees, pieces, cluster)
