"""Certificates of arbitrary integers, and what the plain checkers make of them. Run it to write the crate's fixture."""

import gzip
import json
import math
from fractions import Fraction
from itertools import combinations, pairwise
from pathlib import Path
from random import Random

import day_forgeries
import rule_forgeries
import selection_forgeries
from plain_assignment_checker import LETTERS, check_assignments, hash_of_qap
from plain_checker import check, hash_of
from plain_day_checker import check_day
from plain_tree_checker import check_tree, inequality, members

FIXTURE = Path(__file__).parents[2] / "tests/fixtures/forgeries.jsonl.gz"
KINDS = ["integer", "fractional", "negative", "asymmetric", "fixed", "path", "missing", "points"]
METHODS = ["held-karp", "scheme", "cvetkovic", "combined", "anchored", "qap"]


class Forger(Random):
    def numbers(self, count, low, high):
        return [self.randint(low, high) for _ in range(count)]

    def table(self, rows, columns, low, high):
        return [self.numbers(columns, low, high) for _ in range(rows)]

    def factor(self, order, size):
        return [self.numbers(self.randint(0, min(order, 3)), -size, size) for _ in range(order)]

    def order(self, n):
        return self.sample(range(n), n)

    def route_problem(self, kind, cities):
        """The problem's fields, its matrix, its path and its number of nodes. The cities in order are a route."""
        n = cities // 2 if kind == "asymmetric" else cities
        weights, fields = self.table(n, n, -30 * (kind == "negative"), 60), {}
        if kind == "points":
            fields["points"] = points = sorted(self.table(n, 2, 0, 10 * cities))
            weights = [[int(math.dist(p, q) + 0.5) for q in points] for p in points]
        for u, v in combinations(range(n), 2):
            if kind == "missing" and 1 < v - u < n - 1 and (v - u == 2 or self.random() < 0.3):
                weights[u][v] = math.inf
            weights[u][v] /= 7 if kind == "fractional" else 1
            weights[v][u] = weights[u][v] + (kind == "asymmetric") * self.randint(1, 9)
        weights = [[0 if u == v else weight for v, weight in enumerate(row)] for u, row in enumerate(weights)]
        if kind != "points":
            fields["weights"] = [[None if weight == math.inf else weight for weight in row] for row in weights]
        fields["fixed"] = [(1, 2)] if kind == "fixed" else []
        path = {"start": 0, "end": None} if kind == "path" else None
        return fields, weights, path, 2 * n if kind == "asymmetric" else n + (kind == "path")

    def set(self, n):
        ends = sorted(self.sample(range(n + 1), 2 * self.randint(1, 2)))
        return self.set(n) if ends == [0, n] else [ends[at : at + 2] for at in range(0, len(ends), 2)]

    def lift(self, m, size, unit):
        items, places = (self.table(m * m, m, -unit, unit) for _ in range(2))
        return {"factor": self.factor(m * m, size), "items": items, "places": places}

    def relaxation(self, kind, method, shift):
        """Large shifts show the last bits of the cosines, and take factors past 16 bits."""
        cities = self.randint(6, 7) if method in ("anchored", "qap") else self.randint(6, 11)
        fields, weights, path, n = self.route_problem(kind, 60 if (kind, method) == ("points", "held-karp") else cities)
        unit, size = math.ceil(2**shift), math.ceil(2 ** (shift / 2))
        parts = {"shift": shift, "potentials": self.numbers(n, -5 * unit, 40 * unit)}
        if method in ("held-karp", "combined", "anchored"):
            cuts = [{"multiplier": self.randint(0, 9 * unit), "intervals": self.set(n)} for _ in range(n // 2)]
            parts |= {"order": self.order(n), "cuts": cuts}
        if method in ("scheme", "combined"):
            parts["blocks"] = [
                {"frequency": i, "factor": self.factor(n, 2 * size), "offsets": self.numbers(n, -unit, unit)}
                for i in self.sample(range(1, n // 2 + 1), self.randint(2, n // 2))
            ]
        if method == "cvetkovic":
            parts["connectivity"] = self.factor(n, 2 * size)
            if self.random() < 0.7:
                parts["trees"] = [[*self.numbers(i, -size, size), self.choice([-3, 2]) * size] for i in range(n - 1)]
        if method in ("anchored", "qap"):
            parts["lift"] = self.lift(n - (method == "anchored"), size, unit)
        certificate = heading(1, method, hash_of(weights, path, fields["fixed"]), path) | {"multipliers": parts}
        return fields | judged(certificate, lambda: check(weights, certificate, fields["fixed"]))

    def rule(self, n, number):
        """Mostly a true inequality. `number` gives a set of positions its number."""
        nodes, kind = self.order(n), self.choice(["subtour", "comb", "star", "parity", "small"])
        teeth = [nodes[start::3][:3] for start in range(3)]
        inner, outer = [tooth[0] for tooth in teeth], [node for tooth in teeth for node in tooth[:-1]]

        def some():
            return number(self.sample(nodes, self.randint(1, n - 1)))

        def domino():
            order = self.order(n)
            return [number(order[:2]), number(order[2 : self.randint(3, 5)])]

        if kind == "subtour":
            return {kind: some()}
        if kind == "comb":
            return {kind: {"handle": number(outer), "teeth": [number(tooth) for tooth in teeth]}}
        if kind == "star":
            weighted = [[4 - len(tooth) + self.randint(0, 1), number(tooth)] for tooth in teeth]
            return {kind: {"handles": [number(inner), number(outer)], "teeth": weighted}}
        if kind == "parity":
            return {kind: {"handle": some(), "dominoes": [domino() for _ in range(self.choice([1, 3, 5]))]}}
        pair = self.sample(nodes, 2)
        terms = [[5, number(pair[:1])], [5, number(pair[1:])], [-self.randint(0, 5), number(pair)]]
        return {kind: {"terms": terms + [[self.randint(1, 4), some()] for _ in range(3)], "bound": 0}}

    def directed_rule(self, order, number):
        """Now and then the edge within a stop has a negative coefficient, and no other edge has."""
        n = len(order)
        arrival, departure, other = (order.index(node) for node in (0, n // 2, self.randrange(1, n // 2)))
        terms = [[self.randint(1, 4), number(self.sample(range(n), self.randint(1, n - 1)))] for _ in range(3)]
        if self.random() < 0.15:
            terms += [[-20, number([arrival])], [20, number([arrival, departure])]]
        else:
            terms += [[5, number([departure])], [5, number([other])], [-self.randint(0, 5), number([departure, other])]]
        return {"directed": {"terms": terms, "bound": 0}}

    def tour_tree(self, kind, shift, is_directed=False):
        fields, weights, path, n = self.route_problem(kind, 30 if kind == "points" else self.randint(8, 10))
        order, sets, unit = self.order(n), [], 2**shift

        def number(positions):
            sets.append([[at, at + 1] for at in sorted(positions)])
            return len(sets) - 1

        rules = [self.rule(n, number) for _ in range(4)]
        rules[0] = self.directed_rule(order, number) if is_directed else rules[0]
        for rule, body in ((rule, rule[key]) for rule in rules for key in ("small", "directed") if key in rule):
            # The largest bound that holds, and now and then one more.
            while holds(rule, [members(intervals, order) for intervals in sets], n):
                body["bound"] += 1
            body["bound"] -= 0 if self.random() < 0.15 else 1
        near = [sorted(row)[2] / 2 for row in weights] if n == len(weights) else [6] * n

        def dual(depth):
            return {
                "shift": shift,
                "potentials": [round((half + self.uniform(-2, 4)) * unit) for half in near],
                "cuts": [[cut, self.randint(0, unit)] for cut in self.sample(range(4), self.randint(0, 3))],
                "splits": self.numbers(self.randint(0, depth), 0, 6 * unit),
                "eliminate": self.random() < 0.6,
            }

        def subtree(depth):
            node = {"duals": [dual(depth) for _ in range(self.randint(0, 3))]}
            if depth == 2 or self.random() < 0.4:
                return [node]
            return [node | {"split": self.randrange(len(sets))}, *subtree(depth + 1), *subtree(depth + 1)]

        version = 3 if is_directed and self.random() < 0.9 else 2
        certificate = heading(version, "branch-and-cut", hash_of(weights, path, fields["fixed"]), path)
        certificate["tour"] = None if kind == "missing" and shift == 0 else short_route(weights, kind)
        certificate["tree"] = {"order": order, "sets": sets, "inequalities": rules, "nodes": subtree(0)}
        return fields | judged(certificate, lambda: check_tree(weights, certificate, fields["fixed"]))

    def merged(self, kind, shift):
        """A proof for some stops, given for an instance that repeats a few. Now and then one condition is broken."""
        has_tree = self.random() < 0.7
        case = self.tour_tree(kind, shift) if has_tree else self.relaxation(kind, "held-karp", shift)
        certificate, fixed, m = case["certificate"], case["fixed"], len(case["weights"])
        fault = self.choice([None] * 6 + ["column", "end", "none", "route", "version"])
        stops = [*range(m), *([] if fault == "none" else self.numbers(3, 1, m - 1)), *[0] * (fault == "end")]
        rows = [[case["weights"][u][v] for v in stops] for u in stops]
        if fault == "column":
            for row in (row for row, stop in zip(rows, stops, strict=True) if stop == 0):
                row[-1] += 1
        weights = [[math.inf if weight is None else weight for weight in row] for row in rows]
        certificate |= {"version": 1 + has_tree if fault == "version" else 3, "route": list(range(len(stops)))}
        certificate["route"][-1] -= fault == "route"
        certificate["instance"] = hash_of(weights, certificate.get("path"), fixed)
        checker = check_tree if has_tree else check
        return {"weights": rows, "fixed": fixed} | judged(certificate, lambda: checker(weights, certificate, fixed))

    def sweep(self):
        """One dual among many points, with large multipliers of both signs on large sets. Far pairs then matter."""
        fields, weights, _, n = self.route_problem("points", self.randint(20, 70))
        sets, rules = [], []
        for _ in range(self.randint(1, 3)):
            start, middle, end = sorted(self.sample(range(1, n), 3))
            terms = [[1, len(sets)], [1, len(sets) + 1], [-1, len(sets) + 2]]
            rules += [{"small": {"terms": terms, "bound": 0}}, {"subtour": len(sets) + self.randrange(3)}]
            sets += [[[start, middle]], [[middle, end]], [[start, end]]]
        cuts = [[cut, self.choice([0, 1, 30, 200])] for cut in range(len(rules))]
        dual = {"shift": 0, "potentials": self.numbers(n, 0, self.choice([5, 60, 200])), "cuts": cuts}
        certificate = heading(2, "branch-and-cut", hash_of(weights, None, []), None) | {"tour": list(range(n))}
        certificate["tree"] = {
            "order": list(range(n)),
            "sets": sets,
            "inequalities": rules,
            "nodes": [{"duals": [dual]}],
        }
        return fields | judged(certificate, lambda: check_tree(weights, certificate))

    def regions(self, m, unit):
        """Now and then a cut has a negative multiplier, or an item that is not there."""

        def cuts():
            some = [[*self.numbers(3, 0, m - 1), self.randint(0, 3 * unit)] for _ in range(self.randint(0, 4))]
            faults = [[0, 0, 0, -1], [m, 0, 0, 1], [0, m, 0, 1], [0, 0, m, 1]]
            return some + [self.choice(faults)] * (self.random() < 0.015)

        places = [self.sample(range(m), self.randint(0, m)) for _ in range(self.randint(0, 3))]
        regions = [{"places": region, "triangles": cuts(), "perimeters": cuts()} for region in places]
        return {"regions": regions, "inverse": self.random() < 0.5}

    def regional(self, shift):
        """A bound without a tree, in any form. Now and then it names the wrong method or version."""
        n, unit = self.randint(4, 6), 2**shift
        items, form = n - self.randint(0, 1), {"maximise": True} if self.random() < 0.5 else {}
        qap = [self.table(items, items, -3, 9), self.table(n, n, -3, 9), self.table(items, n, -3, 9)]
        form |= {"items": items} if items < n else {}
        form |= {"pins": [{"item": 1, "place": self.randrange(n)}]} if self.random() < 0.5 else {}
        m = n - len(form.get("pins", []))
        lift = self.lift(m, math.isqrt(unit), unit) | self.regions(m, unit)
        method, version = self.choice([("regional", 3)] * 8 + [("qap", 3), ("regional", 1)])
        certificate = heading(version, method, hash_of_qap(*qap, form), None) | ({"form": form} if form else {})
        certificate["multipliers"] = {"shift": shift, "lift": lift}
        return {"qap": qap, "form": form} | judged(certificate, lambda: check_assignments(*qap, certificate))

    def packed(self, rows):
        """A matrix as a text, with any exponent. Now and then it is malformed, or out of range."""

        def letters(number):
            code = 2 * abs(number) + (number < 0)
            digits = [code >> at & 31 for at in range(0, max(code.bit_length(), 1), 5)]
            return "".join(LETTERS[32 + digit] for digit in digits[:-1]) + LETTERS[digits[-1]]

        exponent = self.choice([0] * 60 + [1] * 30 + [-1, 40, 64])
        text = ";".join("".join(map(letters, row)) for row in [[exponent], *rows])
        return text + self.choice([""] * 90 + ["g", "=", ";", "g" * 12 + "A"])

    def assignment_tree(self, shift, is_new=False, is_packed=False):
        n, unit = self.randint(3, 5), 2**shift
        scales = self.choice([[1, 1, 1], [2, 3, 6], [6, 1, 4], [1 / 3, 1, 1], [1, 4, 2], [4, 1, 0]])
        qap = [[[x * scale for x in row] for row in self.table(n, n, -3, 9)] for scale in scales]
        if is_ring := self.random() < 0.4:
            qap[1] = [[scales[1] * ((v - u) % n) for v in range(n)] for u in range(n)]
            qap[2] = [[row[0]] * n for row in qap[2]]

        def subtree(items, places):
            m, node = len(items), {}
            if self.random() < 0.45:
                node["multipliers"] = {"shift": shift, "potentials": self.numbers(m, -9 * unit, 9 * unit)}
            elif self.random() < 0.8 and m:
                node["multipliers"] = {"shift": shift, "lift": self.lift(m, math.isqrt(unit), unit)}
                node["multipliers"]["lift"] |= self.regions(m, unit) if is_new else {}
                for key in self.sample(["factor", "items", "places"], self.randint(1, 3)) if is_packed else ():
                    node["multipliers"]["lift"][key] = self.packed(node["multipliers"]["lift"][key])
            if m < 2 or m < n - 1 - is_new or self.random() < 0.3:
                return [node]
            side = "item" if is_ring else self.choice(["item", "place"])
            own, nodes = self.choice(items if side == "item" else places), []
            for item, place in [(own, other) for other in places] if side == "item" else [(i, own) for i in items]:
                if is_ring and m == n and self.random() < 0.6 * (place > 0):
                    nodes.append({"like": {"items": items, "places": [(other - place) % n for other in places]}})
                else:
                    nodes += subtree([i for i in items if i != item], [p for p in places if p != place])
            return [node | {"split": {side: own}}, *nodes]

        assignment = self.order(n) if is_new else None
        pins = [{"item": 0, "place": assignment[self.random() < 0.1]}] if is_new and self.random() < 0.4 else []
        items, places = ([k for k in range(n) if all(pin[side] != k for pin in pins)] for side in ("item", "place"))
        tree, form = {"nodes": subtree(items, places)}, {"pins": pins} if pins else {}
        tree |= {"divisor": self.choice([1, 2, 2, 3, 4, 6])} if self.random() < 0.6 - 0.4 * is_new else {}
        version = 3 if is_new and self.random() < 0.9 else 2
        version = self.choice([8] * 9 + [3, 5]) if is_packed else version
        certificate = heading(version, "branch-and-bound", hash_of_qap(*qap, form), None)
        certificate |= {"assignment": assignment or self.order(n), "assignment_tree": tree}
        stated = {"form": form} if form else {}
        certificate |= stated
        return {"qap": qap} | stated | judged(certificate, lambda: check_assignments(*qap, certificate))


def holds(rule, sets, n):
    try:
        return bool(inequality(rule, sets, n, may_be_directed=True))
    except AssertionError:
        return False


def short_route(weights, kind):
    """By 2-opt from the cities in order, so that the target is near enough for edges to be eliminated."""
    route = list(range(len(weights)))

    def length(route):
        return sum(weights[u][v] for u, v in pairwise([*route, route[0]]))

    for u, v in [] if kind == "fixed" else 3 * list(combinations(range(1, len(route) + 1), 2)):
        route = min(route, route[:u] + route[u:v][::-1] + route[v:], key=length)
    return route


def heading(version, method, instance, path):
    keys = {"format": "tourbound", "version": version, "instance": instance, "method": method, "claim": -1e300}
    return keys | ({"path": path} if path else {})


def judged(certificate, checker):
    try:
        exact = Fraction(checker())
    except AssertionError:
        return {"certificate": certificate, "bound": None}
    bound = float(exact) if float(exact) <= exact else math.nextafter(float(exact), -math.inf)
    return {"certificate": certificate, "bound": bound}


def with_rules(problem, certificate, cause):
    case = problem.fields() | judged(certificate, lambda: problem.check(certificate)) | {"cause": cause}
    assert (case["bound"] is None) == bool(cause), case
    return case


def with_selection(problem, certificate, cause):
    verdict = judged(certificate, lambda: problem.check(certificate))
    return selection_forgeries.fields(problem) | verdict | {"cause": cause}


def with_day(day, certificate, cause, optimum):
    case = day_forgeries.fields(day) | judged(certificate, lambda: check_day(day, certificate)) | {"cause": cause}
    assert (case["bound"] is None) == bool(cause) and (cause or case["bound"] <= optimum), case
    return case


def text():
    forger = Forger(17)
    cases = [forger.relaxation(kind, method, shift) for kind in KINDS for method in METHODS for shift in (-1, 6, 38)]
    cases += [forger.tour_tree(kind, shift) for kind in KINDS for shift in (0, 2, 5) * 4]
    cases += [forger.assignment_tree(shift) for shift in (0, 3, 34) * 30]
    cases += [forger.sweep() for _ in range(50)]
    cases += [forger.tour_tree(kind, 2, is_directed=True) for kind in ["asymmetric"] * 50 + ["integer"] * 4]
    cases += [forger.merged(kind, 2) for kind in KINDS[:-1] + ["integer", "fractional", "asymmetric", "path"] * 20]
    cases += [forger.regional(shift) for shift in (0, 3, 34) * 20]
    cases += [forger.assignment_tree(shift, is_new=True) for shift in (0, 3, 34) * 30]
    cases += [forger.assignment_tree(shift, is_new=True, is_packed=True) for shift in (0, 3, 34) * 40]
    cases += [with_rules(*case) for case in rule_forgeries.cases()]
    cases += [with_selection(*case) for case in selection_forgeries.cases()]
    cases += [with_day(*case) for case in day_forgeries.cases()]
    return "".join(json.dumps(case, separators=(",", ":")) + "\n" for case in cases)


if __name__ == "__main__":
    FIXTURE.write_bytes(gzip.compress(text().encode(), mtime=0))
