"""A second checker for tour certificates without a tree, from docs/certificates.md, in plain integers and fractions."""

import hashlib
import math
import struct
from fractions import Fraction
from itertools import combinations, pairwise, permutations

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


def graph(matrix, fixed, path, rules=None):
    """The weights, which are infinite where an edge is forbidden, and the fixed edges."""
    cities, legs = len(matrix), list(fixed)
    if path is not None:
        matrix = [[*row, 0] for row in matrix] + [[0] * (cities + 1)]
        legs += [leg for leg in [(cities, path["start"]), (path["end"], cities)] if None not in leg]
    m = len(matrix)
    if rules:
        may_take = {(u, v) for u in range(m) for v in range(m) if u == v or (u, v) in legs or rules.allows(u, v)}
        matrix = [[matrix[u][v] if (u, v) in may_take else math.inf for v in range(m)] for u in range(m)]
    elif is_symmetric(matrix):
        return matrix, {frozenset(leg) for leg in legs}
    weights = [
        [matrix[max(u, v) - m][min(u, v)] if (u < m) != (v < m) else math.inf for v in range(2 * m)]
        for u in range(2 * m)
    ]
    return weights, {frozenset((m + s, t)) for s, t in legs + [(s, s) for s in range(m)]}


def on_grid(weight, shift):
    scaled = math.floor(Fraction(weight) * Fraction(2) ** shift)
    assert abs(shift) <= 900 and scaled >= -(2**96)
    return min(scaled, 2**96)


def hash_of(matrix, path, fixed, rules=None):
    cells = [(u, v, weight) for u, row in enumerate(matrix) for v, weight in enumerate(row)]
    is_complete = all(weight != math.inf for _, _, weight in cells)
    roads = [number for u, v, weight in cells if u != v and weight != math.inf for number in (u, v, weight)]
    line = f"tsp {len(matrix)} {'matrix' if is_complete else 'roads'}" + "".join(f" fixed {u} {v}" for u, v in fixed)
    if path:
        line += f" path {path['start']} {path['end']}".replace("None", "any")
    words, times = rules.heading() if rules else ("", [])
    weights = [cell[2] for cell in cells] if is_complete else roads
    numbers = b"".join(struct.pack(">d", x + 0.0) for x in weights + times)
    return hashlib.sha256((line + words).encode() + b"\n" + numbers).hexdigest()


def check_integers(value, key=None):
    """Only the claim and the rates are doubles. Anywhere else one would round, and the sums would not be exact."""
    if isinstance(value, dict):
        for inner_key, inner in value.items():
            check_integers(inner, inner_key)
    elif isinstance(value, list):
        for inner in value:
            check_integers(inner)
    elif key not in ("claim", "rate"):
        is_switch = key in ("eliminate", "entry", "inverse", "maximise")
        assert not isinstance(value, float) and isinstance(value, bool) == is_switch


def is_symmetric(matrix):
    return all(matrix[u][v] == matrix[v][u] for u, v in combinations(range(len(matrix)), 2))


def route_length(matrix, route, path, fixed):
    assert sorted(route) == list(range(len(matrix)))
    if path:
        ways = [route, route[::-1]] if is_symmetric(matrix) else [route]
        assert any(path["start"] in (None, way[0]) and path["end"] in (None, way[-1]) for way in ways)
    legs = list(pairwise(route if path else [*route, route[0]]))
    assert all(matrix[u][v] != math.inf for u, v in legs)
    assert all((u, v) in legs or (is_symmetric(matrix) and (v, u) in legs) for u, v in fixed)
    return sum(Fraction(matrix[u][v]) for u, v in legs)


def sum_rounded_down(a, b):
    return a + b if a + b <= Fraction(a) + Fraction(b) else math.nextafter(a + b, -math.inf)


def distinct_stops(matrix, path):
    """The matrix that has each stop once, with its legs by way of the repeated ones, and the ends of the path in it."""
    assert all(0 <= weight < math.inf for row in matrix for weight in row)
    ends, copies = set(path.values() if path else []), {}
    for city, (row, column) in enumerate(zip(matrix, zip(*matrix, strict=True), strict=True)):
        copies.setdefault(city if city in ends else (tuple(row), column), []).append(city)
    assert len(copies) < len(matrix)
    firsts = [cities[0] for cities in copies.values()]
    weights = [[float(matrix[u][v]) for v in firsts] for u in firsts]
    for via in (stop for stop, cities in enumerate(copies.values()) if len(cities) > 1):
        onwards = weights[via]
        weights = [[min(w, sum_rounded_down(row[via], onwards[v])) for v, w in enumerate(row)] for row in weights]
    return weights, path and {key: None if city is None else firsts.index(city) for key, city in path.items()}


def subject(matrix, certificate, fixed, rules=None):
    """The matrix and the path that the proof is about, once the certificate is known to be for this instance."""
    check_integers(certificate)
    path = certificate.get("path")
    assert hash_of(matrix, path, fixed, rules) == certificate["instance"]
    assert certificate["version"] in ((4, 7) if rules else (1, 2, 3))
    if "route" not in certificate:
        return matrix, path
    assert certificate["version"] == 3 and not fixed
    route_length(matrix, certificate["route"], path, fixed)
    return distinct_stops(matrix, path)


def check(matrix, certificate, fixed=(), rules=None):
    """The exact bound on a matrix instance with at least three nodes."""
    (matrix, path), parts = subject(matrix, certificate, fixed, rules), certificate["multipliers"]
    weights, tied = graph(matrix, fixed, path, rules)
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
        if weights[u][v] == math.inf:
            return math.inf
        return on_grid(weights[u][v], parts["shift"]) - pi[u] - pi[v] - crossing

    if "lift" in parts:
        assert not parts["lift"].get("regions") and not parts["lift"].get("inverse")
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
