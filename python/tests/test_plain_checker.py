import json
import math
from fractions import Fraction

import numpy as np
import pytest
import tourbound
from plain_checker import check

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
