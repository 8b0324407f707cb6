"""The measurements. Each function returns the rows of one table of docs/benchmarks.md, header first."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import exact
import long_runs
import numpy as np
import peers
import roads
import rules
import thousands
import tourbound
from ours import DATA, PROGRAM, Result, Rows, bound, locate, run, seconds

PEER_SECONDS = 60


def at_our_accuracy(solve: Callable[[float, float], peers.Timed], value: float) -> float:
    """A peer's time at tolerance 1e-4, or at a tighter one if that misses the value by over 2e-4."""
    for tolerance in (1e-4, 1e-5, 1e-6):
        found, time = solve(tolerance, PEER_SECONDS)
        if time >= PEER_SECONDS:
            break
        if abs(found - value) <= 2e-4 * abs(value):
            return time
    return np.inf


def peer_cell(time: float) -> str:
    return seconds(time) if np.isfinite(time) else f"over {PEER_SECONDS} s"


def scheme() -> Rows:
    yield ["instance", "cities", "tourbound", "Clarabel", "SCS", "CSDP", "fastest peer / tourbound"]
    for name in ("gr17", "bays29"):
        weights, value = tourbound.read(locate(name)).weights(), bound(name, "scheme", "--tolerance", 1e-6)["bound"]
        models = [peers.scheme_problem(weights, reduced) for reduced in (False, True)]
        times = [
            min(at_our_accuracy(partial(peers.conic, model, solver), value) for model in models)
            for solver in ("CLARABEL", "SCS")
        ]
        cells = [peer_cell(time) for time in times] + ["not installed"]
        if shutil.which("csdp"):
            model = subprocess.run([PROGRAM, "export", locate(name)], capture_output=True, text=True, check=True).stdout
            times.append(at_our_accuracy(partial(peers.csdp, model), value))
            cells[2] = peer_cell(times[2])
        ours = bound(name, "scheme", repeats=9)["wall"]
        ratio = f"{min(times) / ours:.0f}" if min(times) < PEER_SECONDS else f"over {PEER_SECONDS / ours:.0f}"
        yield [name, len(weights), seconds(ours), *cells, ratio]


def engine() -> Rows:
    yield ["measure", "result"]
    table = sum(bound(name, "scheme", repeats=5)["wall"] for name in ("gr17", "gr21", "gr24", "bays29"))
    yield ["the four instances of Table 1, one after another", seconds(table)]
    tuned, plain = bound("eil51", "scheme", repeats=3), bound("eil51", "scheme", "--plain")
    yield [
        "eil51, tuned against `--plain`",
        f"{seconds(tuned['wall'])} against {seconds(plain['wall'])}: {plain['wall'] / tuned['wall']:.1f} times",
    ]
    yield [
        "eil51, certifying over solving",
        f"{tuned['profile']['certifying_seconds'] / tuned['profile']['solver_seconds']:.1%}",
    ]

    product = peers.product_flop_rate()
    one, two = (bound("kroA100", "scheme", "--tolerance", 1e-3, threads=threads, repeats=3) for threads in (1, 2))
    # Besides the projections, an iteration makes two products with the 50 x 50 transform.
    rate = (one["profile"]["flops"] + one["iterations"] * 4 * 4950 * 50**2) / one["profile"]["solver_seconds"]
    yield [
        "kroA100, useful flops against OpenBLAS's sgemm",
        f"{rate / 1e9:.0f} against {product / 1e9:.0f} Gflop/s: {rate / product:.0%}",
    ]
    yield [
        "kroA100, one thread against two",
        f"{seconds(one['wall'])} against {seconds(two['wall'])}: {one['wall'] / two['wall']:.2f} times",
    ]
    with tempfile.TemporaryDirectory() as folder:
        random, file = np.random.default_rng(0), Path(folder, "clusters.csv")
        cities = np.repeat(random.random((5, 2)), 8, axis=0) + random.random((40, 2)) / 100
        np.savetxt(file, 1e4 * cities, delimiter=",", header="x,y", comments="")
        tight, ordinary = (bound(instance, "scheme")["iterations"] for instance in (file, "dantzig42"))
    yield ["iterations on 40 cities in five tight groups, and on dantzig42", f"{tight} and {ordinary}"]
    yield ["`tourbound facets 8`", seconds(run("facets", 8)["wall"])]
    yield ["`tourbound paper --tsplib DIR`", seconds(run("paper", "--tsplib", DATA / "tsplib")["wall"])]


def large() -> Rows:
    yield [
        "instance",
        "bound at 1e-3",
        "iterations",
        "time",
        "memory",
        "certifying",
        "longer run",
        "its bound",
        "shortfall",
    ]
    for name, tolerance in (("kroA100", 1e-4), ("rd100", 1e-4), ("kroA200", 3e-4)):
        short, long = (bound(name, "scheme", "--tolerance", t, threads=2) for t in (1e-3, tolerance))
        assert short["status"] == long["status"] == "converged"
        share = short["profile"]["certifying_seconds"] / short["profile"]["solver_seconds"]
        yield [
            name,
            f"{short['bound']:.1f}",
            short["iterations"],
            seconds(short["wall"]),
            f"{short['megabytes']:.0f} MB",
            f"{share:.1%}",
            f"{long['iterations']} iterations, to {tolerance:.0e}",
            f"{long['bound']:.1f}",
            f"{1 - short['bound'] / long['bound']:.1e}",
        ]


