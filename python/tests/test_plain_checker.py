import gzip
import json
import math
import re
from collections import Counter
from fractions import Fraction
from itertools import product

import forgeries
import networkx as nx
import numpy as np
import pytest
import tourbound
from plain_checker import check
from plain_tree_checker import check_tree

METHODS = ["held-karp", "scheme", "cvetkovic", "combined", "anchored", "qap"]


def problem(kind, seed):
    random = np.random.default_rng(seed)
    n = 5 if kind == "asymmetric" else 8 + seed % 2
    groups = np.arange(n) // 3
    weights = random.integers(-10, 30, (n, n)) + 50.0 * (groups[:, None] != groups)
    weights = weights if kind == "asymmetric" else weights + weights.T
    np.fill_diagonal(weights, 0)
    fixed = [(1, 4)] if kind == "fixed" else []
    route = {"path": True, "start": 2} if kind == "path" else {}
    return tourbound.Instance(weights / 7 if kind == "fractional" else weights, fixed_edges=fixed), route


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", ["integer", "fractional", "asymmetric", "fixed", "path"])
def test_it_derives_the_bound_that_verify_does(kind, method):
    for seed in range(2):
        instance, route = problem(kind, seed)
        result = tourbound.bound(instance, method=method, tree_cut=method == "cvetkovic", tolerance=1e-3, **route)
        exact = check(instance.values.tolist(), json.loads(result.certificate.json), instance.fixed_edges)
        verified = tourbound.verify(instance, result.certificate)
        assert Fraction(verified.bound) <= exact < Fraction(math.nextafter(verified.bound, math.inf))
        assert verified.integer_bound == (None if kind == "fractional" else math.ceil(exact))


def test_it_agrees_on_the_released_certificates_that_have_a_lift_or_a_tree_cut(root):
    for file, name, part in [("examples/gapped", "anchored", "lift"), ("tests/fixtures/groups", "tree-cut", "trees")]:
        instance = tourbound.read(root / f"{file}.txt")
        path = root / f"tests/fixtures/version-1/{name}.json"
        certificate = json.loads(path.read_text())
        assert part in certificate["multipliers"]
        exact = check(instance.values.tolist(), certificate)
        assert float(exact) == pytest.approx(tourbound.verify(instance, path).bound, rel=1e-15)


def test_both_reject_an_inflated_claim():
    instance, _ = problem("integer", 0)
    certificate = json.loads(tourbound.bound(instance, method="scheme").certificate.json)
    certificate["claim"] += 1e-9
    with pytest.raises(AssertionError):
        check(instance.values.tolist(), certificate)
    with pytest.raises(tourbound.CertificateError):
        tourbound.verify(instance, tourbound.Certificate(json.dumps(certificate)))


def knotted(kind, seed):
    """Shortest paths in a graph whose relaxations are weak: Petersen's, or three paths between two triangles."""
    random = np.random.default_rng(seed)
    if seed % 2:
        graph = nx.petersen_graph()
    else:
        graph = nx.Graph([(u, u + 3) for u in range(12)])
        graph.add_edges_from([(0, 1), (1, 2), (2, 0), (12, 13), (13, 14), (14, 12)], length=80)
    n = len(graph)
    weights = np.full((n, n), 1e4)
    for u, v, length in graph.edges(data="length", default=20):
        weights[u, v] = weights[v, u] = length + random.integers(4)
    for via in range(n):
        weights = np.minimum(weights, weights[:, [via]] + weights[[via]])
    if kind == "asymmetric":
        weights += random.integers(0, 3, (n, n))
    if kind == "missing":
        weights[weights > 0.95 * weights.max()] = np.inf
    np.fill_diagonal(weights, 0)
    scaled = {"fractional": weights / 7, "negative": weights - 40 + 40 * np.eye(n)}.get(kind, weights)
    instance = tourbound.Instance(scaled, fixed_edges=[(1, 4)] if kind == "fixed" else [])
    return instance, {"path": True, "start": 2} if kind == "path" else {}


