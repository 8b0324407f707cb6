"""Real clients of Concorde, LKH, networkx and scipy, against brute force."""

import os
import shutil
import subprocess
import sys
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest
import scipy.optimize
import tourbound
from tourbound.compat import TSPSolver, networkx_method, quadratic_assignment

RANDOM = np.random.default_rng(27)
POINTS = RANDOM.integers(0, 1000, (8, 2))
SYMMETRIC = np.floor(np.linalg.norm(POINTS[:, None] - POINTS, axis=2) + 0.5).astype(int)
ASYMMETRIC = RANDOM.integers(1, 100, (8, 8)) * (1 - np.eye(8, dtype=int))


def length(weights, tour):
    assert sorted(tour) == list(range(len(weights)))
    return sum(weights[u][v] for u, v in pairwise([*tour, tour[0]]))


def shortest(weights):
    return min(length(weights, [0, *rest]) for rest in permutations(range(1, len(weights))))


def tsplib(weights, kind="TSP", more=""):
    rows = "\n".join(" ".join(map(str, row)) for row in weights)
    keys = f"NAME: job\nTYPE: {kind}\nDIMENSION: {len(weights)}\n{more}"
    return f"{keys}EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{rows}\nEOF\n"


@pytest.fixture
def stand_in(tmp_path):
    """Runs one of them by its name, or gives its path."""
    folder = tmp_path / "it's here"
    subprocess.run([sys.executable, "-m", "tourbound", "stand-ins", folder], check=True)

    def run(name, *words):
        program = shutil.which(name, path=folder)
        return subprocess.run([program, *words], cwd=tmp_path, capture_output=True, text=True) if words else program

    return run


@pytest.mark.parametrize("method", ["concorde", "linkern"])
def test_the_tsp_package_of_r(stand_in, needs, tmp_path, method):
    has_r = shutil.which("Rscript") and subprocess.run(["Rscript", "-e", "library(TSP)"]).returncode == 0
    needs(has_r, "R with the package TSP")
    for name, table in [("points", POINTS), ("symmetric", SYMMETRIC), ("asymmetric", ASYMMETRIC)]:
        np.savetxt(tmp_path / name, table, "%d")
    # R does not quote the path of the program.
    folder = shutil.copytree(os.path.dirname(stand_in(method)), tmp_path / "plain")
    script = f"""
        library(TSP); concorde_path("{folder.as_posix()}")
        table <- function(name) unname(as.matrix(read.table(name)))
        for (problem in list(TSP(as.dist(table("symmetric"))), ATSP(table("asymmetric")), ETSP(table("points")))) {{
            tour <- solve_TSP(problem, method = "{method}", as_TSP = inherits(problem, "ATSP"))
            cat("tour", as.integer(tour) - 1, "\\n")
        }}"""
    (tmp_path / "script.R").write_text(script)
    done = subprocess.run(["Rscript", "script.R"], cwd=tmp_path, capture_output=True, text=True)
    tours = [list(map(int, line.split()[1:])) for line in done.stdout.splitlines() if line.startswith("tour ")]
    assert len(tours) == 3, done.stdout + done.stderr
    for weights, tour in zip([SYMMETRIC, ASYMMETRIC, SYMMETRIC], tours, strict=True):
        assert length(weights, tour) == shortest(weights)


@pytest.mark.parametrize(("kind", "weights"), [("TSP", SYMMETRIC), ("ATSP", ASYMMETRIC)])
def test_the_lkh_package(stand_in, kind, weights):
    import lkh

    problem = lkh.LKHProblem.parse(tsplib(weights, kind))
    (route,) = lkh.solve(stand_in("LKH"), problem=problem, runs=3, max_trials=100)
    assert length(weights, [city - 1 for city in route]) == shortest(weights)


def test_the_files_and_lines_that_callers_read(stand_in, tmp_path):
    weights, optimum = SYMMETRIC - 400, shortest(SYMMETRIC - 400)
    (tmp_path / "in").mkdir()
    (tmp_path / "in/job.dat").write_text(tsplib(weights))
    lines = stand_in("concorde", "-x", "-s", "-3", "-u99999", "-V", "in/job.dat").stdout.splitlines()
    assert "tourbound" in lines[0] and lines[-2] == f"Optimal Solution: {optimum}.00"
    count, cities, end = (tmp_path / "job.sol").read_text().split("\n")
    assert (count, cities[:2], end, length(weights, list(map(int, cities.split(" "))))) == ("8", "0 ", "", optimum)

    stand_in("linkern", "-r", "2", "-R", "50", "-t", "5", "-o", "legs", "in/job.dat")
    head, *legs = (tmp_path / "legs").read_text().splitlines()
    assert head == "8 8" and sum(int(leg.split()[2]) for leg in legs) == optimum

    (tmp_path / "job.par").write_text(
        "SPECIAL\nPROBLEM_FILE = in/job.dat\nTOUR_FILE = a.$\nOUTPUT_TOUR_FILE = legs\nRUNS = 1\n"
    )
    assert stand_in("LKH", "job.par").returncode == 0
    tour = (tmp_path / "legs").read_text()
    assert tour == (tmp_path / f"a.{optimum}").read_text() and "DIMENSION : 8\nTOUR_SECTION\n1\n" in tour
    assert "Usage: concorde" in subprocess.run([stand_in("concorde")], capture_output=True, text=True).stdout


