"""Bounds from an association scheme, checked as docs/certificates.md describes them."""

import hashlib
import math
import struct
from collections import Counter
from fractions import Fraction
from itertools import combinations

from plain_checker import check_integers, gram, on_grid


def classes_of(dual, n):
    """The class of each pair of places, and how many others every place has in each."""
    assert [len(row) for row in dual["classes"]] == list(range(n)) and n >= 2
    classes = {(a, b): dual["classes"][b][a] for a, b in combinations(range(n), 2)}
    counts = [Counter(k for pair, k in classes.items() if a in pair) for a in range(n)]
    assert all(own == counts[0] for own in counts) and sorted(counts[0]) == list(range(len(counts[0])))
    return classes, [counts[0][k] for k in range(len(counts[0]))]


def pairs_bound(dual, n, cost):
    """`cost(u, v, pairs)` is for two items at any of those pairs of places, or None if they cannot be there."""
    classes, valencies = classes_of(dual, n)
    members = [[pair for pair in classes if classes[pair] == k] for k in range(len(valencies))]
    y, blocks = dual["row_sums"], []
    assert len(y) == n and all(len(row) == len(members) for row in y) and len(dual["blocks"]) <= len(members)
    for block in dual["blocks"]:
        assert all(len(m) == n and all(len(row) <= n for row in m) for m in (block["factor"], block["basis"]))
        q = gram(block["basis"])
        assert all(q[a][a] <= 2**61 for a in range(n))
        entries = [[q[a][b] >> 20 for a, b in pairs] for pairs in [*members, [(a, a) for a in range(n)]]]
        centres = [(min(own) + max(own) + 1) >> 1 for own in entries]
        radius = max(max(own) + 1 - centre for own, centre in zip(entries, centres, strict=True))
        blocks.append((gram(block["factor"]), centres, radius))

    def charge(u, v, k, times):
        return -times * sum(z[u][v] * centres[k] + abs(z[u][v]) * radius for z, centres, radius in blocks) >> 40

    total = sum(charge(u, u, -1, 1) + sum(v * own for v, own in zip(valencies, y[u], strict=True)) for u in range(n))
    for u, v in combinations(range(n), 2):
        costs = {k: cost(u, v, pairs) for k, pairs in enumerate(members)}
        total += min(own + charge(u, v, k, 2) - y[u][k] - y[v][k] for k, own in costs.items() if own is not None)
    return total


def bound_on_assignments(a, b, c, pins, multipliers):
    """For the square matrices whose sum is to be least."""
    n, dual, shift, gamma = len(b), multipliers["scheme"], multipliers["shift"], multipliers.get("potentials", [])
    assert set(multipliers) == {"shift", "potentials", "scheme"} and len(gamma) == n and not dual.get("cuts")
    if dual.get("inverse"):
        a, b, c, pins = b, a, list(zip(*c, strict=True)), [pin[::-1] for pin in pins]
    place_of = dict(pins)

    def product(x, y):
        return on_grid(Fraction(x) * Fraction(y), shift)

    def cost(u, v, pairs):
        if u in place_of and v in place_of and tuple(sorted((place_of[u], place_of[v]))) not in pairs:
            return None
        lesser, greater = zip(*(sorted((b[p][q], b[q][p])) for p, q in pairs), strict=True)
        there, back = (
            [min(product(flow, min(own)), product(flow, max(own))) for own in (lesser, greater)]
            for flow in (a[u][v], a[v][u])
        )
        return min(there[0] + back[1], there[1] + back[0])

    free = [p for p in range(n) if p not in place_of.values()]
    total = sum(gamma) + pairs_bound(dual, n, cost)
    for u in range(n):
        places = [place_of[u]] if u in place_of else free
        total += min(product(a[u][u], b[p][p]) + product(c[u][p], 1) - gamma[p] for p in places)
    return total / Fraction(2) ** shift


def check_by_classes(costs, stated, cuts, certificate):
    """`stated[a][b]` is the number of the cost matrix that goes with two places."""
    check_integers(certificate)
    n, multipliers = len(stated), certificate["multipliers"]
    dual, shift = multipliers["scheme"], multipliers["shift"]
    off_diagonal = [(k, u, v) for k in range(len(costs)) for u in range(n) for v in range(n) if u != v]
    terms = [[(k, u, v, cut[k][u][v]) for k, u, v in off_diagonal if cut[k][u][v]] for cut, _ in cuts]
    numbers = [stated[a][b] for a in range(n) for b in range(a)] + [x for m in costs for row in m for x in row]
    for (_, right_side), own in zip(cuts, terms, strict=True):
        numbers += [right_side, len(own), *(x for term in own for x in term)]
    hashed = f"scheme {n} cuts {len(cuts)}\n".encode() + b"".join(struct.pack(">d", x + 0.0) for x in numbers)
    assert hashlib.sha256(hashed).hexdigest() == certificate["instance"]
    assert (certificate["version"], certificate["method"], set(multipliers)) == (5, "scheme", {"shift", "scheme"})
    mu = dual.get("cuts", [])
    assert len(mu) == len(cuts) and all(0 <= own <= 2**53 for own in mu) and not dual.get("inverse")

    def lowered(x, shift):
        units = on_grid(x, shift)
        return units - (abs(units) >> 52) - 1

    tolls = Counter()
    for times, own in zip(mu, terms, strict=True):
        for k, u, v, coefficient in own:
            tolls[k, min(u, v), max(u, v)] += lowered(-times * Fraction(coefficient), 0)

    def cost(u, v, pairs):
        k = stated[pairs[0][0]][pairs[0][1]]
        assert all(stated[a][b] == k for a, b in pairs)
        return lowered(costs[k][u][v], shift) + lowered(costs[k][v][u], shift) + tolls[k, u, v]

    total = sum(lowered(times * Fraction(cut[1]), 0) for times, cut in zip(mu, cuts, strict=True))
    bound = (total + pairs_bound(dual, n, cost)) / Fraction(2) ** shift
    assert math.isfinite(certificate["claim"]) and certificate["claim"] <= bound
    return bound
