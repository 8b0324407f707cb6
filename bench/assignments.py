"""Quadratic assignment, on QAPLIB."""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

from ours import DATA, Result, attempt, locate, run
from tables import PROOFS_HEADER, Headline, Rows, proofs_row, seconds

LIMIT_SECONDS, PEER_SECONDS, OPEN_SECONDS = 60, 20, 360
# From Mittelmann's table of August 2026.
BEST_LISTED_BOUND_OF_SKO56 = 33449


def qaplib() -> dict[str, dict[str, str]]:
    with (DATA / "qaplib/values.csv").open() as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def branch(name: str, *flags: object) -> Result:
    published = qaplib()[name]["best_known"]
    return attempt(locate(name), 2, *flags, optimum=int(published) if published else None)


def assignments() -> Rows:
    yield PROOFS_HEADER
    for least, most in ((10, 18), (19, 22)):
        names = [name for name, row in qaplib().items() if least <= int(row["n"]) <= most]
        results = [branch(name, "--time-limit", LIMIT_SECONDS) for name in names]
        yield proofs_row(f"sizes {least} to {most}", results)


def assignments_beside_cp_sat() -> Rows:
    yield ["instance", "optimum", "tourbound", "CP-SAT"]
    for name in ("nug12", "nug15"):
        ours, script = branch(name), Path(__file__).with_name("cp_sat_assignments.py")
        bound, wall = map(
            float, subprocess.check_output([sys.executable, script, locate(name), str(PEER_SECONDS)]).split()
        )
        theirs = seconds(wall) if bound >= ours["cost"] else f"a bound of {bound:.0f} after {seconds(wall)}"
        yield [name, ours["cost"], seconds(ours["wall"]), theirs]


def assignments_in_a_scheme() -> Rows:
    yield ["instance", "bound", "optimum", "time", "memory"]
    for name in ("esc32a", "esc64a", "tai64c", "esc128"):
        result = run("qap", locate(name), "--method", "scheme", "--threads", 1, "--tolerance", 1e-6)
        optimum = f"{int(qaplib()[name]['best_known']):,}"
        yield [name, f"{result['bound']:,.3f}", optimum, seconds(result["wall"]), f"{result['megabytes']:.0f} MB"]


def large_assignments() -> Rows:
    yield ["instance", "optimum", "time", "memory", "check", "certificate"]
    for name in ("nug25", "tai25b", "bur26a", "kra30a", "nug30"):
        result = branch(name)
        assert result["status"] == "optimal", name
        memory, size = (f"{result[key]:,.0f} MB" for key in ("megabytes", "proof_megabytes"))
        yield [name, f"{result['cost']:,}", seconds(result["wall"]), memory, seconds(result["checking"]), size]
    yield Headline(f"{name}, an assignment of size 30", f"proved in {seconds(result['wall'])}")


def open_assignment() -> Rows:
    yield ["instance", "time", "proved bound", "best listed bound", "best assignment found", "memory", "check"]
    with tempfile.TemporaryDirectory() as folder:
        proof, file = Path(folder, "proof.json.gz"), locate("sko56")
        flags = ("--method", "regional", "--threads", 2, "--time-limit", OPEN_SECONDS, "--certificate", proof)
        found, checked = run("qap", file, *flags), run("verify", file, proof)
    ours, listed, cost = (
        f"{value:,}" for value in (checked["integer_bound"], BEST_LISTED_BOUND_OF_SKO56, found["cost"])
    )
    yield [
        "sko56",
        seconds(found["wall"]),
        ours,
        listed,
        cost,
        f"{found['megabytes']:,.0f} MB",
        seconds(checked["wall"]),
    ]
    beside = f"the best listed bound is {listed}"
    yield Headline("sko56, an unsolved assignment", f"a bound of {ours}, in {seconds(found['wall'])}", beside)


SECTIONS = (assignments, assignments_beside_cp_sat, assignments_in_a_scheme)
LONG_SECTIONS = (large_assignments, open_assignment)
