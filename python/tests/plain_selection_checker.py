"""A second checker for routes that leave stops out, from docs/certificates.md, in plain integers and fractions."""

import math
from fractions import Fraction
from functools import cached_property
from itertools import combinations, pairwise, permutations

from plain_checker import check_integers, graph, hash_of, is_symmetric, on_grid
from plain_rules_checker import value
from plain_tree_checker import coefficients, members, star

DENOMINATORS = sorted([3600, 3600 * 10**6, *(10**places for places in range(10))])


def below(number):
    return float(number) if float(number) <= number else math.nextafter(float(number), -math.inf)


def step_of(numbers):
    """None if they have no step."""
    firsts = [next((d for d in DENOMINATORS if round(x * d) / d == x), None) for x in numbers]
    return None if None in firsts else Fraction(1, math.lcm(*firsts))


class Selection:
    """`kind` is budget, quota, penalties or groups. `entries` has a stake or a group's first city for each city."""

    def __init__(self, matrix, kind, entries, limit=None, start=None, path=None):
        self.matrix, self.kind, self.entries, self.limit, self.path = matrix, kind, entries, limit, path
        cities = len(matrix)
        self.m = cities + bool(path)
        self.start = start if kind == "groups" else start or 0
        self.ends = {*path.values(), cities} - {None} if path else {self.start} - {None}
        stakes = [None] * cities if kind == "groups" else entries
        self.stakes = [stake or 0 for stake in stakes] + [0] * bool(path)
        self.optional = {s for s, stake in enumerate(stakes) if stake is not None} - self.ends
        firsts = [*(entries if kind == "groups" else range(cities)), *range(cities, self.m)]
        self.barred = {s for s in range(self.m) for end in self.ends if firsts[s] == firsts[end] and s != end}
        self.group = [-1 - s if s in self.barred else firsts[s] for s in range(self.m)]
        self.total = sum(map(value, self.stakes))
        scale = math.lcm(*(value(stake).denominator for stake in self.stakes))
        self.step = Fraction(math.gcd(*(int(value(stake) * scale) for stake in self.stakes)), scale) or Fraction(1)
        self.roads = [weight for row in matrix for weight in row if weight != math.inf]

    def heading(self):
        words = "" if self.path or self.start is None else f" start {self.start}"
        numbers = [-1 if entry is None else entry for entry in self.entries]
        return f"{words} {self.kind}", numbers if self.limit is None else [self.limit, *numbers]

    def cost(self, tour):
        """What is to be least, or None if the list is no route."""
        stops = [*tour, *range(len(self.matrix), self.m)]
        if not tour or not set(tour) <= set(range(len(self.matrix))) - self.barred:
            return None
        groups = [self.group[stop] for stop in stops]
        needed = {self.group[s] for s in set(range(self.m)) - self.optional - self.barred}
        if len(set(groups)) < len(groups) or not needed <= set(groups):
            return None
        ways = [tour, tour[::-1]] if is_symmetric(self.matrix) else [tour]
        if self.path and not any(
            self.path["start"] in (None, w[0]) and self.path["end"] in (None, w[-1]) for w in ways
        ):
            return None
        legs = [self.matrix[u][v] for u, v in pairwise(tour if self.path else [*tour, tour[0]])]
        prize = sum(value(self.stakes[city]) for city in tour)
        if math.inf in legs or (self.kind == "quota" and prize < value(self.limit)):
            return None
        if self.kind == "budget":
            return -prize if sum(map(value, legs)) <= value(self.limit) else None
        penalties = [stake for s, stake in enumerate(self.stakes) if s not in tour and self.kind == "penalties"]
        return sum(map(Fraction, legs + penalties))

    def least_cost(self, most_cities):
        tours = (tour for size in range(1, most_cities + 1) for tour in permutations(range(len(self.matrix)), size))
        return min((cost for tour in tours if (cost := self.cost(list(tour))) is not None), default=math.inf)

    def has_excessive_quota(self):
        return self.kind == "quota" and value(self.limit) > self.total

    def ceiling(self):
        if self.kind == "budget":
            return self.step
        lacks_roads = len(self.roads) < len(self.matrix) ** 2
        assert lacks_roads or self.has_excessive_quota()
        longest = len(self.matrix) * Fraction(max(map(abs, self.roads))) * lacks_roads
        return longest + 1 + 2 * self.total * (self.kind == "penalties")

    @cached_property
    def longest_sum(self):
        step = step_of(self.roads)
        budget = value(self.limit) // step * step if step else value(self.limit)
        if all(value(weight) == weight for weight in self.roads):
            return budget
        negative = Fraction(len(self.matrix) * -min(self.roads))
        return budget + 2 * ((budget or 1) + 2 * negative) / 2**52

    def most_forgone(self, goal):
        if self.kind == "budget":
            return self.total + goal - self.step
        return (self.total - value(self.limit)) // self.step * self.step if self.kind == "quota" else math.inf

    def cost_bound(self, total, rate):
        """From length + rate * forgone >= total."""
        if self.kind != "budget":
            return total - rate * self.most_forgone(None) if self.kind == "quota" else total
        excess = total - self.longest_sum
        if excess <= 0:
            return -self.total
        return math.ceil(excess / rate / self.step) * self.step - self.total if rate else self.step

    def inequality(self, entry, sets, n, goal):
        """Each edge's coefficient, the right side, and the stops of the witnesses."""
        assert entry.keys() == {"witnessed"}
        ((rule, body),) = entry["witnessed"]["rule"].items()
        witnesses = entry["witnessed"]["witnesses"]
        assert rule in ("subtour", "comb")
        if rule == "subtour":
            sides = [sets[body], frozenset(range(n)) - sets[body]]
            coefficient, right_side = coefficients([(1, sets[body])]), 2
        else:
            handle, teeth = sets[body["handle"]], [sets[tooth] for tooth in body["teeth"]]
            sides = [half for tooth in teeth for half in (tooth & handle, tooth - handle)]
            coefficient, right_side = star([handle], [(1, tooth) for tooth in teeth])
        assert len(witnesses) == len(sides)
        for witness, side in zip(witnesses, sides, strict=True):
            stops = side & set(range(self.m))
            assert witness == sorted(set(witness)) and set(witness) <= stops
            assert len({self.group[stop] for stop in witness}) <= 1
            stakes = sum(value(self.stakes[stop]) for stop in stops & self.optional)
            assert witness or (rule == "subtour" and (self.m - len(stops) <= 2 or stakes > self.most_forgone(goal)))
            right_side += 2 * max(len(witness) - 1, 0)
        return coefficient, right_side, [stop for witness in witnesses for stop in witness]

    def least_skips(self, loops):
        total = sum(loops[s] for s in self.barred) + sum(min(0, loops[s]) for s in self.optional)
        for group in {self.group[s] for s in set(range(self.m)) - self.optional - self.barred}:
            own = [loops[s] for s in range(self.m) if self.group[s] == group]
            total += sum(own) - max(own)
        return total

    def check(self, certificate):
        """The exact bound on what is to be least."""
        check_integers(certificate)
        assert certificate["version"] == 6 and certificate.get("path") == self.path and "tree" in certificate
        assert hash_of(self.matrix, self.path, (), self) == certificate["instance"]
        goal = self.ceiling() if certificate["tour"] is None else self.cost(certificate["tour"])
        assert goal is not None
        bound = min(goal, self.least_cost(1 if self.path else 2))
        if len(set(self.group)) - len(self.barred) >= 3 and not self.has_excessive_quota():
            bound = min(bound, self.tree_bound(certificate["tree"], goal))
        assert Fraction(certificate["claim"]) <= bound
        return bound

    def tree_bound(self, tree, goal):
        (weights, tied), m = graph(self.matrix, (), self.path), self.m
        n, nodes = len(weights), iter(tree["nodes"])
        assert sorted(tree["order"]) == list(range(n)) and not tree.keys() & {"enumeration", "clash"}
        sets = [members(intervals, tree["order"]) for intervals in tree["sets"]]
        cuts = [self.inequality(entry, sets, n, goal) for entry in tree["inequalities"]]
        terms = {"budget": self.stakes, "penalties": self.roads + self.stakes}.get(self.kind, self.roads)
        losses = [stake if self.kind == "penalties" else below(value(stake)) for stake in self.stakes]

        def proved(units, dual):
            bound = self.cost_bound(units / Fraction(2) ** dual["shift"], Fraction(dual.get("rate", 0)))
            return min(math.ceil(bound) if step_of(terms) == 1 else bound, goal)

        def total_and_reduced(dual, splits, edges):
            pi, shift, on_splits, rate = dual["potentials"], dual["shift"], dual.get("splits", []), dual.get("rate", 0)
            used = [(cuts[number], mu) for number, mu in dual.get("cuts", [])]
            used += zip(splits, on_splits, strict=False)
            assert len(pi) == n and len(on_splits) <= len(splits) and all(mu >= 0 for _, mu in used)
            assert rate >= 0 if self.limit is not None else rate == 0

            def reduced(u, v):
                return on_grid(weights[u][v], shift) - pi[u] - pi[v] - sum(mu * a(u, v) for (a, _, _), mu in used)

            loops = [
                reduced(s, s + n - m)
                + on_grid(Fraction(1 if self.kind == "penalties" else rate) * Fraction(losses[s]), shift)
                - sum(2 * mu * stops.count(s) for (_, _, stops), mu in used)
                for s in range(m)
            ]
            costs = {edge: reduced(*edge) for edge in edges}
            total = 2 * sum(pi) + sum(b * mu for (_, b, _), mu in used) + self.least_skips(loops)
            return total + sum(r if edges[edge] else min(0, r) for edge, r in costs.items()), costs

        def walk(splits, edges, bound):
            node = next(nodes, None)
            assert node is not None
            for dual in node.get("duals", []):
                total, reduced = total_and_reduced(dual, splits, edges)
                bound = max(bound, proved(total, dual))
                if dual.get("eliminate"):
                    settles = {e for e, r in reduced.items() if r != 0 and proved(total + abs(r), dual) == goal}
                    kept = [e for e, tie in edges.items() if tie or e not in settles or reduced[e] < 0]
                    edges = {e: edges[e] or e in settles for e in kept}
            if "split" not in node:
                assert bound > -math.inf
                return bound
            sides = [(-1, 0), (1, 2)] if node.get("entry") else [(-1, -2), (1, 4)]
            inside = sets[node["split"]]
            return min(walk([*splits, (coefficients([(a, inside)]), b, [])], edges, bound) for a, b in sides)

        def is_free(u, v):
            are_rivals = self.group[u % m] == self.group[v % m] or {u % m, v % m} & self.barred
            return weights[u][v] != math.inf and not are_rivals

        edges = {(u, v): {u, v} in tied for u, v in combinations(range(n), 2) if {u, v} in tied or is_free(u, v)}
        bound = walk([], edges, -math.inf)
        assert next(nodes, None) is None
        return bound
