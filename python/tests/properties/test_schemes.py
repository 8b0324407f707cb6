"""The relaxation in any association scheme: against brute force, and in both checkers."""

import json
import math
import pickle
from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np
import pytest
import tourbound
from plain_assignment_checker import check_assignments
from plain_scheme_checker import check_by_classes

PLACES = np.arange(6)
APART = abs(PLACES[:, None] - PLACES)
RING = np.minimum(APART, 6 - APART)
TABLES = (PLACES[:, None] // 3 != PLACES // 3) + 1 - np.eye(6, dtype=int)
# Its two distances are no scheme, until the far ones are split.
NEIGHBOURS = np.minimum(RING, 2)
ORDERS = np.array(list(permutations(range(6))))


def values(matrices, distances):
    """Of each permutation."""
    apart = distances[ORDERS[:, :, None], ORDERS[:, None, :]]
    return sum(((apart == k) * matrix).sum((1, 2)) for k, matrix in enumerate(matrices, 1))


def with_cuts(distances, seed):
    random = np.random.default_rng(seed)
    costs, *lefts = random.integers(-9, 10, (3, distances.max(), 6, 6)) / [1, 10][seed % 2]
    cuts = [(left, float(np.quantile(values(left, distances), 0.6, method="lower").round(1))) for left in lefts]
    is_met = np.all([values(left, distances) >= right - 1e-9 for left, right in cuts], axis=0)
    return costs, cuts, values(costs, distances)[is_met].min()


def plainly(costs, distances, cuts, certificate):
    listed = [(left.tolist(), right) for left, right in cuts]
    return check_by_classes(costs.tolist(), (distances - 1).tolist(), listed, certificate)


def assert_rounds_to(exact, bound):
    assert Fraction(bound) <= exact < Fraction(math.nextafter(bound, math.inf))


def test_a_tour_is_one_case(root):
    weights = tourbound.read(root / "examples/gapped.txt").weights()
    classes = len(weights) // 2
    general = tourbound.scheme_bound([weights / 2] + [None] * (classes - 1), tolerance=1e-6)
    special = tourbound.bound(weights, method="scheme", tolerance=1e-6)
    assert general.bound == pytest.approx(special.bound, rel=4e-6)
    for result in (general, special, pickle.loads(pickle.dumps(general))):
        assert result.matrices.shape == result.duals.shape == (classes, len(weights), len(weights))
        assert (result.matrices[0] * weights).sum() / 2 == pytest.approx(special.bound, rel=1e-3)
        # Complementary slackness, block by block in the order of the frequencies.
        steps = np.arange(1, classes + 1)
        cosines = np.cos(2 * np.pi * np.outer(steps, steps) / len(weights))
        blocks = np.eye(len(weights)) + np.tensordot(cosines, result.matrices, 1)
        assert abs((blocks * result.duals).sum((1, 2))).max() < 1e-3 * np.trace(result.duals.sum(0))
    assert tourbound.bound(weights, method="held-karp").duals.size == 0


@pytest.mark.parametrize("distances", [RING, TABLES, NEIGHBOURS])
@pytest.mark.parametrize("seed", range(4))
def test_cuts_raise_the_bound_no_further_than_brute_force(distances, seed):
    costs, cuts, optimum = with_cuts(distances, seed)
    result = tourbound.scheme_bound(costs, scheme=distances, cuts=cuts)
    free = tourbound.scheme_bound(costs, scheme=distances)
    assert result.status == "converged"
    assert free.bound - 1e-3 * abs(free.bound) <= result.bound <= optimum + 1e-12
    for (left, right), multiplier in zip(cuts, result.cut_multipliers, strict=True):
        slack = (left * result.matrices).sum() - right
        assert slack > -0.05 * abs(left).max() and abs(slack * multiplier) < 0.05 * abs(costs).max()
    assert tourbound.verify(costs, result.certificate, scheme=distances, cuts=cuts).bound == result.bound
    assert_rounds_to(plainly(costs, distances, cuts, json.loads(result.certificate.json)), result.bound)
    with pytest.raises(tourbound.CertificateError, match="another instance"):
        tourbound.verify(costs, result.certificate, scheme=distances)


def test_cuts_that_no_permutation_meets_are_found_out():
    ones, costs = np.ones((6, 6)), [APART, None, None]
    cuts = [([ones, None, None], 13)]
    result = tourbound.scheme_bound(costs, cuts=cuts)
    assert result.status == tourbound.verify(costs, result.certificate, cuts=cuts).status == "infeasible"


@pytest.mark.parametrize(
    ("costs", "options", "message"),
    [
        ([RING], {}, "needs 3 cost matrices, not 1"),
        (RING, {}, "each matrix of the costs"),
        ([RING] * 5, {"scheme": APART}, "no symmetric association scheme"),
        ([RING] * 3, {"scheme": np.triu(RING)}, "symmetric"),
        ([RING] * 3, {"scheme": "ring"}, "cycle"),
        ([RING] * 3, {"cuts": [([RING], 1)]}, "cut 1"),
        ([RING] * 3, {"cuts": [([np.eye(6), None, None], 1)]}, "always 0"),
        ([RING, RING, np.full((6, 6), np.nan)], {}, "matrix 3"),
    ],
)
def test_bad_input_is_named(costs, options, message):
    with pytest.raises(tourbound.InputError, match=message):
        tourbound.scheme_bound(costs, **options)


def forged(certificate, dual, random):
    """With one class, one entry of a factor or of a basis, or one multiplier changed, or two places exchanged."""
    block = dual["blocks"][random.integers(len(dual["blocks"]))]
    kind = random.integers(6)
    if kind == 0:
        a, b = random.choice(6, 2, replace=False)
        names = list(range(6))
        names[a], names[b] = b, a
        classes = {frozenset((names[p], names[q])): dual["classes"][q][p] for p, q in combinations(range(6), 2)}
        dual["classes"] = [[classes[frozenset((p, q))] for p in range(q)] for q in range(6)]
    else:
        rows = [dual["classes"][1:], block["factor"], block["basis"], dual["row_sums"], [dual.get("cuts")]][kind - 1]
        if row := rows[random.integers(len(rows))]:
            at = random.integers(len(row))
            row[at] = int(random.choice([0, 1, row[at] + 1, row[at] // 2, -row[at], 2**31 - 1]))
    return certificate | {"claim": -1e300}


def verdict(ours, theirs, certificate):
    """The bound that both checkers derive, or None if both reject it."""
    try:
        bound = ours(tourbound.Certificate(json.dumps(certificate))).bound
    except tourbound.CertificateError:
        with pytest.raises(AssertionError):
            theirs(certificate)
        return None
    assert_rounds_to(theirs(certificate), bound)
    return bound


@pytest.mark.parametrize("kind", ["plain", "inverse", "one way", "pins", "tree", "cuts"])
def test_a_forgery_is_rejected_or_harmless_in_both_checkers(kind):
    random, counts = np.random.default_rng(7), Counter()
    if kind == "cuts":
        costs, cuts, optimum = with_cuts(NEIGHBOURS, 0)
        result = tourbound.scheme_bound(costs, scheme=NEIGHBOURS, cuts=cuts)
        checkers = (
            lambda proof: tourbound.verify(costs, proof, scheme=NEIGHBOURS, cuts=cuts),
            lambda proof: plainly(costs, NEIGHBOURS, cuts, proof),
        )
    else:
        a, b, c = random.integers(-3, 9, (6, 6)), RING, random.integers(0, 3, (6, 6)) * (kind == "pins")
        a, b = {"inverse": (b, a), "one way": (a + a.T, (PLACES - PLACES[:, None]) % 6 * RING)}.get(kind, (a, b))
        pin = {0: 2, 1: 5} if kind == "pins" else {}
        result = tourbound.qap(a, b, c, pin=pin, method="branch-and-bound" if kind == "tree" else "scheme", threads=1)
        kept = [order for order in ORDERS if all(order[item] == place for item, place in pin.items())]
        optimum = min((a * b[order][:, order]).sum() + c[PLACES, order].sum() for order in kept)
        checkers = (
            lambda proof: tourbound.verify((a, b, c), proof),
            lambda proof: check_assignments(a.tolist(), b.tolist(), c.tolist(), proof),
        )
    assert verdict(*checkers, json.loads(result.certificate.json)) == result.bound
    for _ in range(60):
        certificate = json.loads(result.certificate.json)
        multipliers = certificate["assignment_tree"]["start"] if kind == "tree" else certificate["multipliers"]
        bound = verdict(*checkers, forged(certificate, multipliers["scheme"], random))
        assert bound is None or bound <= optimum
        counts[bound is None] += 1
    assert min(counts[True], counts[False]) >= 3


def test_an_assignment_has_its_matrices_and_duals():
    flows = np.random.default_rng(1).integers(0, 9, (6, 6))
    result = tourbound.qap(flows, NEIGHBOURS, tolerance=1e-6)
    assert (result.method, result.matrices.shape, result.duals.shape) == ("scheme", (2, 6, 6), (3, 6, 6))
    assert (result.matrices.sum(0) + np.eye(6)) == pytest.approx(np.ones((6, 6)), abs=1e-4)
    assert tourbound.qap(flows, NEIGHBOURS, method="qap").duals.shape == (1, 36, 36)
