"""The measurements of `solve`. Each fails if an optimum is wrong or a certificate does not verify."""

import csv
import json
import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import tour_peers
from numpy.typing import NDArray
from ours import DATA, PROGRAM, ROOT, Result, Rows, locate, run, seconds

TIMES = ROOT / "docs/solve-times.csv"
# Many distances of d657 end in exactly one half. Rounded in doubles they give 48913, not the published 48912.
OTHER_OPTIMA = {"mu1979": 86891, "Tnm52": 551609, "d657": 48913}


def optima() -> dict[str, int]:
    with (ROOT / "tests/fixtures/reference.csv").open() as file:
        return {Path(row["file"]).stem: int(row["optimum"]) for row in csv.DictReader(file) if row["optimum"]}


def cities(path: Path) -> int:
    line = next(line for line in path.read_text().splitlines() if line.startswith("DIMENSION"))
    return int(line.split(":")[1])


def tsplib(least: int, most: int, pattern: str = "*.tsp") -> list[Path]:
    return sorted((path for path in (DATA / "tsplib").glob(pattern) if least <= cities(path) <= most), key=cities)


def attempt(path: Path, threads: int, *flags: object) -> Result:
    """A run with its certificate written, and the time and size of checking it."""
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder, "proof.json")
        result = run("solve", path, "--threads", threads, "--certificate", proof, *flags)
        checked = run("verify", path, proof)
        result |= {"checking": checked["wall"], "proof_megabytes": proof.stat().st_size / 1e6}
    optimum = (optima() | OTHER_OPTIMA).get(path.stem, result["bound"])
    assert checked["bound"] == result["bound"] <= optimum <= result["tour_length"], path
    return result


def prove(path: Path, threads: int = 1) -> Result:
    """The same, to the end."""
    result = attempt(path, threads)
    assert result["status"] == "optimal", path
    return result


def length(path: Path, tour: list[int]) -> int:
    with tempfile.NamedTemporaryFile("w") as file:
        print(*tour, file=file, flush=True)
        return int(run("bound", path, "--method", "held-karp", "--tour", file.name)["given_length"])


def concorde(path: Path) -> float:
    """Its time, or nan if it is not installed or does not take the instance."""
    takes = path.suffix == ".tsp" and "FIXED_EDGES" not in path.read_text()
    timings = tour_peers.run("concorde", [path]) if takes else []
    if timings and timings[0].tour and path.stem in OTHER_OPTIMA:
        assert length(path, timings[0].tour) == OTHER_OPTIMA[path.stem], path
    return timings[0].seconds if timings else np.nan


def against_concorde() -> Rows:
    yield [
        "instances",
        "proved",
        "tourbound, in all",
        "Concorde, in all",
        "geometric mean",
        "least",
        "checking, at most",
    ]
    groups = {
        "up to 200 cities": tsplib(0, 200),
        "201 to 1,002 cities": tsplib(201, 1002),
        "asymmetric": tsplib(0, 1002, "*.atsp"),
    }
    times = []
    for group, paths in groups.items():
        runs = [(path.stem, prove(path), concorde(path)) for path in paths]
        paired = [(name, result["wall"], theirs) for name, result, theirs in runs if theirs > 0]
        times += paired
        cells = [""] * 3
        if ratios := {name: theirs / ours for name, ours, theirs in paired}:
            least = min(ratios, key=ratios.__getitem__)
            mean = statistics.geometric_mean(ratios.values())
            cells = [seconds(sum(row[2] for row in paired)), f"{mean:.1f} times", f"{ratios[least]:.2f} ({least})"]
        shares = [result["checking"] / result["wall"] for _, result, _ in runs if result["wall"] > 1]
        total = seconds(sum(result["wall"] for _, result, _ in runs))
        yield [group, len(runs), total, *cells, f"{max(shares):.0%}" if shares else ""]
    if times:
        lines = [f"{name},{ours:.4g},{theirs:.4g}\n" for name, ours, theirs in times]
        TIMES.write_text("instance,tourbound,Concorde\n" + "".join(lines))


def write_tsplib(path: Path, points: NDArray[np.float64]) -> Path:
    heading = f"NAME: {path.stem}\nTYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION"
    np.savetxt(path, np.c_[np.arange(1, len(points) + 1), points.round()], "%d", header=heading, comments="")
    return path


def uniform(count: int) -> NDArray[np.float64]:
    return np.random.default_rng(0).random((count, 2)) * 1e6


def batch(command: str, lines: list[str], threads: int) -> tuple[list[Result], float]:
    arguments = [str(PROGRAM), command, "-", "--format", "lines", "--json", "--threads", str(threads)]
    started = time.perf_counter()
    output = subprocess.run(arguments, input="\n".join(lines), capture_output=True, text=True, check=True).stdout
    return [json.loads(line) for line in output.splitlines()], time.perf_counter() - started


