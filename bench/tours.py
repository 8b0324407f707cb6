"""Plain tours: TSPLIB, the test sets of learned solvers, and instances too large to finish."""

import csv
import json
import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import numpy as np
import tour_peers
from matplotlib import pyplot
from numpy.typing import NDArray
from ours import DATA, PROGRAM, ROOT, Result, attempt, locate, run
from tables import PROOFS_HEADER, Headline, Rows, count_proved, percent, proofs_row, proved_within, seconds, times

THOUSANDS_SECONDS = 60
# Many distances of d657 end in exactly one half. Rounded in doubles they give 48913, not the published 48912.
OTHER_OPTIMA = {"Tnm52": 551609, "d657": 48913}


def optima() -> dict[str, int]:
    with (ROOT / "tests/fixtures/reference.csv").open() as file:
        published = {Path(row["file"]).stem: int(row["optimum"]) for row in csv.DictReader(file) if row["optimum"]}
    return published | OTHER_OPTIMA


def cities(path: Path) -> int:
    line = next(line for line in path.read_text().splitlines() if line.startswith("DIMENSION"))
    return int(line.split(":")[1])


def public(pattern: str, least: int, most: int) -> list[Path]:
    return sorted((path for path in DATA.glob(pattern) if least <= cities(path) <= most), key=cities)


def prove(path: Path) -> Result:
    """On one thread, to the end."""
    result = attempt(path, 1, optimum=optima().get(path.stem))
    assert result["status"] == "optimal", path
    return result


def length(path: Path, tour: list[int]) -> int:
    with tempfile.NamedTemporaryFile("w") as file:
        print(*tour, file=file, flush=True)
        return int(run("bound", path, "--method", "held-karp", "--tour", file.name)["given_length"])


def write_tsplib(path: Path, points: NDArray[np.float64]) -> Path:
    heading = f"NAME: {path.stem}\nTYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION"
    np.savetxt(path, np.c_[np.arange(1, len(points) + 1), points.round()], "%d", header=heading, comments="")
    return path


def uniform(count: int) -> NDArray[np.float64]:
    return np.random.default_rng(0).random((count, 2)) * 1e6


def both_times(path: Path) -> tuple[float, float]:
    """Ours, and then Concorde's, which is 0 if it is not installed."""
    ours, theirs = prove(path)["wall"], tour_peers.run("concorde", [path])
    if theirs and theirs[0].tour and path.stem in OTHER_OPTIMA:
        assert length(path, theirs[0].tour) == OTHER_OPTIMA[path.stem], path
    return ours, theirs[0].seconds if theirs else 0.0


def plot_solved(pairs: list[tuple[float, float]]) -> None:
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "tourbound", "backend": "svg"})
    figure, axes = pyplot.subplots(figsize=(7, 4), layout="constrained")
    for solver, walls in zip(("tourbound", "Concorde"), zip(*pairs, strict=True), strict=True):
        finished = sorted(wall for wall in walls if wall < tour_peers.LIMIT_SECONDS)
        axes.step(finished, range(1, len(finished) + 1), where="post", label=solver)
    axes.set(xscale="log", xlabel="seconds for each instance", ylabel=f"instances proved, of {len(pairs)}")
    axes.legend(frameon=False)
    figure.savefig(ROOT / "docs/solved.svg", metadata={"Date": None, "Creator": None})


def beside_concorde() -> Rows:
    yield ["instances", "number", "tourbound, in all", "Concorde, in all", "Concorde takes", "at the least"]
    families = {
        "TSPLIB, up to 200 cities": public("tsplib/*.tsp", 0, 200),
        "TSPLIB, 201 to 1,002 cities": public("tsplib/*.tsp", 201, 1002),
        "made to be hard: gr24_hard, Tnm52": [locate("gr24_hard"), locate("Tnm52")],
    }
    plotted: list[tuple[float, float]] = []
    for family, listed in families.items():
        paths = [path for path in listed if "FIXED_EDGES" not in path.read_text()]
        with ThreadPoolExecutor(2) as pool:
            pairs = list(pool.map(both_times, paths))
        ours, theirs = map(sum, zip(*pairs, strict=True))
        cells, beside = ["not run", "", ""], ""
        if theirs:
            ratios = [their / own for own, their in pairs]
            mean, least = times(statistics.geometric_mean(ratios)), min(ratios)
            cells = [seconds(theirs), f"{mean} as long", f"{times(least)} ({paths[ratios.index(least)].stem})"]
            beside, plotted = f"Concorde takes {mean} as long", plotted + pairs
        yield [family, len(paths), seconds(ours), *cells]
        if family.endswith("1,002 cities"):
            yield Headline(family, f"all {len(paths)} proved, in {seconds(ours)} together", beside)
    if plotted:
        plot_solved(plotted)


