import json
import math
import pickle
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rule_forgeries
import tourbound
from plain_checker import check
from plain_rules_checker import Rules
from plain_tree_checker import check_tree
from tourbound._calls.cluster import Share

BOX = [(0, 0), (30, 0), (30, 40), (0, 40)]
WINDOWS = [(0, math.inf, 0), (100, 110, 5), (0, 50, 5), (0, math.nan, 0)]


def test_windows_and_precedences_as_data():
    result = tourbound.solve(BOX, windows=WINDOWS)
    assert (result.tour, result.tour_length, result.arrivals) == ([0, 2, 1, 3], 180, [0, 50, 95, 155])
    assert result.schedule()[2] == tourbound.Call(city=1, leg=40, total=90, arrival=95, wait=5)
    assert pickle.loads(pickle.dumps(result)).schedule()[-1].arrival == 195
    assert tourbound.verify(BOX, result.certificate, windows=WINDOWS).status == "optimal"
    assert tourbound.solve(BOX, windows=WINDOWS, speed=0.5).status == "infeasible"
    with pytest.raises(tourbound.CertificateError):
        tourbound.verify(BOX, result.certificate)
    with pytest.raises(tourbound.InputError, match="breaks a window"):
        tourbound.solve(BOX, windows=WINDOWS, tour=[0, 1, 2, 3])

    ordered = tourbound.solve(BOX, before=[(2, 1), (1, 3)], start=2)
    assert ordered.tour == [2, 1, 0, 3]
    assert tourbound.verify(BOX, ordered.certificate, before=[(2, 1), (1, 3)], start=2).bound == ordered.bound
    assert tourbound.solve_many([BOX, BOX], before=[(2, 1), (1, 3)])[1].tour_length == 180


def test_the_columns_of_a_data_frame_and_the_rules_of_a_file(root):
    frame = pd.DataFrame([(*place, *times) for place, times in zip(BOX, WINDOWS, strict=True)], columns=[*"xyabc"])
    assert tourbound.solve(frame, windows=["a", "b", "c"]).arrivals == [0, 50, 95, 155]
    assert tourbound.solve(BOX, windows=frame[["a", "b", "c"]]).arrivals == [0, 50, 95, 155]

    file = root / "tests/fixtures/errand.tsp"
    assert [tourbound.solve(file, ignore_rules=ignores).tour_length for ignores in (False, True)] == [180, 140]
    released = root / "tests/fixtures/version-2/errand.json"
    assert tourbound.verify(file, released).ignored == ["PRECEDENCE_SECTION"]
    assert tourbound.verify(tourbound.read(file), released).ignored == ["precedences"]


def test_chosen_stops_count_as_in_their_network():
    streets = nx.relabel_nodes(nx.grid_2d_graph(9, 9), lambda place: f"{place[0]}{place[1]}")
    nx.set_edge_attributes(streets, 1, "weight")
    visit = ["61", "15", "11", "65"]
    result = tourbound.solve(streets, visit=visit, windows=[(0, 99), (0, 99), (0, 5), (0, 99)], tour=[55, 10, 59, 14])
    assert (result.tour_names, result.tour_length, result.given_length) == (["61", "11", "15", "65"], 18, 28)
    assert result.tour == [55, 10, 14, 59] and len(result.walk) == 19 and "<svg" in result._repr_html_()
    assert tourbound.verify(result.instance, result.certificate, tour=result.tour).given_gap == 0


def test_strokes(root):
    result = tourbound.solve([(0, 0, 0, 40), (30, 0, 30, 40)], kind="strokes")
    assert (result.tour_length, result.strokes) == (60, [(0, False), (1, True)])
    assert tourbound.solve(root / "examples/strokes.csv", format="strokes").status == "optimal"


def test_the_two_checkers_agree_on_what_the_solver_writes():
    forger, used = rule_forgeries.RuleForger(1), Counter()
    for kind in rule_forgeries.KINDS * 12:
        problem = forger.problem(kind)
        ends = problem.path and (problem.path["start"], problem.path["end"])
        instance = tourbound.Instance(np.array(problem.weights), fixed_edges=problem.fixed, ends=ends, **problem.stated)
        whole, relaxed = tourbound.solve(instance), tourbound.bound(instance, method="held-karp")
        lengths = [sum(map(Fraction, legs)) for _, legs in problem.routes()]
        assert whole.tour_length == (pytest.approx(min(lengths)) if lengths else None)
        tree, plain = (json.loads(result.certificate.json) for result in (whole, relaxed))
        assert check(problem.weights, plain, problem.fixed, problem.rules) <= min(lengths, default=math.inf)
        assert float(problem.check(tree)) == pytest.approx(tree["claim"], rel=1e-15)
        used[whole.status] += 1
    assert min(used["optimal"], used["infeasible"]) >= 10


def test_they_agree_on_tolls_and_cuts():
    random, used = np.random.default_rng(0), Counter()
    for seed in range(6):
        weights = random.integers(1, 100, (22, 22)) * (1 - np.eye(22))
        stated = {"before": [(u, u + 1) for u in range(1, 12, 2)]}
        stated |= (
            {"windows": [(25 * city - 60, 25 * city + 60 if city else 900, 5) for city in range(22)]}
            if seed % 2
            else {}
        )
        result = tourbound.solve(weights, threads=1, **stated)
        # A share of a tree gets no enumeration.
        first = tourbound.bound(weights, method="held-karp", **stated).certificate
        alone = tourbound.solve(weights, threads=1, resume=Share(first.json, [0]), **stated)
        for proof in (json.loads(result.certificate.json), json.loads(alone.certificate.json)):
            assert check_tree(weights.tolist(), proof, rules=Rules(weights.tolist(), **stated)) == result.bound
            used.update(rule for entry in proof["tree"]["inequalities"] for rule in entry)
            used["tolls"] += len(proof["tree"].get("enumeration", {}).get("prices", {}).get("tolls", []))
    assert min(used["precedence"], used["late"], used["tolls"]) >= 3, used
