"""Certificates for routes with rules that no solver made, as problems and certificates for `forgeries.py`."""

import copy
import math
from fractions import Fraction
from itertools import pairwise, permutations
from random import Random

from plain_checker import hash_of
from plain_rules_checker import MAX_PRICE, Rules
from plain_tree_checker import check_tree

KINDS = ["integer", "fractional", "decimal", "negative", "missing", "fixed", "path", "ends"]


class Problem:
    def __init__(self, weights, path=None, fixed=(), **stated):
        self.weights, self.path, self.fixed, self.stated = weights, path, fixed, stated
        self.rules = Rules(weights, path, fixed, **stated) if stated else None
        self.m = len(weights) + bool(path)

    def fields(self):
        def finite(rows):
            return [[None if value == math.inf else value for value in row] for row in rows]

        stated = self.stated | {key: finite(rows) for key, rows in self.stated.items() if key == "windows"}
        return {"weights": finite(self.weights), "fixed": self.fixed, "rules": stated or None}

    def certificate(self, tour, sets, inequalities, nodes, **more):
        """`sets` are lists of vertices."""
        tree = {"order": list(range(2 * self.m)), "sets": [[[v, v + 1] for v in sorted(own)] for own in sets]}
        keys = {"format": "tourbound", "version": 4, "method": "branch-and-cut", "claim": -1e300, "tour": tour}
        keys |= {"instance": hash_of(self.weights, self.path, self.fixed, self.rules)}
        keys |= {"path": self.path} if self.path else {}
        return keys | {"tree": tree | {"inequalities": inequalities, **more, "nodes": nodes}}

    def check(self, certificate):
        return check_tree(self.weights, certificate, self.fixed, self.rules)

    def routes(self):
        """By brute force, with their legs."""
        for route in map(list, permutations(range(len(self.weights)))):
            legs = [self.weights[u][v] for u, v in pairwise(route if self.path else [*route, route[0]])]
            if (self.path or route[0] == self.rules.home) and math.inf not in legs and self.rules.are_kept(route):
                yield route, legs