def batches() -> Rows:
    yield ["set", "proved", "time", "given tours proved not optimal", "sample", "tourbound", "Concorde", "ratio"]
    random = [" ".join(map(str, row)) for row in np.random.default_rng(0).random((1000, 200))]
    sets = [("uniform, 100 cities, by `bound`", "bound", random, 100)]
    for size, sample in ((200, 16), (500, 6)):
        lines = (DATA / f"learned/tsp{size}_test_concorde.txt").read_text().splitlines()
        sets.append((f"Fu, Qiu and Zha, {size} cities", "solve", lines, sample))
    for name, command, lines, sample in sets:
        results, wall = batch(command, lines, 1)
        beaten = sum((result["given_length"] or 0) > result["tour_length"] * (1 + 1e-9) for result in results)
        with tempfile.TemporaryDirectory() as folder:
            points = (np.array(line.split("output")[0].split(), float).reshape(-1, 2) for line in lines[:sample])
            paths = [write_tsplib(Path(folder, f"{at}.tsp"), cities * 1e6) for at, cities in enumerate(points)]
            ours = sum(prove(path)["wall"] for path in paths)
            theirs = sum(timing.seconds for timing in tour_peers.run("concorde", paths)) or np.nan
        proved = f"{sum(result['status'] == 'optimal' for result in results):,} of {len(lines):,}"
        yield [
            name,
            proved,
            seconds(wall),
            beaten or "",
            sample,
            seconds(ours),
            seconds(theirs),
            f"{theirs / ours:.1f}",
        ]


def hard_trees() -> Rows:
    yield ["instance", "tourbound", "nodes", "Concorde"]
    small = [(prove(path), path.stem) for path in sorted((DATA / "hard").glob("*.tsp")) if cities(path) <= 20]
    slowest, name = max(small, key=lambda pair: pair[0]["wall"])
    yield [f"the slowest of {len(small)} up to 20 cities ({name})", seconds(slowest["wall"]), slowest["nodes"], ""]
    for path in (locate("gr24_hard"), locate("Tnm52")):
        result = prove(path)
        yield [path.stem, seconds(result["wall"]), result["nodes"], seconds(concorde(path))]


def too_large() -> Rows:
    yield ["run", "time", "memory", "certified gap"]
    with tempfile.TemporaryDirectory() as folder:
        files = {count: write_tsplib(Path(folder, f"{count}.tsp"), uniform(count)) for count in (25000, 10**5, 10**6)}
        for name, arguments in (
            *(
                (f"{n:,} uniform cities, `solve --time-limit 60`", ("solve", files[n], "--time-limit", 60))
                for n in files
            ),
            (
                "usa13509, `solve --gap 0.2% --time-limit 600`",
                ("solve", locate("usa13509"), "--gap", "0.2%", "--time-limit", 600),
            ),
        ):
            result = run(*arguments, "--threads", 2, "--certificate", Path(folder, "proof.json"))
            yield [name, seconds(result["wall"]), f"{result['megabytes']:.0f} MB", f"{result['gap']:.3%}"]


def degenerate() -> Rows:
    yield ["cities", "`bound`", "status", "as many uniform cities"]
    with tempfile.TemporaryDirectory() as folder:
        odd, usual = (
            run("bound", write_tsplib(Path(folder, "points.tsp"), cities), "--threads", 1)
            for cities in (uniform(1000) * [1, 0], uniform(1000))
        )
    yield ["1,000 on a line", seconds(odd["wall"]), odd["status"], seconds(usual["wall"])]


def beside_heuristics(path: Path) -> tuple[float, list[int]]:
    """The time of LKH, and the lengths that it, we in half that time, fast-tsp and we in its time reach."""
    [lkh], [fast] = (tour_peers.run(peer, [path]) for peer in ("lkh", "fast-tsp"))
    if not lkh.tour:
        return lkh.seconds, []
    half, brief = (
        run("solve", path, "--threads", 1, "--time-limit", limit)["tour_length"]
        for limit in (lkh.seconds / 2, tour_peers.BRIEF_SECONDS)
    )
    return lkh.seconds, [length(path, lkh.tour), half, length(path, fast.tour), brief]


def against_lkh() -> Rows:
    yield ["instance", "one run of LKH", "its excess", "ours in half that time", "fast-tsp in 2 s", "ours in 2 s"]
    if not tour_peers.PYTHON:
        return
    excesses, known = [], optima() | OTHER_OPTIMA
    paths = [path for path in tsplib(500, 2392) if path.stem in known and "EUC_2D" in path.read_text()][::3]
    with ThreadPoolExecutor(2) as pool:
        for path, (took, lengths) in zip(paths, pool.map(beside_heuristics, paths), strict=True):
            if lengths:
                excesses.append([found / known[path.stem] - 1 for found in lengths])
                yield [path.stem, seconds(took), *(f"{excess:.3%}" for excess in excesses[-1])]
    yield ["mean", "", *(f"{excess:.3%}" for excess in np.mean(excesses, axis=0))]


SECTIONS = (
    against_concorde,
    batches,
    hard_trees,
    too_large,
    degenerate,
    against_lkh,
)
