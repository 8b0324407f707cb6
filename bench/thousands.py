"""The measurements of `solve` on thousands of cities, where the root takes much of a run."""

import statistics
import tempfile
from pathlib import Path

import numpy as np
from exact import attempt, cities, prove, tsplib, uniform, write_tsplib
from numpy.typing import NDArray
from ours import DATA, Rows, locate, seconds

MIXED = ("u1060", "vm1084", "pcb1173", "rl1304", "nrw1379", "d1655", "xit1083", "dka1376", "fra1488")


def attempts(paths: list[Path], limit: float) -> Rows:
    yield ["instance", "time", "gap", "nodes", "memory", "certificate", "checking"]
    for path in sorted(paths, key=cities):
        result = attempt(path, 2, "--time-limit", limit)
        gap = "proved" if result["status"] == "optimal" else f"{result['gap']:.3%}"
        sizes = [f"{result['megabytes']:.0f} MB", f"{result['proof_megabytes']:.1f} MB"]
        yield [path.stem, seconds(result["wall"]), gap, result["nodes"], *sizes, seconds(result["checking"])]


def thousands() -> Rows:
    yield from attempts([*tsplib(1003, 5000), locate("mu1979")], 600)


def circuits() -> Rows:
    yield from attempts(list((DATA / "vlsi").glob("*.tsp")), 60)


def clustered(count: int) -> NDArray[np.float64]:
    """As in the DIMACS challenge: normal clouds around one centre for each hundred cities."""
    random = np.random.default_rng(0)
    centres = random.random((count // 100, 2)) * 1e6
    return np.asarray(random.choice(centres, count) + random.normal(0, 1e6 / count**0.5, (count, 2)))


def two_threads() -> Rows:
    yield ["instance", "one thread", "two threads", "ratio"]
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        random = {"uniform1000": uniform(1000), "clustered1000": clustered(1000)}
        made = [write_tsplib(Path(folder, f"{name}.tsp"), points) for name, points in random.items()]
        for path in [*map(locate, MIXED), *made]:
            one, two = (prove(path, threads)["wall"] for threads in (1, 2))
            ratios.append(one / two)
            yield [path.stem, seconds(one), seconds(two), f"{one / two:.1f}"]
    yield ["geometric mean", "", "", f"{statistics.geometric_mean(ratios):.2f}"]


SECTIONS = (thousands, circuits, two_threads)