class RuleForger(Random):
    def problem(self, kind):
        n, low = self.randint(4, 6), -15 if kind == "negative" else 0
        divisor = {"fractional": 7, "decimal": 10}.get(kind, 1)
        weights = [[self.randint(low, 30) * (u != v) / divisor for v in range(n)] for u in range(n)]
        weights[0][1] = weights[1][0] + 1
        for u, v in self.sample(list(permutations(range(n), 2)), 4 * (kind == "missing")):
            weights[u][v] = math.inf
        order = self.sample(range(n), n)
        path = {"path": {"start": None, "end": None}, "ends": {"start": order[0], "end": order[-1]}}.get(kind)
        pairs = [sorted(self.sample(range(n), 2), reverse=self.random() < 0.05) for _ in range(self.randint(0, 3))]
        stated = {"start": 0 if path else order[0], "before": [(order[u], order[v]) for u, v in pairs]}
        if not pairs or self.random() < 0.7:
            stated["speed"], windows, time = self.choice([1, 1, 2, 0.5]), [None] * n, 0
            for city in order:
                width, spare = self.choice([6, 25, 60, math.inf]), 0.01 * (kind == "fractional")
                close = time + (self.randint(20 * n, 30 * n) if city == order[0] else width)
                windows[city] = [(time - min(width, 9)) / divisor, close / divisor + spare, self.randint(0, 3) / 2]
                time += self.randint(5, 25)
            stated["windows"] = windows
        at = self.randrange(n - 1)
        return Problem(weights, path, [(order[at], order[at + 1])] if kind == "fixed" else [], **stated)

    def stretch(self, rules):
        earlier = self.sample(rules.stops, self.randint(1, 2))
        later = [v for v in rules.stops if all(rules.home in (u, v) or u in rules.earlier[v] for u in earlier)]
        return {"earlier": sorted(earlier), "later": sorted(self.sample(later, min(len(later), self.randint(1, 2))))}

    def side(self, rules):
        return sorted(self.sample(rules.stops, self.randint(0, len(rules.stops))))

    def cuts(self, rules):
        """Valid ones, with their sets."""
        m, sets, inequalities = len(rules.stops), [], []
        for _ in range(3):
            stretch, side = self.stretch(rules), set(self.side(rules))
            free = set(rules.stops) - rules.outside(stretch)
            tails = set(stretch["earlier"]) | (side & free) - set(stretch["later"])
            arrivals = set(rules.stops) - set(stretch["later"]) - (free - tails)
            inequalities.append(
                {"precedence": {"set": len(sets), "stretch": stretch, "skipped": len(arrivals - tails)}}
            )
            sets.append(arrivals | {m + stop for stop in tails})
        paths = (self.sample(rules.stops, self.randint(2, m)) for _ in range(12))
        for path in [path for path in paths if rules.home not in path[1:-1] and rules.is_late(path)][:3]:
            own = [{m + u, v, *path[at + 2 : at + self.randint(2, 4)]} for at, (u, v) in enumerate(pairwise(path))]
            numbers, shortcuts = list(range(len(sets), len(sets) + len(own))), sum(len(one) - 2 for one in own)
            inequalities.append({"late": {"path": path, "sets": numbers, "shortcuts": shortcuts}})
            sets += own
        return sets, inequalities

    def case(self, kind, is_enumerated):
        problem, shift = self.problem(kind), self.choice([0, 3])
        rules, unit, routes = problem.rules, 2**shift, list(problem.routes())
        tour = max(routes, key=lambda route: sum(route[1]))[0] if routes and self.random() < 0.7 else None
        if not is_enumerated:
            sets, inequalities = self.cuts(rules)
            cuts = [[number, self.randint(0, 3 * unit)] for number in range(len(inequalities))]
            dual = {
                "shift": shift,
                "potentials": [self.randint(-unit, 6 * unit) for _ in range(2 * problem.m)],
                "cuts": cuts,
            }
            certificate = problem.certificate(tour, sets, inequalities, [{"duals": [dual]}])
        else:
            size = self.choice([0, 2, 8]) * unit
            tolls = [
                {"stretch": self.stretch(rules), "side": self.side(rules), "multiplier": self.randint(0, size)}
                for _ in range(3)
            ]
            prices = {"shift": shift, "potentials": [self.randint(-size, size) for _ in rules.stops], "tolls": tolls}
            least = min((sum(math.floor(Fraction(leg) * unit) for leg in legs) for _, legs in routes), default=math.inf)
            enumeration = {
                "prices": prices,
                "goal": min(least, 10**6) + self.choice([-1, 1, 1, 1, 1, 20 * unit]),
                "labels": 10**4,
            }
            assert rules.enumerated(enumeration) * unit == min(least, enumeration["goal"])
            certificate = problem.certificate(tour, [], [], [{}], enumeration=enumeration)
        assert all(problem.check(certificate) <= sum(map(Fraction, legs)) for _, legs in routes)
        return problem, certificate, None


def long_chain(forger):
    """More stops than one word has bits, in a fixed order but for a few."""
    n, free = 70, forger.sample(range(1, 70), 2)
    chain = [stop for stop in range(1, n) if stop not in free]
    weights = [[forger.randint(1, 99) * (u != v) for v in range(n)] for u in range(n)]
    problem = Problem(weights, start=0, before=list(pairwise(chain)))
    enumeration = {"prices": {"shift": 0, "potentials": [0] * n, "tolls": []}, "goal": 10**4, "labels": 10**4}
    return problem, problem.certificate(None, [], [], [{}], enumeration=enumeration), None


