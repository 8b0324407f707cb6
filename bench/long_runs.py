"""The measurements of branch and bound for assignments, of resuming, and of one tree on a cluster."""

import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import tourbound
from dask.distributed import Client
from ours import DATA, ROOT, Result, Rows, locate, run, seconds

ASSIGNMENT_SECONDS, LARGE_ASSIGNMENT_SECONDS, PEER_SECONDS = 120, 900, 20


def qaplib() -> dict[str, dict[str, str]]:
    with (DATA / "qaplib/values.csv").open() as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def branch(name: str, limit: float) -> tuple[Result, Result, float]:
    """A run on two threads, its check, and the megabytes of its certificate. The optimum must be QAPLIB's."""
    with tempfile.TemporaryDirectory() as folder:
        proof, flags = Path(folder, "proof.json.gz"), ("--threads", 2, "--time-limit", limit)
        solved = run("qap", locate(name), "--method", "branch-and-bound", "--certificate", proof, *flags)
        checked, size = run("verify", locate(name), proof), proof.stat().st_size / 1e6
    assert checked["bound"] == solved["bound"], name
    if published := qaplib()[name]["best_known"]:
        assert solved["bound"] <= int(published) <= solved["cost"], name
    return solved, checked, size


def time_and_gap(solved: Result) -> str:
    return seconds(solved["wall"]) + ("" if solved["status"] == "optimal" else f", gap {solved['gap']:.2%}")


def assignment_trees() -> Rows:
    yield ["instance", "two threads", "nodes", "certificate, gzipped", "checking", "its memory", "CP-SAT, two threads"]
    for name in ("nug12", "nug15", "tai17a", "nug18", "had20", "nug20", "scr20"):
        solved, checked, size = branch(name, ASSIGNMENT_SECONDS)
        theirs = ""
        if name in ("nug12", "nug15"):
            command = [sys.executable, str(ROOT / "bench/cp_sat.py"), str(locate(name)), str(PEER_SECONDS)]
            bound, taken = map(float, subprocess.check_output(command).split())
            theirs = seconds(taken) + ("" if bound >= solved["cost"] else f", stopped at a bound of {bound:.0f}")
        checking = seconds(checked["wall"]), f"{checked['megabytes']:.0f} MB"
        yield [name, time_and_gap(solved), solved["nodes"], f"{size:.1f} MB", *checking, theirs]


def all_assignments() -> Rows:
    yield ["sizes", "proved", "in all", "the slowest three", "largest certificate", "checking, at most", "its memory"]
    for least, most, limit in ((10, 18, ASSIGNMENT_SECONDS), (19, 22, LARGE_ASSIGNMENT_SECONDS)):
        runs = {name: branch(name, limit) for name, row in qaplib().items() if least <= int(row["n"]) <= most}
        solves, checks, sizes = zip(*runs.values(), strict=True)
        slowest = sorted(runs, key=lambda name: -runs[name][0]["wall"])[:3]
        share = max(checked["wall"] / solved["wall"] for solved, checked, _ in runs.values() if solved["wall"] > 1)
        yield [
            f"{least} to {most}",
            f"{sum(solved['status'] == 'optimal' for solved in solves)} of {len(runs)}",
            seconds(sum(solved["wall"] for solved in solves)),
            "; ".join(f"{name} {time_and_gap(runs[name][0])}" for name in slowest),
            f"{max(sizes):.0f} MB",
            f"{share:.0%}",
            f"{max(checked['megabytes'] for checked in checks):.0f} MB",
        ]


def long_runs(names: list[str], limit: float) -> Rows:
    yield ["instance", "two threads", "optimum", "nodes", "memory", "certificate", "checking"]
    for name in names:
        solved, checked, size = branch(name, limit)
        reached = time_and_gap(solved), f"{solved['cost']:.0f}", solved["nodes"]
        yield [name, *reached, f"{solved['megabytes']:.0f} MB", f"{size:.0f} MB", seconds(checked["wall"])]


def large_assignments() -> Rows:
    return long_runs(["nug25", "chr25a", "tai25b", *(f"bur26{k}" for k in "abcdefgh"), "kra30a", "tai30b"], 600)


def nug30() -> Rows:
    return long_runs(["nug30"], 2700)


def open_assignment() -> Rows:
    yield ["instance", "time limit", "verified bound", "best listed bound", "best assignment", "memory", "checking"]
    with tempfile.TemporaryDirectory() as folder:
        proof, file = Path(folder, "proof.json.gz"), locate("sko56")
        found = run("qap", file, "--method", "regional", "--threads", 2, "--time-limit", 360, "--certificate", proof)
        checked = run("verify", file, proof)
    cost = f"{found['cost']:.0f}", f"{found['megabytes']:.0f} MB", seconds(checked["wall"])
    yield ["sko56", "360 s", checked["integer_bound"], 33449, *cost]


def early_stops() -> Rows:
    yield ["instance", "time limit", "`qap`", "`branch-and-bound`", "ratio"]
    short = ("tai25a", "nug25", "bur26a", "nug30", "kra30a", "tai30a", "tai30b", "esc32a", "tai35b", "ste36a")
    for limit, names in ((10, short), (60, ("tai25a", "lipa30a", "tai35a", "ste36a"))):
        for name in names:
            flags = ("--threads", 2, "--time-limit", limit)
            runs = [run("qap", locate(name), "--method", method, *flags) for method in ("qap", "branch-and-bound")]
            root, tree = (min(own["cost"] for own in runs) / found["integer_bound"] - 1 for found in runs)
            yield [name, seconds(limit), f"{root:.3%}", f"{tree:.3%}", f"{tree / root:.2f}" if root else ""]


def pieces() -> Rows:
    yield ["instance", "one run", "stopped at each tenth of that and resumed", "pieces", "ratio"]
    for name in ("Tnm76", "tai17a", "nug22"):
        command = ("qap", "--method", "branch-and-bound") if name in qaplib() else ("solve",)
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


ASSIGNMENTS = (assignment_trees, all_assignments, large_assignments, nug30, open_assignment, early_stops)
SECTIONS = (*ASSIGNMENTS, pieces, memory, cluster)
