"""Bounds on assignments, checked as docs/certificates.md describes them. It shares nothing with the crate."""

import hashlib
import math
import re
import string
import struct
from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations, product
from operator import mul

from plain_checker import check_integers
from plain_scheme_checker import bound_on_assignments

LETTERS = string.ascii_uppercase + string.ascii_lowercase + string.digits + "+/"


def in_form(a, b, c, form):
    """The square matrices whose sum is to be least."""
    n, items, sign = len(b), len(a), -1 if form.get("maximise") else 1
    assert form.get("items") == (items if items < n else None)
    a, c = ([[sign * x for x in row] + [0] * (n - len(row)) for row in m] + [[0] * n] * (n - items) for m in (a, c))
    return a, b, c


def hash_of_qap(a, b, c, form=None):
    form = form or {}
    heading = f"qap {len(b)}" + f" items {form.get('items')}" * ("items" in form) + " maximise" * ("maximise" in form)
    heading += "".join(f" pin {pin['item']} {pin['place']}" for pin in form.get("pins", []))
    numbers = b"".join(struct.pack(">d", x + 0.0) for matrix in in_form(a, b, c, form) for row in matrix for x in row)
    return hashlib.sha256(f"{heading}\n".encode() + numbers).hexdigest()


def check_assignments(a, b, c, certificate):
    """The bound on the sum that is to be least, and so for a maximum minus the upper bound."""
    check_integers(certificate)
    n, tree, form = len(b), certificate.get("assignment_tree", {}), certificate.get("form", {})
    pins, is_new = [(pin["item"], pin["place"]) for pin in form.get("pins", [])], certificate["version"] in (3, 5, 8)
    assert hash_of_qap(a, b, c, form) == certificate["instance"] and (is_new or not form)
    assert tree or certificate["version"] != 8
    a, b, c = in_form(a, b, c, form)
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

    single, pair = costs(lambda x: x)
    step = tree.get("divisor", 1 if is_integral else None)
    if "divisor" in tree:
        assert is_integral and step > 0
        assert all(single(i, p) % step == 0 for i, p in product(range(n), repeat=2))
        assert all(pair(i, p, j, q) % step == 0 for (i, j), (p, q) in product(permutations(range(n), 2), repeat=2))

    def reduced(multipliers, fixed):
        """A function from these fixed pairs, or more, to the bound."""
        assert "scheme" not in multipliers
        scale = Fraction(2) ** multipliers["shift"]

        def rounded(x):
            assert math.floor(x * scale) >= -(2**96)
            return min(math.floor(x * scale), 2**96)

        (single, pair), (items, places) = costs(rounded), free(fixed)
        m = len(items)

        def s(i, p):
            return single(items[i], places[p]) + sum(pair(items[i], places[p], *other) for other in fixed)

        def q(i, p, j, r):
            return pair(items[i], places[p], items[j], places[r])

        lift = multipliers.get("lift")
        for key in ("factor", "items", "places") if lift else ():
            if isinstance(lift[key], str):
                assert certificate["version"] == 8
                lift = lift | {key: unpacked(lift[key], 32 if key == "factor" else 64)}
        assert is_new or not lift or not (lift.get("regions") or lift.get("inverse"))
        if lift and lift.get("inverse"):
            total, table = lifted(m, lift, lambda i, p: s(p, i), lambda i, p, j, r: q(p, i, r, j))
        elif lift:
            total, table = lifted(m, lift, s, q)
        else:
            gamma = multipliers.get("potentials", [])
            assert len(gamma) == m
            rows = [sorted(a[i][j] for j in items if j != i) for i in items]
            columns = [sorted((b[p][r] for r in places if r != p), reverse=True) for p in places]
            products = [[sum(map(rounded, map(mul, row, column))) for column in columns] for row in rows]
            total, table = sum(gamma), [[s(i, p) + products[i][p] - gamma[p] for p in range(m)] for i in range(m)]
        total += cost_of(fixed, single, pair) + sum(map(min, table))

        def surcharge(item, place):
            i, p = (items.index(item), places.index(place))[:: -1 if lift and lift.get("inverse") else 1]
            return table[i][p] - min(table[i])

        return lambda more: (total + sum(surcharge(*one) for one in more[len(fixed) :])) / scale

    def in_scheme(multipliers):
        assert certificate["version"] in (5, 8)
        return bound_on_assignments(a, b, c, pins, multipliers)

    if "scheme" in certificate.get("multipliers", {}):
        bound = in_scheme(certificate["multipliers"])
        assert certificate["method"] == "scheme" and certificate["claim"] <= bound
        return bound

    if not tree:
        lift = certificate["multipliers"].get("lift")
        has_regions = lift and (lift.get("regions") or lift.get("inverse"))
        assert certificate["method"] == ("regional" if has_regions else "qap" if lift else "gilmore-lawler")
        bound = reduced(certificate["multipliers"], pins)(pins)
        assert certificate["claim"] <= bound
        return bound

    assignment = list(enumerate(certificate["assignment"]))
    assert sorted(certificate["assignment"]) == list(range(n)) and set(pins) <= set(assignment)
    target = cost_of(assignment, single, pair)

    def proved(bound):
        return min(math.ceil(bound / step) * step if step else bound, target)

    nodes = iter(tree["nodes"])

    def visit(fixed, elders, bound, above):
        node = next(nodes, None)
        assert node is not None
        if above and is_new:
            bound = max(bound, proved(above(fixed)))
        if "multipliers" in node:
            above = reduced(node["multipliers"], fixed)
            bound = max(bound, proved(above(fixed)))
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
        return min([visit([*fixed, choice], choices[:at], bound, above) for at, choice in enumerate(choices)])

    bound = visit(pins, [], proved(in_scheme(tree["start"])) if "start" in tree else -math.inf, None)
    assert next(nodes, None) is None and certificate["claim"] <= bound
    return bound