def with_clash(forger, kind):
    problem = forger.problem(kind)
    stops = [stop for stop in problem.rules.stops if stop != problem.rules.home and forger.random() < 0.8] or [
        problem.rules.home - 1
    ]
    certificate = problem.certificate(None, [], [], [{}], clash=sorted(stop % problem.m for stop in stops))
    try:
        problem.check(certificate)
    except AssertionError:
        return problem, certificate, "a route keeps the rules"
    assert not list(problem.routes())
    return problem, certificate, None


def edited(certificate, place, value):
    edited = inner = copy.deepcopy(certificate)
    *steps, last = (int(step) if step.isdigit() else step for step in place.split("/"))
    for step in steps:
        inner = inner[step]
    inner[last] = value
    return edited


def one_for_each_condition():
    """A valid certificate, and for each condition one that breaks just that, with words from the crate's rejection."""
    weights = [[10 * (u != v) + (u < v) for v in range(5)] for u in range(5)]
    windows = [[0, 100, 0], [0, 100, 0], [0, 100, 0], [0, 100, 0], [0, 25, 0]]
    problem = Problem(weights, start=0, before=[(1, 2), (2, 3)], windows=windows, speed=1)
    # The stretch from 2 to 3 passes neither 0 nor 1, and 0, 1, 2, 4 is late.
    sets = [{0, 1, 2, 7}, {5, 1, 2}, {6, 2}, {7, 4}, {0, 1, 2, 4, 7}, {5, 1, 3}, {5, 1}, {6, 0}, {5, 2}, {7, 1}, {6, 4}]
    stretch = {"earlier": [2], "later": [3]}
    late = {"path": [0, 1, 2, 4], "sets": [1, 2, 3], "shortcuts": 1}
    cuts = [{"precedence": {"set": 0, "stretch": stretch, "skipped": 2}}, {"late": late}]
    prices = {"shift": 0, "potentials": [0] * 5, "tolls": [{"stretch": dict(stretch), "side": [2], "multiplier": 1}]}
    enumeration = {"prices": prices, "goal": 60, "labels": 100}
    valid = problem.certificate([0, 4, 1, 2, 3], sets, cuts, [{}], enumeration=enumeration)
    yield problem, valid, None

    precedence, late, prices = "tree/inequalities/0/precedence", "tree/inequalities/1/late", "tree/enumeration/prices"
    for place, value, cause in [
        ("version", 3, "version 3 does not have"),
        ("tour", [0, 4, 2, 1, 3], "breaks a precedence"),
        ("tour", [0, 1, 2, 4, 3], "breaks a window"),
        ("tour", [3, 2, 1, 4, 0], "breaks a precedence"),
        *(
            (f"{holder}/stretch/{key}", stops, cause)
            for holder in (precedence, f"{prices}/tolls/0")
            for key, stops, cause in [
                ("earlier", [], "two ascending lists"),
                ("later", [], "two ascending lists"),
                ("earlier", [2, 2], "two ascending lists"),
                ("later", [3, 5], "two ascending lists"),
                ("later", [3, 4], "do not put its earlier stops before"),
            ]
        ),
        (f"{precedence}/stretch/earlier", [1, 2], "an earlier stop is left from outside"),
        (f"{precedence}/stretch/later", [0, 3], "a later stop is entered within"),
        (precedence, {"set": 4, "stretch": stretch, "skipped": 3}, "a stop that the stretch may pass"),
        (f"{precedence}/skipped", 3, "it skips 2 stops"),
        (f"{late}/sets", [1, 2], "one set for each leg"),
        (late, {"path": [4], "sets": [], "shortcuts": 0}, "one set for each leg"),
        (f"{late}/path", [0, 1, 2, 5], "a stop that is none"),
        (late, {"path": [1, 2, 1, 4], "sets": [2, 9, 10], "shortcuts": 0}, "repeats a stop"),
        (late, {"path": [1, 0, 2, 4], "sets": [7, 8, 3], "shortcuts": 0}, "leads through home"),
        (late, {"path": [0, 1, 2, 4], "sets": [8, 2, 3], "shortcuts": 0}, "lacks an end of its leg"),
        (late, {"path": [0, 1, 2, 4], "sets": [9, 2, 3], "shortcuts": 0}, "lacks an end of its leg"),
        (f"{late}/sets", [5, 2, 3], "holds more than its leg"),
        (f"{late}/shortcuts", 2, "it has 1 shortcuts"),
        (late, {"path": [0, 1, 4], "sets": [6, 10], "shortcuts": 0}, "its path is in time"),
        (f"{prices}/potentials", [0] * 4, "4 potentials for 5 stops"),
        (f"{prices}/potentials/0", 2**58 // 5 + 1, "prices are too large"),
        (f"{prices}/potentials/0", -(2**58 // 5) - 1, "prices are too large"),
        (f"{prices}/shift", 901, "the shift 901"),
        (f"{prices}/tolls/0/multiplier", MAX_PRICE + 1, "prices are too large"),
        (f"{prices}/tolls/0/multiplier", -1, "a toll is negative"),
        (f"{prices}/tolls/0/side", [5], "a stop that is none"),
        ("claim", 54, "proves only 53"),
    ]:
        yield problem, edited(valid, place, value), cause
    for place, value in [("potentials/0", MAX_PRICE), ("potentials/0", -MAX_PRICE), ("shift", 60)]:
        yield problem, edited(valid, f"{prices}/{place}", value), None

    # Two of the stops 1, 2 and 4 can be reached by 25, and not all three.
    crowded = Problem(
        weights, start=0, before=[], windows=[[0, 100 if city in (0, 3) else 25, 0] for city in range(5)], speed=1
    )
    for stops, cause in [
        ([1, 2, 4], None),
        ([1, 2, 3], "a route keeps the rules"),
        *((stops, "an ascending list") for stops in ([], [1, 2, 2], [0, 1, 2, 4], [1, 2, 4, 5])),
    ]:
        yield crowded, crowded.certificate(None, [], [], [{}], clash=stops), cause
    # Each path is just in time, though the direct way home from its end would not be.
    winding = [[50 if (u, v) == (1, 0) else 10 * (u != v) for v in range(3)] for u in range(3)]
    tight = Problem(winding, start=0, before=[], windows=[[0, 30, 0], [0, 10, 0], [0, 20, 0]], speed=1)
    for path, own in [([0, 1], [{3, 1}]), ([1, 2, 0], [{4, 2}, {5, 0}]), ([0, 1, 2], [{3, 1}, {4, 2}])]:
        rule = {"late": {"path": path, "sets": list(range(len(own))), "shortcuts": 0}}
        yield tight, tight.certificate([0, 1, 2], own, [rule], [{}]), "its path is in time"

    negative = Problem([[-weight for weight in row] for row in weights], start=0, before=[(1, 2), (2, 3)])
    lone = negative.certificate(None, [], [], [{}], enumeration=enumeration)
    yield negative, edited(lone, f"{prices}/shift", 44), None
    yield negative, edited(lone, f"{prices}/shift", 45), "too large for the negative weights"
    plain, dual = Problem(weights), {"shift": 0, "potentials": [0] * 10}
    for more, own in [
        ({"enumeration": enumeration}, []),
        ({"clash": [1]}, []),
        ({}, cuts[:1]),
        ({}, cuts[1:]),
        ({}, []),
    ]:
        yield plain, plain.certificate([0, 1, 2, 3, 4], sets, own, [{"duals": [dual]}], **more), "another kind of route"


def cases():
    forger = RuleForger(26)
    yield from one_for_each_condition()
    yield from (forger.case(kind, is_enumerated=False) for kind in KINDS * 15)
    yield from (forger.case(kind, is_enumerated=True) for kind in KINDS * 50)
    yield from (with_clash(forger, kind) for kind in KINDS * 15)
    yield long_chain(forger)
