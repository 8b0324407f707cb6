"""Certificates for working days that no solver made, as problems and certificates for `forgeries.py`."""

import math
from itertools import permutations
from random import Random

from plain_checker import hash_of
from plain_day_checker import NEVER, Day
from rule_forgeries import edited

AIMS = [
    ("travel", None),
    ("return", None),
    ("duration", None),
    ("travel", "budget"),
    ("travel", "penalties"),
    ("travel", "quota"),
    ("return", "quota"),
    ("duration", "quota"),
]


def fields(day):
    def finite(rows):
        return [[None if number == math.inf else number for number in row] for row in rows]

    stated = {"hours": list(map(finite, day.hours)), "service": day.service, "speed": day.speed}
    stated |= {"done": day.done, "minimise": day.minimise, "before": day.before, "start": 0 if day.path else day.home}
    found = {"weights": finite(day.matrix), "day": stated}
    if day.kind:
        limit = finite([[day.selection.limit]])[0][0]
        found["selection"] = {"kind": day.kind, "entries": day.selection.entries, "limit": limit}
    return found


def certificate(day, tour, **parts):
    keys = {"format": "tourbound", "version": 7, "method": "branch-and-cut", "claim": -1e300, "tour": tour}
    keys |= {"instance": hash_of(day.matrix, day.path, (), day)} | ({"path": day.path} if day.path else {})
    tree = {"order": list(range(2 * len(day.stops))), "sets": [], "inequalities": [], "nodes": [{}]}
    return keys | {"tree": tree | parts}


def routes(day):
    cities = range(len(day.matrix))
    lists = (list(tour) for size in cities for tour in permutations(cities, size + 1))
    return [
        (cost, tour) for tour in lists if (day.path or tour[0] == day.home) and (cost := day.cost(tour)) is not None
    ]


class DayForger(Random):
    def hours(self, is_home, midnight):
        times = sorted(self.sample(range(0, 130, 2), 2 * self.randint(1, 3)))
        if is_home:
            times = [self.randint(-5, 20), *self.choice([[], [], [60, 75]]), self.choice([110, 150, math.inf])]
        elif self.random() < 0.5:
            times = [self.choice([0, times[0]]), self.choice([math.inf, times[-1] + 30])]
        return [[times[at] - midnight, times[at + 1] - midnight] for at in range(0, len(times), 2)]

    def day(self, minimise, kind):
        n, divisor = self.randint(3, 6), self.choice([1, 1, 2])
        weights = [[self.randint(0, 18) * (u != v) / divisor for v in range(n)] for u in range(n)]
        weights[0][1] = weights[1][0] + 1
        for u, v in self.sample(list(permutations(range(n), 2)), self.choice([0, 0, 2])):
            weights[u][v] = math.inf
        if self.random() < 0.1:
            weights[2][self.randint(0, 1)] = -self.randint(1, 12)
        start, end = self.sample(range(n), 2)
        path = self.choice([None, None, None, {"start": None, "end": None}, {"start": start, "end": end}])
        stakes = [self.choice([None, 0, *range(1, 30, 4)]) for _ in range(n)]
        limits = {"budget": self.choice([math.inf, self.randint(10, 50)]), "quota": self.randint(5, 40)}
        # Times before midnight are negative.
        midnight = self.choice([0, 0, 50, 200])
        return Day(
            weights,
            [self.hours(city == start and not path, midnight) for city in range(n)],
            [self.choice([0, 3, 8]) for _ in range(n)],
            path,
            0 if path else start,
            [self.sample(range(n), 2) for _ in range(self.choice([0, 0, 1, 2]))],
            self.choice([1, 1, 2]),
            self.random() < 0.3,
            minimise,
            kind and (kind, stakes, limits.get(kind)),
        )

    def enumeration(self, day, measure):
        """Its goal is just past the least measure, or near that, so that a bound that is too high would show."""
        unit = 8 if measure == "cost" else int(1 / day.tick)
        spread = self.choice([0, 4, 12])
        potentials = [self.randint(-spread, 2 * spread) * unit for _ in day.stops]
        prices = {"shift": unit.bit_length() - 1, "potentials": potentials, "tolls": []}
        if day.kind == "quota" or (day.kind == "budget" and day.selection.limit != math.inf):
            prices["rate"] = self.choice([0.125, 0.5, 1.0, 2.0])
        if not day.optional and measure == "cost":
            sides = [sorted(self.sample(sorted(day.required), 2)) for _ in range(self.randint(0, 2))]
            stretches = [{"stretch": {"earlier": side, "later": [day.home]}, "side": side} for side in sides]
            prices["tolls"] = [toll | {"multiplier": self.randint(0, 60)} for toll in stretches]
        enumeration = {"measure": measure, "prices": prices, "goal": NEVER, "labels": 10**6}
        if self.random() < 0.65:
            others = sorted(set(day.stops) - {day.home})
            neighbours = [self.sample(others, self.choice([1, 2, len(others)])) for _ in day.stops]
            enumeration["memory"] = {"neighbours": neighbours, "completions": 10**6}
        if measure == "duration" and self.random() < 0.6:
            enumeration["returns"] = self.enumeration(day, self.choice(["return", "return_backwards"]))
        least = day.least(enumeration)
        return enumeration | {"goal": self.choice([least + 1, least + 1, least + 9 * unit, NEVER, least - unit])}

    def case(self, minimise, kind):
        day = self.day(minimise, kind)
        known = routes(day)
        measure = {"travel": "cost", "return": self.choice(["return", "return_backwards"])}.get(minimise, minimise)
        enumeration = self.enumeration(day, measure)
        if not known and self.random() < 0.5 and day.kind in (None, "penalties"):
            enumeration = self.enumeration(day, "return") | {"goal": NEVER}
        tour = max(known)[1] if known and self.random() < 0.3 else None
        return day, certificate(day, tour, enumeration=enumeration), min(known)[0] if known else math.inf


