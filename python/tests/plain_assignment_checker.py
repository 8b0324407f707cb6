"""Trees of assignments, checked as docs/certificates.md describes them. It shares nothing with the crate."""

import hashlib
import math
import struct
from fractions import Fraction
from itertools import combinations, permutations, product

from plain_checker import check_integers


def hash_of_qap(a, b, c):
    numbers = b"".join(struct.pack(">d", x + 0.0) for matrix in (a, b, c) for row in matrix for x in row)
    return hashlib.sha256(f"qap {len(a)}\n".encode() + numbers).hexdigest()


def check_assignments(a, b, c, certificate):
    check_integers(certificate)
    n, tree = len(a), certificate["assignment_tree"]
    assert hash_of_qap(a, b, c) == certificate["instance"]
    a, b, c = ([[Fraction(x) for x in row] for row in matrix] for matrix in (a, b, c))
    is_integral = all(x.denominator == 1 for matrix in (a, b, c) for row in matrix for x in row)

    def costs(rounded):
        def single(i, p):
            return rounded(a[i][i] * b[p][p]) + rounded(c[i][p])

        def pair(i, p, j, q):
            return rounded(a[i][j] * b[p][q]) + rounded(a[j][i] * b[q][p])

        return single, pair

    def cost_of(fixed, single, pair):
        return sum(single(*one) for one in fixed) + sum(pair(*one, *two) for one, two in combinations(fixed, 2))

    def free(fixed):
        return [[k for k in range(n) if all(pair[side] != k for pair in fixed)] for side in (0, 1)]

    assert sorted(certificate["assignment"]) == list(range(n))
    single, pair = costs(lambda x: x)
    target = cost_of(list(enumerate(certificate["assignment"])), single, pair)
    step = tree.get("divisor", 1 if is_integral else None)
    if "divisor" in tree:
        assert is_integral and step > 0
        assert all(single(i, p) % step == 0 for i, p in product(range(n), repeat=2))
        assert all(pair(i, p, j, q) % step == 0 for (i, j), (p, q) in product(permutations(range(n), 2), repeat=2))

    def proved(multipliers, fixed):
        scale = Fraction(2) ** multipliers["shift"]

        def rounded(x):
            assert math.floor(x * scale) >= -(2**96)
            return min(math.floor(x * scale), 2**96)

        (single, pair), (items, places) = costs(rounded), free(fixed)
        m = len(items)

        def s(i, p):
            return single(items[i], places[p]) + sum(pair(items[i], places[p], *other) for other in fixed)

        if "lift" in multipliers:
            total = lifted(m, multipliers["lift"], s, lambda i, p, j, q: pair(items[i], places[p], items[j], places[q]))
        else:
            gamma = multipliers.get("potentials", [])
            assert len(gamma) == m
            rows = [sorted(a[i][j] for j in items if j != i) for i in items]
            columns = [sorted((b[p][q] for q in places if q != p), reverse=True) for p in places]
            total = sum(gamma) + sum(
                min(
                    s(i, p) + sum(rounded(x * y) for x, y in zip(rows[i], columns[p], strict=True)) - gamma[p]
                    for p in range(m)
                )
                for i in range(m)
            )
        bound = (total + cost_of(fixed, single, pair)) / scale
        return min(math.ceil(bound / step) * step if step else bound, target)

    nodes = iter(tree["nodes"])

    def visit(fixed, elders, bound):
        node = next(nodes, None)
        assert node is not None
        if "multipliers" in node:
            bound = max(bound, proved(node["multipliers"], fixed))
        if "like" in node:
            sigma, tau = node["like"]["items"], node["like"]["places"]
            assert sorted(sigma) == sorted(tau) == list(range(n))
            for matrix, rows, columns in ((a, sigma, sigma), (b, tau, tau), (c, sigma, tau)):
                assert all(matrix[rows[u]][columns[v]] == matrix[u][v] for u, v in product(range(n), repeat=2))
            images = [(sigma[i], tau[p]) for i, p in fixed]
            assert fixed and images[:-1] == fixed[:-1] and images[-1] in elders
            bound = target
        if "split" not in node:
            assert bound > -math.inf
            return bound
        (items, places), ((side, own),) = free(fixed), node["split"].items()
        assert own in (items if side == "item" else places)
        choices = [(own, p) for p in places] if side == "item" else [(i, own) for i in items]
        return min([visit([*fixed, choice], choices[:at], bound) for at, choice in enumerate(choices)])

    bound = visit([], [], -math.inf)
    assert next(nodes, None) is None and certificate["claim"] <= bound
    return bound


def lifted(m, lift, s, q):
    g, alpha, beta = lift["factor"], lift["items"], lift["places"]
    assert len(g) == len(alpha) == len(beta) == m * m and all(len(row) == m for row in alpha + beta)

    def z(u, v):
        return sum(x * y for x, y in zip(g[u], g[v], strict=False))

    def single(i, p):
        u = i * m + p
        return s(i, p) - z(u, u) + sum(alpha[u]) - alpha[u][i] + sum(beta[u]) - beta[u][p]

    def pair(i, p, j, r):
        u, v = i * m + p, j * m + r
        return q(i, p, j, r) - 2 * z(u, v) - alpha[u][j] - beta[u][r] - alpha[v][i] - beta[v][p]

    total = sum(min(single(i, p) for p in range(m)) for i in range(m))
    return total + sum(
        min(pair(i, p, j, r) for p, r in permutations(range(m), 2)) for i, j in combinations(range(m), 2)
    )
