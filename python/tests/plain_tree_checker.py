"""A second checker for trees of tours, from docs/certificates.md, in plain integers and fractions."""

import math
from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise

from plain_checker import graph, is_symmetric, on_grid, route_length, subject


def members(intervals, order):
    ends = [end for interval in intervals for end in interval]
    assert ends == sorted(ends) and all(0 <= a < b <= len(order) for a, b in intervals)
    inside = frozenset(node for a, b in intervals for node in order[a:b])
    assert 0 < len(inside) < len(order)
    return inside


def shortest_tour(cost):
    paths = {(frozenset([0]), 0): 0}
    for _ in cost[1:]:
        longer = {}
        for (visited, last), length in paths.items():
            for onward in set(range(len(cost))) - visited:
                key = (visited | {onward}, onward)
                longer[key] = min(longer.get(key, math.inf), length + cost[last][onward])
        paths = longer
    return min(length + cost[last][0] for (_, last), length in paths.items())


def coefficients(terms):
    return lambda u, v: sum(a for a, inside in terms if (u in inside) != (v in inside))


def star(handles, teeth):
    assert 1 <= len(handles) <= 64 and all(inner <= outer for inner, outer in pairwise(handles))
    assert len(teeth) >= 3 and len(teeth) % 2 == 1
    assert not any(first & second for (_, first), (_, second) in combinations(teeth, 2))
    for beta, tooth in teeth:
        assert all(tooth & handle and tooth - handle for handle in handles)
        assert max(Counter(tooth & handle for handle in handles).values()) <= beta
    right_side = len(handles) * (len(teeth) + 1) + 2 * sum(beta for beta, _ in teeth)
    return coefficients([(1, handle) for handle in handles] + teeth), right_side


def parity(handle, dominoes, n):
    assert len(dominoes) % 2 == 1 and all(not a & b and len(a | b) < n for a, b in dominoes)
    plain = coefficients([(1, handle)] + [(1, half) for halves in dominoes for half in halves])

    def coefficient(u, v):
        joined = sum((u in a and v in b) or (u in b and v in a) for a, b in dominoes)
        return plain(u, v) - (joined + ((u in handle) != (v in handle))) // 2 * 2

    return coefficient, 3 * len(dominoes) + 1


def inequality(entry, sets, n, may_be_directed=False, rules=None):
    """Each edge's coefficient and the right side, once the reason is tested."""
    ((rule, body),) = entry.items()
    if rule == "subtour":
        return coefficients([(1, sets[body])]), 2
    if rule == "precedence" and rules:
        return coefficients([(1, sets[body["set"]])]), rules.precedence(body, sets[body["set"]])
    if rule == "late" and rules:
        own = [sets[number] for number in body["sets"]]
        return coefficients([(1, inside) for inside in own]), rules.late(body, own)
    if rule == "comb":
        return star([sets[body["handle"]]], [(1, sets[tooth]) for tooth in body["teeth"]])
    if rule == "star":
        return star([sets[handle] for handle in body["handles"]], [(beta, sets[t]) for beta, t in body["teeth"]])
    if rule == "parity":
        return parity(sets[body["handle"]], [(sets[a], sets[b]) for a, b in body["dominoes"]], n)
    assert rule == "small" or (rule == "directed" and may_be_directed)
    terms = [(a, sets[number]) for a, number in body["terms"]]
    # Where a walk arrives at each stop, and where it leaves.
    stops = [(s, s + n // 2) for s in range(n // 2)] if rule == "directed" else [(s, s) for s in range(n)]
    atoms = {tuple(tuple(node in inside for _, inside in terms) for node in stop): stop for stop in stops}.values()
    cost = [[coefficients(terms)(departure, arrival) for arrival, _ in atoms] for _, departure in atoms]
    assert len(atoms) <= 20 and min(map(min, cost)) >= 0
    for via in range(len(atoms)):
        cost = [[min(direct, row[via] + cost[via][q]) for q, direct in enumerate(row)] for row in cost]
    assert body["bound"] <= shortest_tour(cost)
    return coefficients(terms), body["bound"]


def target(matrix, tour, path, fixed, rules):
    if tour is not None:
        length = route_length(matrix, tour, path, fixed)
        assert not rules or rules.are_kept(tour)
        return length
    roads = [weight for row in matrix for weight in row if weight != math.inf]
    assert rules or len(roads) < len(matrix) ** 2
    return len(matrix) * Fraction(max(map(abs, roads))) + 1


def check_tree(matrix, certificate, fixed=(), rules=None):
    """The exact bound on a matrix instance with at least three nodes."""
    matrix, path = subject(matrix, certificate, fixed, rules)
    (weights, tied), tree = graph(matrix, fixed, path, rules), certificate["tree"]
    n, goal = len(weights), target(matrix, certificate["tour"], path, fixed, rules)
    is_integral = all(weight == math.inf or weight == int(weight) for row in matrix for weight in row)
    may_be_directed = rules or (certificate["version"] == 3 and not is_symmetric(matrix))
    assert sorted(tree["order"]) == list(range(n))
    sets = [members(intervals, tree["order"]) for intervals in tree["sets"]]
    cuts = [inequality(entry, sets, n, may_be_directed, rules) for entry in tree["inequalities"]]
    nodes = iter(tree["nodes"])

    def proved(units, shift):
        value = goal if units == math.inf else units / Fraction(2) ** shift
        return min(math.ceil(value) if is_integral else value, goal)

    def walk(splits, edges, bound):
        """`edges` says of each edge that is left whether it is fixed."""
        node = next(nodes, None)
        assert node is not None and not node.get("entry")
        for dual in node.get("duals", []):
            pi, shift, on_splits = dual["potentials"], dual["shift"], dual.get("splits", [])
            used = [(cuts[number], mu) for number, mu in dual.get("cuts", [])]
            used += zip(splits, on_splits, strict=False)
            assert not dual.get("rate")
            assert len(pi) == n and len(on_splits) <= len(splits) and all(mu >= 0 for _, mu in used)
            reduced = {
                (u, v): on_grid(weights[u][v], shift) - pi[u] - pi[v] - sum(mu * a(u, v) for (a, _), mu in used)
                for u, v in edges
            }
            total = 2 * sum(pi) + sum(b * mu for (_, b), mu in used)
            total += sum(r if edges[edge] else min(0, r) for edge, r in reduced.items())
            bound = max(bound, proved(total, shift))
            if dual.get("eliminate"):
                settles = {edge for edge, r in reduced.items() if r != 0 and proved(total + abs(r), shift) == goal}
                edges = {
                    e: tie or e in settles for e, tie in edges.items() if tie or e not in settles or reduced[e] < 0
                }
        if "split" not in node:
            assert bound > -math.inf
            return bound
        sides = [(coefficients([(a, sets[node["split"]])]), b) for a, b in [(-1, -2), (1, 4)]]
        return min(walk([*splits, side], edges, bound) for side in sides)

    allowed = {(u, v): {u, v} in tied for u, v in combinations(range(n), 2) if weights[u][v] != math.inf}
    assert rules or not tree.keys() & {"enumeration", "clash"}
    if "clash" in tree:
        rules.check_clash(tree["clash"])
        bound = walk([], allowed, goal)
    else:
        bound = walk(
            [], allowed, proved(rules.enumerated(tree["enumeration"]), 0) if "enumeration" in tree else -math.inf
        )
    assert next(nodes, None) is None and Fraction(certificate["claim"]) <= bound
    return bound
