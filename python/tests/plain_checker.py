"""A second checker for tour certificates, from docs/certificates.md, in plain integers and fractions."""

import hashlib
import math
import struct
from fractions import Fraction
from itertools import combinations, permutations

PI = Fraction("3.14159265358979323846264338327950288419716939937510")


def scaled_cosine(j, n):
    angle = 2 * PI * (j % n) / n
    return round(2**40 * sum((-1) ** k * angle ** (2 * k) / math.factorial(2 * k) for k in range(30)))


def gram(factor):
    return [[sum(x * y for x, y in zip(row, other, strict=False)) for other in factor] for row in factor]


def root(value, degree):
    low = 0
    for bit in reversed(range(70)):
        low += (1 << bit) * ((low + (1 << bit)) ** degree <= value)
    return low


def graph(matrix, fixed, path):
    """The weights, the fixed edges and the forbidden ones."""
    cities, legs = len(matrix), list(fixed)
    if path is not None:
        matrix = [[*row, 0] for row in matrix] + [[0] * (cities + 1)]
        legs += [leg for leg in [(cities, path["start"]), (path["end"], cities)] if None not in leg]
    m = len(matrix)
    if all(matrix[u][v] == matrix[v][u] for u, v in combinations(range(m), 2)):
        return matrix, {frozenset(leg) for leg in legs}, set()
    weights = [
        [matrix[max(u, v) - m][min(u, v)] if (u < m) != (v < m) else 0 for v in range(2 * m)] for u in range(2 * m)
    ]
    forbidden = {frozenset((u, v)) for u, v in combinations(range(2 * m), 2) if (u < m) == (v < m)}
    return weights, {frozenset((m + s, t)) for s, t in legs + [(s, s) for s in range(m)]}, forbidden


def check(matrix, certificate, fixed=()):
    """The exact bound on a matrix instance with at least three nodes."""
    path, parts = certificate.get("path"), certificate["multipliers"]
    line = f"tsp {len(matrix)} matrix" + "".join(f" fixed {u} {v}" for u, v in fixed)
    line += f" path {path['start']} {path['end']}".replace("None", "any") if path else ""
    numbers = b"".join(struct.pack(">d", weight + 0.0) for row in matrix for weight in row)
    assert hashlib.sha256(line.encode() + b"\n" + numbers).hexdigest() == certificate["instance"]

    weights, tied, forbidden = graph(matrix, fixed, path)
    n, unit, pi = len(weights), Fraction(2) ** parts["shift"], parts["potentials"]
    pairs, cosine = list(combinations(range(n), 2)), [scaled_cosine(j, n) for j in range(n)]
    assert len(pi) == n and sorted(parts.get("order", range(n))) == list(range(n))
    cuts = [
        (cut["multiplier"], {node for a, b in cut["intervals"] for node in parts["order"][a:b]})
        for cut in parts.get("cuts", [])
    ]
    assert all(mu >= 0 and 0 < len(inside) < n for mu, inside in cuts)
    total = 2 * sum(pi) + 2 * sum(mu for mu, _ in cuts)

    def cost(u, v, steps):
        """What a pair so many steps apart adds, or infinity if that is not allowed."""
        if steps not in (1, n - 1):
            return math.inf if {u, v} in tied else 0
        crossing = sum(mu for mu, inside in cuts if (u in inside) != (v in inside))
        weight = min(math.floor(Fraction(weights[u][v]) * unit), 2**96)
        return math.inf if {u, v} in forbidden else weight - pi[u] - pi[v] - crossing

    if "lift" in parts:
        first = int(certificate["method"] == "anchored")
        m, z, alpha, beta = n - first, gram(parts["lift"]["factor"]), parts["lift"]["items"], parts["lift"]["places"]

        def single(i, a):
            row = i * m + a
            return (
                (cost(0, i + 1, a + 1) if first else 0)
                - z[row][row]
                + sum(alpha[row])
                - alpha[row][i]
                + sum(beta[row])
                - beta[row][a]
            )

        def pair(i, a, j, b):
            ia, jb = i * m + a, j * m + b
            return (
                cost(i + first, j + first, abs(a - b))
                - 2 * z[ia][jb]
                - alpha[ia][j]
                - beta[ia][b]
                - alpha[jb][i]
                - beta[jb][a]
            )

        total += sum(min(single(i, a) for a in range(m)) for i in range(m))
        total += sum(min(pair(i, a, j, b) for a, b in permutations(range(m), 2)) for i, j in combinations(range(m), 2))
    elif "connectivity" in parts:
        triangle = parts.get("trees", [[0] * (i + 1) for i in range(n - 1)])
        assert [len(row) for row in triangle] == list(range(1, n))
        z, trees, h = gram(parts["connectivity"]), gram([[], *triangle]), 2**41 - 2 * cosine[1]
        total += (n - 1) * root(n * math.prod(row[-1] ** 2 for row in triangle), n - 1)
        total -= 2 * sum(z[u][u] + trees[u][u] for u in range(n))
        for u, v in pairs:
            total += (-2 * h * z[u][v] - 4 * abs(z[u][v])) >> 40
            total += min(cost(u, v, 0), cost(u, v, 1) + 2 * z[u][v] + 2 * trees[u][v])
    else:
        blocks = [(block["frequency"], gram(block["factor"]), block["offsets"]) for block in parts.get("blocks", [])]
        assert all(1 <= i <= n // 2 for i, _, _ in blocks)
        total -= sum(g[u][u] + 2 * a[u] for _, g, a in blocks for u in range(n))
        for u, v in pairs:
            z = [(i, g[u][v] + a[u] + a[v]) for i, g, a in blocks]
            steps = range(1, n // 2 + 1) if blocks else (0, 1)
            total += min(cost(u, v, k) + (-2 * sum(cosine[i * k % n] * x + abs(x) for i, x in z) >> 40) for k in steps)
    assert Fraction(certificate["claim"]) <= total / unit
    return total / unit