def test_what_would_change_the_problem_is_refused_by_name(stand_in, tmp_path):
    (tmp_path / "job").write_text(tsplib(SYMMETRIC))
    (tmp_path / "fleet").write_text(tsplib(SYMMETRIC, more="VEHICLES: 3\n"))
    (tmp_path / "job.par").write_text("PROBLEM_FILE = job\nSALESMEN = 2\nTOUR_FILE = out\n")
    for words, name in [
        (["concorde", "-N", "1", "job"], "-N"),
        (["concorde", "-xI", "job"], "-I"),
        (["concorde", "-o", "job", "job"], "also an input"),
        (["linkern", "-o", "out", "fleet"], "VEHICLES"),
        (["LKH", "job.par"], "SALESMEN"),
    ]:
        done = stand_in(*words)
        assert done.returncode == 2 and name in done.stderr, done.stderr
    assert not (tmp_path / "out").exists()


def test_the_real_programs_are_never_replaced(stand_in):
    program = stand_in("LKH")
    again = [sys.executable, "-m", "tourbound", "stand-ins", os.path.dirname(program)]
    assert subprocess.run(again).returncode == 0
    with open(program, "w") as file:
        file.write("the real one")
    assert subprocess.run(again).returncode == 2
    with open(program) as file:
        assert file.read() == "the real one"


def test_the_calls_of_pyconcorde(root):
    found = TSPSolver.from_data(*POINTS.T, norm="EUC_2D").solve(time_bound=60, verbose=False, random_seed=3)
    assert length(SYMMETRIC, list(found.tour)) == found.optimal_value == shortest(SYMMETRIC)
    assert (found.tour[0], found.success, found.found_tour, found.hit_timebound) == (0, True, True, False)
    assert TSPSolver.from_tspfile(root / "examples/drill30.tsp").solve().optimal_value == 3647


@pytest.mark.parametrize("weights", [SYMMETRIC, ASYMMETRIC])
def test_the_method_for_networkx(weights):
    graph = nx.from_numpy_array(weights, create_using=nx.Graph if weights is SYMMETRIC else nx.DiGraph, edge_attr="km")
    distances = nx.floyd_warshall_numpy(graph, weight="km")
    graph = nx.relabel_nodes(graph, lambda node: (node, "stop"))
    walk = nx.approximation.traveling_salesman_problem(graph, weight="km", method=networkx_method, source=(3, "stop"))
    assert walk[0] == walk[-1] == (3, "stop") and set(walk) == set(graph)
    assert nx.path_weight(graph, walk, "km") == shortest(distances)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("pins", [None, [[0, 3]], [[4, 0], [1, 1]], [[item, 5 - item] for item in range(6)]])
def test_the_call_of_scipy(maximize, pins):
    a, b = np.random.default_rng(1).integers(-5, 20, (2, 6, 6))
    options = {"maximize": maximize, "partial_match": pins, "maxiter": 5}
    ours, theirs = (
        quadratic_assignment(a, b, options=options),
        scipy.optimize.quadratic_assignment(a, b, options=options),
    )
    allowed = (order for order in permutations(range(6)) if all(order[item] == place for item, place in pins or []))
    costs = {order: (a * b[np.ix_(order, order)]).sum() for order in allowed}
    assert ours.fun == costs[tuple(ours.col_ind)] == (max if maximize else min)(costs.values())
    assert theirs.fun == costs[tuple(theirs.col_ind)] and theirs.keys() <= ours.keys() and ours.optimal
    with pytest.raises(tourbound.InputError, match="'linear'"):
        quadratic_assignment(a, b, options={"linear": a})


def test_pyconcorde_has_coordinates_and_takes_a_seed_of_numpy():
    solver = TSPSolver.from_data([0, 30, 30, 0], [0, 0, 40, 40], norm="EUC_2D")
    assert (list(solver.x), list(solver.y), solver.z) == ([0, 30, 30, 0], [0, 0, 40, 40], None)
    assert solver.solve(verbose=False, random_seed=np.int64(1)).optimal_value == 140


def test_networkx_may_pass_on_a_name_that_the_distances_do_not_have():
    assert length(SYMMETRIC, networkx_method(nx.from_numpy_array(SYMMETRIC), weight="km")[:-1]) == shortest(SYMMETRIC)