def test_the_two_checkers_agree_on_trees():
    used = Counter()
    for kind, seed in product(
        ["integer", "fractional", "negative", "asymmetric", "fixed", "path", "missing"], range(6)
    ):
        instance, route = knotted(kind, seed)
        result = tourbound.solve(instance, threads=1, gap=0.01 * (seed == 5), **route)
        certificate = json.loads(result.certificate.json)
        exact = check_tree(instance.values.tolist(), certificate, instance.fixed_edges)
        verified = tourbound.verify(instance, result.certificate)
        assert Fraction(verified.bound) <= exact < Fraction(math.nextafter(verified.bound, math.inf))
        tree = certificate["tree"]
        used.update(rule for inequality in tree["inequalities"] for rule in inequality)
        used.update(key for node in tree["nodes"] for part in [node, *node.get("duals", [])] for key in part)
    assert min(used[rule] for rule in ("subtour", "comb", "star", "parity", "small", "split", "eliminate")) >= 3, used


def roads(seed, n):
    """Driving times among points, where each street is slower one way."""
    random = np.random.default_rng(seed)
    points = random.integers(0, 100, (n, 2))
    weights = np.abs(points[:, None] - points).sum(axis=2) + random.integers(1, 25, (n, n))
    np.fill_diagonal(weights, 0)
    return weights


def test_the_two_checkers_agree_on_directed_cuts_and_merged_stops():
    used = Counter()
    for seed in range(40):
        stops = [*range(24), *[3, 3, 7, 11][: seed % 5]]
        weights = roads(seed, 24)[np.ix_(stops, stops)] / (7 if seed % 4 == 0 else 1)
        result = tourbound.solve(weights, threads=1, **({"path": True, "start": 3} if seed % 3 == 0 else {}))
        certificate = json.loads(result.certificate.json)
        exact, verified = check_tree(weights.tolist(), certificate), tourbound.verify(weights, result.certificate)
        assert Fraction(verified.bound) <= exact < Fraction(math.nextafter(verified.bound, math.inf))
        used.update({*certificate, *(rule for entry in certificate["tree"]["inequalities"] for rule in entry)})
    assert min(used["directed"], used["route"]) >= 3, used


def test_the_two_checkers_agree_on_edited_trees(root):
    instance = tourbound.read(root / "tests/fixtures/knot.txt")
    text, random = (root / "tests/fixtures/version-2/tree.json").read_text(), np.random.default_rng(0)
    start, verdicts = text.index('"tour"'), Counter()
    numbers = list(re.finditer(r"\d+", text[start:]))
    for number in random.choice(numbers, 60):
        edited = text[: start + number.start()] + str(int(number[0]) + 1) + text[start + number.end() :]
        certificate = json.loads(edited) | {"claim": -1e9}
        try:
            ours = tourbound.verify(instance, tourbound.Certificate(json.dumps(certificate))).bound
        except tourbound.CertificateError:
            with pytest.raises((AssertionError, IndexError)):
                check_tree(instance.values.tolist(), certificate)
            verdicts["rejected"] += 1
        else:
            assert check_tree(instance.values.tolist(), certificate) == ours
            verdicts["accepted"] += 1
    assert min(verdicts["rejected"], verdicts["accepted"]) >= 5


def test_the_forgeries_that_the_crate_is_tested_on_are_those_of_the_plain_checker():
    assert gzip.decompress(forgeries.FIXTURE.read_bytes()).decode() == forgeries.text()


def test_it_takes_integers_only():
    """In doubles, the two huge multipliers would swallow the small ones and prove 18. The optimum is 14."""
    matrix = [[0, 3, 5, 4], [3, 0, 4, 5], [5, 4, 0, 3], [4, 5, 3, 0]]
    certificate = json.loads(tourbound.solve(np.array(matrix)).certificate.json)
    dual = {"shift": 0, "potentials": [-4e18, 30, 30, 30], "cuts": [[0, 4e18]]}
    tree = {"order": [0, 1, 2, 3], "sets": [[[0, 1]]], "inequalities": [{"subtour": 0}], "nodes": [{"duals": [dual]}]}
    with pytest.raises(AssertionError):
        check_tree(matrix, {**certificate, "claim": 18, "tour": [0, 2, 1, 3], "tree": tree})
