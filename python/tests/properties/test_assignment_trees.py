import copy
import json
from collections import Counter
from itertools import permutations

import numpy as np
import pytest
import tourbound
from plain_assignment_checker import check_assignments


def problem(seed):
    """Random flows between places on a 2 by 4 grid, with fractions or linear costs now and then."""
    random, places = np.random.default_rng(seed), np.array([(x, y) for x in range(4) for y in range(2)])
    flows = np.triu(random.integers(0, 9, (8, 8)), 1)
    distances = np.abs(places[:, None] - places).sum(axis=2)
    return (flows + flows.T) / [1, 1, 4][seed % 3], distances, random.integers(-3, 3, (8, 8)) * (seed % 5 == 4)


def both(matrices, certificate):
    """The bound of each checker, or None where it rejects."""
    try:
        ours = tourbound.verify(matrices, tourbound.Certificate(json.dumps(certificate))).bound
    except tourbound.CertificateError:
        ours = None
    try:
        return ours, float(check_assignments(*(matrix.tolist() for matrix in matrices), certificate))
    except AssertionError:
        return ours, None


def test_the_two_checkers_agree_and_both_reject_forgeries():
    forged = Counter()
    for matrices in map(problem, range(24)):
        result = tourbound.qap(*matrices, method="branch-and-bound", threads=1)
        certificate = json.loads(result.certificate.json)
        assert result.status == "optimal"
        assert both(matrices, certificate) == (result.bound, pytest.approx(result.bound, rel=1e-15))
        for kind in ("divisor", "child", "symmetry"):
            edited = copy.deepcopy(certificate)
            tree = edited["assignment_tree"]
            likes = [node["like"] for node in tree["nodes"] if "like" in node]
            if kind == "divisor":
                tree["divisor"] = 4
            elif kind == "child":
                tree["nodes"].pop()
            elif likes:
                likes[0]["items"][:2] = likes[0]["items"][1::-1]
            else:
                continue
            assert both(matrices, edited) == (None, None), kind
            forged[kind] += 1
    assert forged["symmetry"] >= 2


def test_a_forged_regional_cut_is_rejected_by_both_checkers():
    forged = 0
    for matrices in map(problem, range(6)):
        result = tourbound.qap(*matrices, threads=1)
        certificate = json.loads(result.certificate.json)
        assert both(matrices, certificate) == (result.bound, pytest.approx(result.bound, rel=1e-15))
        for kind in ("negative", "stranger", "perimeter", "region", "method") * (result.method == "regional"):
            edited = copy.deepcopy(certificate)
            regions = edited["multipliers"]["lift"]["regions"]
            region = max(regions, key=lambda region: max((cut[3] for cut in region["triangles"]), default=0))
            cut = max(region["triangles"], key=lambda cut: cut[3])
            if kind == "negative":
                cut[3] = -cut[3]
            elif kind == "stranger":
                cut[2] = 8
            elif kind == "perimeter":
                region["perimeters"].append([*cut[:3], 100 * cut[3]])
            elif kind == "region":
                region["places"] = []
            else:
                edited["method"] = "qap"
            assert both(matrices, edited) == (None, None), kind
            forged += 1
    assert forged >= 15


@pytest.mark.parametrize("maximise", [False, True])
@pytest.mark.parametrize("pin", [{}, {2: 0}, {0: 5, 3: 1}])
def test_each_form_ends_at_the_optimum_of_brute_force(maximise, pin):
    for seed in range(3):
        flows, distances, linear = problem(seed + 2)
        matrices, places = (flows[:5, :5], distances[:7, :7], linear[:5, :7]), permutations(range(7), 5)
        allowed = [list(p) for p in places if all(p[item] == place for item, place in pin.items())]
        costs = [(matrices[0] * distances[np.ix_(p, p)]).sum() + linear[range(5), p].sum() for p in allowed]
        result = tourbound.qap(*matrices, maximize=maximise, pin=pin, method="branch-and-bound", threads=1)
        assert (result.status, result.cost) == ("optimal", max(costs) if maximise else min(costs))
        assert costs[allowed.index(result.assignment)] == result.cost
        ours, plain = both(matrices, json.loads(result.certificate.json))
        assert ours == result.bound == pytest.approx(-plain if maximise else plain, rel=1e-15)
        verified = tourbound.verify(matrices, result.certificate, solution=allowed[0])
        assert (verified.maximise, verified.pins, verified.given_length) == (maximise, list(pin.items()), costs[0])


def test_data_frames_give_their_names_whatever_the_order_of_their_columns():
    pandas = pytest.importorskip("pandas")
    flows, distances, _ = problem(0)
    teams, rooms = list("abcdef"), [f"room {k}" for k in range(8)]
    frames = pandas.DataFrame(flows[:6, :6], teams, teams)[teams[::-1]], pandas.DataFrame(distances, rooms, rooms)
    named = tourbound.qap(*frames, pin={"c": "room 4"}, method="branch-and-bound")
    plain = tourbound.qap(flows[:6, :6], distances, pin=[(2, 4)], method="branch-and-bound")
    assert (named.cost, named.item_names, named.assignment_names[2]) == (plain.cost, teams, "room 4")