def one_for_each_condition():
    weights = [[0, 5, 9, 7], [6, 0, 4, 8], [9, 4, 0, 3], [7, 8, 3, 0]]
    hours = [[[0, 100]], [[0, 4], [20, 60]], [[0, 60]], [[10, 30]]]

    def stated(minimise="travel", choice=None, **more):
        return Day(weights, hours, [0, 2, 2, 25], minimise=minimise, choice=choice, **more)

    def proof(day, measure, **more):
        prices = {"shift": 0, "potentials": [0] * 4, "tolls": []}
        return certificate(
            day, None, enumeration={"measure": measure, "prices": prices, "goal": NEVER, "labels": 99} | more
        )

    stakes = [None, 3, 4, None]
    travel, back, away = stated(), stated("return"), stated("duration")
    budget, quota = stated(choice=("budget", stakes, 30)), stated(choice=("quota", stakes, 4))
    for day, measure in [
        (travel, "return"),
        (travel, "duration"),
        (back, "cost"),
        (back, "duration"),
        (away, "return"),
        (budget, "return"),
    ]:
        yield day, proof(day, measure), "it measures something else"
    returns = proof(back, "return")["tree"]["enumeration"]
    yield away, proof(away, "duration", returns=returns), None
    yield back, proof(back, "return", returns=returns), "only a duration rests on returns"
    yield away, proof(away, "duration", returns=returns | {"measure": "duration"}), "only a duration rests on returns"

    for neighbours, cause in [
        ([[], [2] * 16, [1], [3]], None),
        *((lists, "neighbours for each stop") for lists in ([[]] * 3, [[0]] * 4, [[4]] * 4, [[1] * 17] * 4)),
    ]:
        yield back, proof(back, "return", memory={"neighbours": neighbours, "completions": 99}), cause

    prices = "tree/enumeration/prices"
    toll = {"stretch": {"earlier": [1], "later": [0]}, "side": [1], "multiplier": 1}
    yield budget, edited(proof(budget, "cost"), f"{prices}/tolls", [toll]), "stops may be left out"
    for day in (budget, quota):
        yield day, edited(proof(day, "cost"), f"{prices}/rate", 1.0), None
        yield day, edited(proof(day, "cost"), f"{prices}/rate", -1.0), "it has the rate"
        yield day, edited(proof(day, "cost"), f"{prices}/rate", 2.0**57), "its rate is too large"
    for potential, cause in [(2**56, None), (-(2**56), None), (2**56 + 1, "too large"), (-(2**56) - 1, "too large")]:
        yield back, edited(proof(back, "return"), f"{prices}/potentials/1", potential), cause

    dual = {"shift": 0, "potentials": [9] * 8}
    for day, measure in [(back, "return"), (budget, "cost")]:
        yield day, edited(proof(day, measure), "tree/nodes", [{"duals": [dual]}]), "only an enumeration"
        yield day, certificate(day, None), "no multipliers"
        yield day, edited(proof(day, measure), "version", 4), "version 4" if day is back else "another kind"
    yield travel, edited(proof(travel, "cost"), "version", 4), "another kind"

    # From stop 1, stop 2 is reached just in time, so its penalty is not due.
    just = [[[0, 100]], [[0, 5]], [[0, 9]], [[0, 100]]]
    paying = Day(weights, just, [0] * 4, choice=("penalties", [None, None, 50, None], None))
    yield paying, proof(paying, "cost", goal=20), None

    # The service of stop 3 is longer than its window, which bars a route only if that has to visit it.
    shut, spared = stated(done=True), stated(choice=("budget", [None, 3, 4, 5], 30), done=True)
    yield shut, certificate(shut, None, clash=[3]), None
    yield spared, certificate(spared, None, clash=[3]), "that every route visits"
    yield travel, certificate(travel, None, clash=[3]), "a route keeps the rules"
    yield spared, edited(proof(spared, "cost"), "tour", [0, 3]), "its tour is none"
    late = Day(weights, [[[0, 100]], [[0, 4], [20, 21]], [[0, 15]], [[0, 90]]], [0] * 4, minimise="return")
    yield late, edited(proof(late, "return"), "tour", [0, 2, 1, 3]), None
    yield late, edited(proof(late, "return"), "tour", [0, 1, 2, 3]), "its tour is none"


def cases():
    """Each comes with the words of its rejection, or else with the optimum by brute force."""
    for day, forged, cause in one_for_each_condition():
        yield day, forged, cause, math.inf
    forger = DayForger(40)
    for aim in AIMS * 110:
        day, forged, optimum = forger.case(*aim)
        yield day, forged, None, optimum
