import copy
import json
from collections import Counter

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