def unpacked(text, bits):
    """The rows of a packed matrix, whose entries have so many bits."""

    def numbers(part):
        codes = re.findall("[g-z0-9+/]{0,11}[A-Za-f]", part)
        assert "".join(codes) == part
        codes = [sum(LETTERS.index(letter) % 32 * 32**at for at, letter in enumerate(code)) for code in codes]
        return [-(code // 2) if code % 2 else code // 2 for code in codes]

    exponent, *rows = map(numbers, text.split(";"))
    assert len(exponent) == 1 and 0 <= exponent[0] < 64
    rows = [[number << exponent[0] for number in row] for row in rows]
    assert all(-(2 ** (bits - 1)) <= entry < 2 ** (bits - 1) for row in rows for entry in row)
    return rows


def lifted(m, lift, s, q):
    """What the pairs of items add up to at least, and the cost of each item at each place."""
    g, alpha, beta = lift["factor"], lift["items"], lift["places"]
    assert len(g) == len(alpha) == len(beta) == m * m and all(len(row) == m for row in alpha + beta)

    prices, limit = regional_prices(m, lift.get("regions", []))

    def z(u, v):
        return sum(x * y for x, y in zip(g[u], g[v], strict=False))

    def single(i, p):
        u = i * m + p
        return s(i, p) - z(u, u) + sum(alpha[u]) - alpha[u][i] + sum(beta[u]) - beta[u][p]

    def pair(i, p, j, r):
        u, v = i * m + p, j * m + r
        toll = sum(price[i, j] + price[j, i] for places, price in prices if (p in places) != (r in places))
        return q(i, p, j, r) + toll - 2 * z(u, v) - alpha[u][j] - beta[u][r] - alpha[v][i] - beta[v][p]

    total = sum(min(pair(i, p, j, r) for p, r in permutations(range(m), 2)) for i, j in combinations(range(m), 2))
    return total - limit, [[single(i, p) for p in range(m)] for i in range(m)]


def regional_prices(m, regions):
    """Each region with the prices of parting two items, and the most that an assignment pays in all."""
    prices, limit = [], 0
    for region in regions:
        price = Counter()
        for kind, sign, right_side in (("triangles", -1, 0), ("perimeters", 1, 2)):
            for i, j, k, mu in region[kind]:
                assert mu >= 0 and all(0 <= item < m for item in (i, j, k))
                price[i, j] += mu
                price[i, k] += sign * mu
                price[j, k] += sign * mu
                limit += right_side * mu
        prices.append((region["places"], price))
    return prices, limit