def batch(lines: list[str]) -> tuple[list[Result], float]:
    arguments = [str(PROGRAM), "solve", "-", "--format", "lines", "--json", "--threads", "2"]
    started = time.perf_counter()
    output = subprocess.run(arguments, input="\n".join(lines), capture_output=True, text=True, check=True).stdout
    return [json.loads(line) for line in output.splitlines()], time.perf_counter() - started


def concorde_over_ours(lines: list[str]) -> float:
    """The ratio of the total times, on coordinates that are scaled and rounded. 0 if it is not installed."""
    with tempfile.TemporaryDirectory() as folder:
        points = (np.array(line.split("output")[0].split(), float).reshape(-1, 2) for line in lines)
        paths = [write_tsplib(Path(folder, f"{at}.tsp"), places * 1e6) for at, places in enumerate(points)]
        theirs = sum(timing.seconds for timing in tour_peers.run("concorde", paths))
        return theirs / float(sum(prove(path)["wall"] for path in paths))


def learned() -> Rows:
    yield ["set", "proved", "time", "the set's own tours that are not optimal", "Concorde takes"]
    random = [" ".join(map(str, row)) for row in np.random.default_rng(0).random((1000, 200))]
    sets = [("uniform, 100 cities", random, 50)]
    for size, sample in ((200, 16), (500, 4)):
        lines = (DATA / f"learned/tsp{size}_test_concorde.txt").read_text().splitlines()
        sets.append((f"Fu, Qiu and Zha, {size} cities", lines, sample))
    for name, lines, sample in sets:
        (results, wall), ratio = batch(lines), concorde_over_ours(lines[:sample])
        beaten = sum((result["given_length"] or 0) > result["tour_length"] * (1 + 1e-9) for result in results)
        theirs = f"{times(ratio)} as long, on the first {sample}" if ratio else "not run"
        yield [name, count_proved(results), seconds(wall), beaten or "", theirs]


def excesses_beside_lkh(path: Path) -> tuple[float, float, float]:
    """The time of LKH, its excess over the optimum, and ours in half that time."""
    [lkh], optimum = tour_peers.run("lkh", [path]), optima()[path.stem]
    ours = run("solve", path, "--threads", 1, "--time-limit", lkh.seconds / 2)["tour_length"]
    return lkh.seconds, length(path, lkh.tour) / optimum - 1 if lkh.tour else np.nan, ours / optimum - 1


def beside_lkh() -> Rows:
    yield ["instance", "one run of LKH", "its tour is over the optimum by", "ours, in half that time"]
    euclidean = [path for path in public("tsplib/*.tsp", 500, 1500) if "EUC_2D" in path.read_text()]
    paths = euclidean[::3] if tour_peers.PYTHON else []
    with ThreadPoolExecutor(2) as pool:
        for path, (wall, theirs, ours) in zip(paths, pool.map(excesses_beside_lkh, paths), strict=True):
            yield [path.stem, seconds(wall), "it was stopped" if np.isnan(theirs) else percent(theirs), percent(ours)]


def thousands() -> Rows:
    yield PROOFS_HEADER
    known, everything = optima(), []
    for least, most in ((1003, 1500), (1501, 5000)):
        paths = public("tsplib/*.tsp", least, most)
        results = [attempt(path, 2, "--time-limit", THOUSANDS_SECONDS, optimum=known.get(path.stem)) for path in paths]
        everything += results
        yield proofs_row(f"TSPLIB, {least:,} to {most:,} cities", results)
    yield Headline("TSPLIB, 1,003 to 5,000 cities", proved_within("a minute", everything))


def too_large() -> Rows:
    yield ["instance", "time", "memory", "proved gap"]
    with tempfile.TemporaryDirectory() as folder:
        files = {"usa13509": locate("usa13509")}
        for count in (10**5, 10**6):
            files[f"{count:,} random cities"] = write_tsplib(Path(folder, f"{count}.tsp"), uniform(count))
        for name, file in files.items():
            result = run("solve", file, "--time-limit", 60, "--threads", 2, "--certificate", Path(folder, "proof.json"))
            yield [name, seconds(result["wall"]), f"{result['megabytes']:.0f} MB", percent(result["gap"])]
    yield Headline(name, f"a tour proved within {percent(result['gap'])}, in {seconds(result['wall'])}")


SECTIONS = (beside_concorde, learned, beside_lkh, too_large)
LONG_SECTIONS = (thousands,)