def linear() -> Rows:
    yield ["run", "time", "memory", "result"]
    with tempfile.TemporaryDirectory() as folder:
        certificate = ("--certificate", Path(folder, "proof.json"))

        def row(name: str, result: Result, remark: str = "") -> list[object]:
            summary = f"{result['status']}, bound {result['integer_bound']}, gap {result['gap']:.2%}{remark}"
            return [name, seconds(result["wall"]), f"{result['megabytes']:.0f} MB", summary]

        value, time = peers.held_karp(tourbound.read(locate("pr1002")).weights())
        ours = bound("pr1002", "held-karp", *certificate, repeats=5)
        assert abs(value - ours["bound"]) < 1e-6 * value
        yield row("pr1002", ours, f"; HiGHS from Python takes {seconds(time)}, {time / ours['wall']:.0f} times as long")
        for name in ("pr2392", "usa13509"):
            yield row(name, bound(name, "held-karp", *certificate))

        batch = Path(folder, "batch.txt")
        np.savetxt(batch, np.random.default_rng(0).random((1000, 200)))
        result = run("bound", batch, "--format", "lines", "--method", "held-karp", "--threads", 2)
        yield [
            "1,000 random instances of 100 cities, two threads",
            seconds(result["wall"]),
            f"{result['megabytes']:.0f} MB",
            f"{result['lines']} certified gaps",
        ]


def qap() -> Rows:
    yield ["instance", "bound", "best assignment", "iterations", "time", "beside it"]
    for name in ("nug12", "nug20", "tai20a", "had20", "nug30", "kra30a"):
        ours, beside = bound(name, "qap", repeats=1 if "30" in name else 3), ""
        if name == "nug12":
            a, b = np.array(locate(name).read_text().split()[1:], dtype=float).reshape(2, 12, 12)
            beside = "SCS: " + peer_cell(
                at_our_accuracy(partial(peers.conic, peers.qap_problem(a, b), "SCS"), ours["bound"])
            )
        if name == "nug20":
            plain = bound(name, "qap", "--plain")
            lapack = plain["iterations"] * peers.lapack_seconds(20**2, 19**2 + 1)
            beside = f"`--plain`: {seconds(plain['wall'])}, {plain['wall'] / ours['wall']:.1f} times as long; "
            beside += f"a LAPACK projection for each of its steps: {seconds(lapack)}, {lapack / ours['wall']:.1f} times"
        yield [name, f"{ours['bound']:.2f}", ours["cost"], ours["iterations"], seconds(ours["wall"]), beside]


def hard() -> Rows:
    methods = ("cvetkovic", "scheme", "combined", "anchored")
    yield ["instance", "cities", "Held-Karp", "best tour", *methods]
    for cities, path in sorted((tourbound.read(path).cities, path) for path in (DATA / "hard").glob("*.tsp")):
        if cities <= 30:
            floor, tour = bound(path, "held-karp")["bound"], bound(path, "auto", "--time-limit", 0.5)["tour_length"]
            results = [bound(path, method, "--time-limit", 30, threads=2) for method in methods]
            cells = [
                f"{(r['bound'] - floor) / (tour - floor):.1%}, {r['wall']:.2f} s{'*' * (r['status'] == 'time_limit')}"
                for r in results
            ]
            yield [path.stem, cities, f"{floor:.1f}", tour, *cells]


SIZES = {
    "held-karp": (10, 30, 100, 300, 1000, 3000, 10000),
    "cvetkovic": (10, 20, 50, 100, 200),
    "scheme": (10, 17, 30, 50, 80),
    "combined": (17, 30, 50, 70),
    "anchored": (12, 17, 22),
    "qap": (10, 14, 17),
}


def scaling() -> Rows:
    yield ["method", "cities", "seconds", "MB"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "points.csv")
        for method, sizes in SIZES.items():
            for cities in sizes:
                # Where Held-Karp meets the tour, the methods that start from it have nothing to do.
                for seed in range(100):
                    np.savetxt(path, np.random.default_rng(seed).random((cities, 2)), header="x y", comments="")
                    if (
                        cities > 50
                        or bound(path, "held-karp")["bound"]
                        < 0.999 * bound(path, "auto", "--time-limit", 0.1)["tour_length"]
                    ):
                        break
                result = bound(path, method)
                yield [method, cities, f"{result['wall']:.3g}", f"{result['megabytes']:.0f}"]


ALL: dict[str, Callable[[], Rows]] = {
    f.__name__: f
    for f in (
        *exact.SECTIONS,
        *thousands.SECTIONS,
        *roads.SECTIONS,
        *rules.SECTIONS,
        *long_runs.SECTIONS,
        scheme,
        engine,
        large,
        linear,
        qap,
        hard,
        scaling,
    )
}
