"""Road matrices and repeated stops."""

import gzip
import statistics
import tempfile
from pathlib import Path

import numpy as np
import tour_peers
from exact import length, prove, uniform, write_tsplib
from numpy.typing import NDArray
from ours import DATA, Rows, run, seconds

LIMIT_SECONDS = 120
# Concorde reaches its limit on most of these, and is not run on larger ones.
MOST_STOPS_FOR_CONCORDE = 240


def deliveries() -> list[Path]:
    return sorted((DATA / "roads").glob("ortec*"))


def name(path: Path) -> str:
    return path.name.split(".")[0].split("-")[0] if "ortec" in path.name else path.name.split(".")[0]


def weights(path: Path) -> NDArray[np.int64]:
    text = gzip.decompress(path.read_bytes()).decode()
    numbers = np.array(text.split("EDGE_WEIGHT_SECTION")[1].replace("EOF", "").split(), np.int64)
    return numbers.reshape(round(len(numbers) ** 0.5), -1)


def write_matrix(path: Path, matrix: NDArray[np.int64], kind: str) -> Path:
    heading = f"NAME: {path.stem}\nTYPE: {kind}\nDIMENSION: {len(matrix)}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    np.savetxt(path, matrix, "%d", header=heading + "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION", comments="")
    return path


def concorde(matrix: NDArray[np.int64], folder: str) -> str:
    """On the symmetric form of Jonker and Volgenant (1983), with two nodes for each stop."""
    n, penalty = len(matrix), 5 * int(matrix.max())
    legs, forbidden = (
        (matrix + penalty) * (1 - np.eye(n, dtype=np.int64)),
        4 * penalty * (1 - np.eye(n, dtype=np.int64)),
    )
    doubled = np.block([[forbidden, legs.T], [legs, forbidden]])
    for timing in tour_peers.run("concorde", [write_matrix(Path(folder, "doubled.tsp"), doubled, "TSP")]):
        return seconds(timing.seconds) if timing.tour else f"over {seconds(timing.seconds)}"
    return ""


def roads() -> Rows:
    yield ["instance", "best tour", "two threads", "nodes"]
    for path in [*deliveries(), *sorted((DATA / "roads").glob("*n[1-9]??.tsp.gz"))]:
        with tempfile.TemporaryDirectory() as folder:
            proof, limit = Path(folder, "proof.json"), LIMIT_SECONDS / (2 if path == deliveries()[-1] else 1)
            result = run("solve", path, "--threads", 2, "--time-limit", limit, "--certificate", proof)
            assert run("verify", path, proof)["bound"] == result["bound"], path
        is_proved = result["status"] == "optimal"
        ours = seconds(result["wall"]) if is_proved else f"a gap of {result['gap']:.3%} after {limit:g} s"
        yield [name(path), f"{result['tour_length']:.12g}", ours, result["nodes"]]


def roads_beside_concorde() -> Rows:
    yield ["instance", "tourbound", "Concorde"]
    for path in (path for path in deliveries() if len(weights(path)) <= MOST_STOPS_FOR_CONCORDE):
        with tempfile.TemporaryDirectory() as folder:
            yield [name(path), seconds(prove(path)["wall"]), concorde(weights(path), folder)]


def road_tours() -> Rows:
    yield [
        "rounds",
        "one run of LKH, in the mean",
        "ours is shorter",
        "equal",
        "longer",
        "ours over LKH's, in the mean",
    ]
    times, ratios = [], []
    for path in deliveries()[:-1]:
        with tempfile.TemporaryDirectory() as folder:
            for timing in tour_peers.run("lkh", [write_matrix(Path(folder, "round.atsp"), weights(path), "ATSP")]):
                ours = run("solve", path, "--threads", 1, "--time-limit", 3)["tour_length"]
                times.append(timing.seconds)
                ratios.append(ours / length(path, timing.tour))
    if ratios:
        counts = [sum(np.sign(ratio - 1) == sign for ratio in ratios) for sign in (-1, 0, 1)]
        yield [len(ratios), seconds(statistics.mean(times)), *counts, f"{statistics.mean(ratios) - 1:+.3%}"]


def repeats() -> Rows:
    yield ["stops", "each once", "each ten times", "ratio"]
    points = uniform(300)
    blocks = np.abs(points[:, None] - points).sum(axis=2).astype(np.int64) + 1 - np.eye(300, dtype=np.int64)
    with tempfile.TemporaryDirectory() as folder:

        def unrounded(stops: NDArray[np.int64]) -> Path:
            np.savetxt(Path(folder, "points.csv"), points[stops], delimiter=",", header="x,y", comments="")
            return Path(folder, "points.csv")

        def rounded(stops: NDArray[np.int64]) -> Path:
            return write_tsplib(Path(folder, "points.tsp"), points[stops])

        def matrix(stops: NDArray[np.int64]) -> Path:
            np.save(Path(folder, "matrix.npy"), blocks[np.ix_(stops, stops)])
            return Path(folder, "matrix.npy")

        for kind, write in (("points, unrounded", unrounded), ("points, rounded", rounded), ("in a matrix", matrix)):
            once, often = (prove(write(np.arange(300 * times) % 300))["wall"] for times in (1, 10))
            yield [f"300 {kind}", seconds(once), seconds(often), f"{often / once:.1f}"]


SECTIONS = (roads, roads_beside_concorde, road_tours, repeats)
