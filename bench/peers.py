"""The other solvers. Each function returns the value that it found and its solve time alone."""

import re
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import cvxpy as cp
import highspy
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

Floats = NDArray[np.float64]
Timed = tuple[float, float]


def scheme_problem(weights: Floats, reduced: bool) -> Any:
    """The paper's programme as printed, or on its face F e = 0."""
    n = len(weights)
    steps = np.arange(1, n // 2 + 1)
    u, v = np.triu_indices(n, 1)
    shares = cp.Variable((len(u), len(steps)), nonneg=True)
    spread = sp.coo_array(
        (np.ones(2 * len(u)), (np.r_[u * n + v, v * n + u], np.tile(np.arange(len(u)), 2))), (n * n, len(u))
    )
    constraints = [shares.sum(axis=1) == 1]
    for frequency in steps:
        block = np.eye(n) + (spread @ (shares @ np.cos(2 * np.pi * frequency * steps / n))).reshape((n, n), order="C")
        constraints += [block[:-1, :-1] >> 0, block.sum(axis=0) == 0] if reduced else [block >> 0]
    return cp.Problem(cp.Minimize(weights[u, v] @ shares[:, 0]), constraints)


def qap_problem(a: Floats, b: Floats) -> Any:
    """The doubly nonnegative relaxation, in the compact form of Povh and Rendl."""
    n = len(a)
    lifted = cp.Variable((n * n, n * n), PSD=True)
    constraints = [cp.partial_trace(lifted, (n, n), axis) == np.eye(n) for axis in (0, 1)]
    constraints += [lifted >= 0, lifted.sum() == n * n]
    return cp.Problem(cp.Minimize(cp.multiply(np.kron(a, b), lifted).sum()), constraints)


def conic(problem: Any, solver: str, tolerance: float, seconds: float) -> Timed:
    settings: dict[str, dict[str, float]] = {
        "SCS": {"eps_abs": tolerance, "eps_rel": tolerance, "time_limit_secs": seconds, "max_iters": 10**7},
        "CLARABEL": {
            "tol_gap_abs": tolerance,
            "tol_gap_rel": tolerance,
            "tol_feas": tolerance,
            "time_limit": seconds,
            "max_threads": 1,
        },
    }
    try:
        problem.solve(solver=solver, warm_start=False, **settings[solver])
    except cp.SolverError:
        return np.nan, np.inf
    return float(problem.value or np.nan), float(problem.solver_stats.solve_time)


def csdp(model: str, tolerance: float, seconds: float) -> Timed:
    """On a model in SDPA's format."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model").write_text(model)
        Path(folder, "param.csdp").write_text(f"axtol={tolerance}\natytol={tolerance}\nobjtol={tolerance}\n")
        started = time.perf_counter()
        try:
            output = subprocess.run(
                ["csdp", "model"], cwd=folder, capture_output=True, text=True, timeout=seconds
            ).stdout
        except subprocess.TimeoutExpired:
            return np.nan, seconds
        found = re.search(r"Primal objective value: (\S+)", output)
        return float(found[1]) if found else np.nan, time.perf_counter() - started


def held_karp(weights: Floats) -> Timed:
    """A cutting-plane loop on HiGHS, with pricing, as one would write it in Python."""
    started, n = time.perf_counter(), len(weights)
    lp = highspy.Highs()
    lp.setOptionValue("output_flag", False)
    lp.addRows(n, np.full(n, 2.0), np.full(n, 2.0), 0, [], [], [])
    nearest = np.argsort(weights + np.diag(np.full(n, np.inf)))[:, :8]
    fresh = {(min(u, v), max(u, v)) for u in range(n) for v in [*nearest[u], (u + 1) % n]}
    edges: list[tuple[int, int]] = []
    sides = np.zeros((0, n), dtype=bool)
    while True:
        for u, v in sorted(fresh):
            rows = np.r_[u, v, n + np.flatnonzero(sides[:, u] != sides[:, v])]
            lp.addCol(weights[u, v], 0, 1, len(rows), rows, np.ones(len(rows)))
            edges.append((u, v))
        lp.run()
        solution, (tails, heads), fresh = lp.getSolution(), np.array(edges).T, set()
        violated = _violated_sides(n, tails, heads, np.array(solution.col_value))
        for side in violated:
            columns = np.flatnonzero(side[tails] != side[heads])
            lp.addRow(2, highspy.kHighsInf, len(columns), columns, np.ones(len(columns)))
        if violated:
            sides = np.vstack([sides, *violated])
            continue
        duals = np.array(solution.row_dual)
        reach = duals[:n] + duals[n:] @ sides
        reduced = weights - reach - reach[:, None] + 2 * (sides.T * duals[n:]) @ sides
        fresh = {(u, v) for u, v in np.argwhere(np.triu(reduced < -1e-6, 1))} - set(edges)
        if not fresh:
            return lp.getObjectiveValue(), time.perf_counter() - started


def _violated_sides(n: int, tails: Any, heads: Any, values: Floats) -> list[NDArray[np.bool_]]:
    """The components, or else the light cuts of Stoer and Wagner's phases."""
    support = sp.coo_array((values * (values > 1e-9), (tails, heads)), (n, n)).toarray()
    count, labels = connected_components(support, directed=False)
    if count > 1:
        return [labels == label for label in range(count)]
    support, labels, found = support + support.T, np.arange(n), []
    for size in range(n, 1, -1):
        attachment, before, last, cut = np.where(labels == np.arange(n), 0.0, -np.inf), 0, 0, 0.0
        for _ in range(size):
            before, last = last, int(attachment.argmax())
            cut, attachment[last] = attachment[last], -np.inf
            attachment += support[last]
        if cut < 2 - 1e-6:
            found.append(labels == last)
        support[before] += support[last]
        support[:, before] += support[:, last]
        labels[labels == last] = before
    return found


def lapack_seconds(order: int, dimension: int) -> float:
    """One projection on a face of the semidefinite cone, by LAPACK's full eigendecomposition in double precision."""
    matrix = np.random.default_rng(0).normal(size=(order, order))
    matrix, face = matrix + matrix.T, np.linalg.qr(matrix[:, :dimension]).Q
    times = []
    for _ in range(15):
        started = time.perf_counter()
        values, vectors = np.linalg.eigh(face.T @ matrix @ face)
        kept = face @ (vectors[:, values > 0] * np.sqrt(values[values > 0]))
        kept @ kept.T
        times.append(time.perf_counter() - started)
    return float(np.median(times))


def product_flop_rate(order: int = 1500) -> float:
    """The flops a second of the BLAS's single-precision matrix product."""
    matrix, other = np.random.default_rng(0).random((2, order, order), dtype=np.float32)
    times = []
    for _ in range(9):
        started = time.perf_counter()
        matrix @ other
        times.append(time.perf_counter() - started)
    return 2 * order**3 / float(np.median(times))
