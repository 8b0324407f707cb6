"""The second checker's part for working days, from docs/certificates.md.

Prices and memories only make an enumeration quick. This one tests their limits, and then does without them.
"""

import math
from fractions import Fraction
from itertools import pairwise, permutations

from plain_checker import check_integers, hash_of
from plain_rules_checker import MAX_PRICE, Rules, value
from plain_selection_checker import Selection, below, step_of
from plain_tree_checker import check_tree

NEVER = 2**61
HORIZON = 2**60


def extended(label, duration, slot):
    """A label is the least time away, the earliest time, the latest departure and the weight."""
    spent, time, latest, weight = label
    time, latest = max(time + duration, slot[0]), min(latest, slot[1] - spent - duration)
    return (max(spent + duration, time - latest), time, latest, weight) if time <= slot[1] else None


def undominated(labels):
    def dominates(a, b):
        return a != b and a[0] <= b[0] and a[1] <= b[1] and a[2] >= b[2] and a[3] <= b[3]

    return {label for label in labels if not any(dominates(other, label) for other in labels)}


class Day(Rules):
    """`hours` has each city's windows in order. `choice` is a kind of selection, its stakes and its limit."""

    def __init__(
        self, matrix, hours, service, path=None, start=0, before=(), speed=1, done=False, minimise="travel", choice=None
    ):
        self.matrix, self.hours, self.service, self.done, self.minimise = matrix, hours, service, done, minimise
        windows = [[own[0][0], own[-1][1], time] for own, time in zip(hours, service, strict=True)]
        super().__init__(matrix, path, (), start, before, windows, speed)
        self.selection = Selection(matrix, *choice, start=start, path=path) if choice else None
        self.kind = choice[0] if choice else None
        self.optional = self.selection.optional if choice else set()
        self.required = set(self.stops) - self.optional - {self.home}
        self.is_for_enumeration = minimise != "travel" or bool(choice)
        self.tick = 1 / self.ticks_a_unit()

    def set_times(self, matrix):
        super().set_times(matrix)
        self.slots = []
        for city, own in enumerate(self.hours):
            lead = value(self.service[city]) if self.done and city != self.home else 0
            self.slots.append([(value(a), value(b) - lead) for a, b in own if value(a) <= value(b) - lead])
            self.duration[city, len(matrix)] = value(self.service[city])
        self.slots.append([(min((own[0][0] for own in self.slots if own), default=math.inf), math.inf)])
        self.open = [own[0][0] if own else math.inf for own in self.slots]
        self.close = [own[-1][1] if own else -math.inf for own in self.slots]

    def begins(self, arrival, stop):
        return next((max(arrival, a) for a, b in self.slots[stop] if arrival <= b), max(arrival, self.open[stop]))

    def times(self):
        breaks = [time for own in self.hours for first, second in pairwise(own) for time in (first[1], second[0])]
        return [time for row in self.windows for time in row] + breaks

    def roads(self):
        return [weight for row in self.matrix for weight in row if weight != math.inf]

    def ticks_a_unit(self):
        times = [time for time in self.times() if time != math.inf]
        step = (step_of(self.roads()) or 1) / value(self.speed)
        rate = math.lcm(Fraction(step).denominator, *(value(time).denominator for time in times))
        largest = max(*map(abs, times), max(map(abs, self.roads())) / self.speed)
        return Fraction(rate * 2**60, 2 ** math.ceil(Fraction(largest) * (4 * len(self.stops) + 2) * rate).bit_length())

    def heading(self):
        line = super().heading()[0] + "".join(f" break {city}" * (len(own) - 1) for city, own in enumerate(self.hours))
        line += " done" * self.done + f" {self.minimise}" * (self.minimise != "travel")
        numbers = [self.speed, *self.times()]
        return (f"{line} {self.kind}", numbers + self.selection.heading()[1]) if self.kind else (line, numbers)

    def may_follow(self, visited, u, v):
        is_fixed_otherwise = any((a == u) != (b == v) for a, b in self.fixed) and len(self.matrix) > 1
        if self.weights[u][v] == math.inf or is_fixed_otherwise:
            return False
        if v == self.home:
            return self.required <= visited
        return not any((v, w) in self.before for w in visited | {self.home})

    def ends(self, exact, weight):
        """For the stops of each route with a leg, its undominated labels. `exact` converts a time."""
        slots = [[(exact(a), exact(b)) for a, b in own] for own in self.slots]
        layer = {(frozenset(), self.home): {(0, a, b, 0) for a, b in slots[self.home]}}
        while layer:
            longer = {}
            for (visited, u), labels in layer.items():
                for v in set(self.stops) - visited - {u}:
                    if self.may_follow(visited, u, v):
                        weighed = [(*label[:3], label[3] + weight(u, v)) for label in labels]
                        steps = (extended(label, exact(u, v), slot) for label in weighed for slot in slots[v])
                        longer.setdefault((visited | {v}, v), set()).update(filter(None, steps))
            yield from ((visited, labels) for (visited, v), labels in longer.items() if v == self.home)
            layer = {key: undominated(labels) for key, labels in longer.items() if labels and key[1] != self.home}

    def in_ticks(self, time, to=None):
        """Of a time, or of the duration of the leg from one stop to another."""
        if to is None:
            return HORIZON if time == math.inf else math.floor(time / self.tick)
        service = value(self.service[time]) if time < len(self.matrix) else 0
        return math.floor(service / self.tick) + math.floor((self.duration[time, to] - service) / self.tick)

    def cost(self, tour):
        """What is to be least, or None if the list is no route."""
        cost = self.selection.cost(tour) if self.kind else None
        stops = (
            [self.home, *tour]
            if self.path
            else tour[tour.index(self.home) :] + tour[: tour.index(self.home)]
            if self.home in tour
            else []
        )
        legs = list(pairwise([*stops, self.home]))
        if (
            (self.kind and cost is None)
            or len(set(stops)) < len(stops)
            or not self.required <= set(stops) <= set(self.stops)
        ):
            return None
        if not stops or not all(self.may_follow(set(stops[1 : at + 1]), *leg) for at, leg in enumerate(legs)):
            return None
        labels = {(0, a, b, 0) for a, b in self.slots[self.home]}
        for u, v in legs:
            duration = value(self.service[u]) if u == v else self.duration[u, v]
            labels = set(filter(None, (extended(label, duration, slot) for label in labels for slot in self.slots[v])))
        if not labels:
            return None
        if self.minimise != "travel":
            return min(label[self.minimise == "return"] for label in labels)
        return cost if self.kind else sum(Fraction(self.weights[u][v]) for u, v in legs)

    def tariff(self, measure, prices):
        """The weight of a leg, that of each skipped stop, and the allowance."""
        unit, rate = Fraction(2) ** prices["shift"], Fraction(prices.get("rate", 0))
        assert abs(prices["shift"]) <= 900 and rate >= 0
        leg_rate, skip_rate, limit = 1, 0, 0
        if self.kind == "quota":
            skip_rate, limit = rate, self.selection.most_forgone(None)
        elif self.kind == "budget" and measure == "cost":
            is_limited = self.selection.limit != math.inf
            leg_rate, skip_rate, limit = rate, 1, self.selection.longest_sum if is_limited else 2**1023
        elif self.kind == "penalties" and measure == "cost":
            skip_rate = 1
        allowance = math.ceil(limit * rate * unit)
        assert abs(allowance) <= 2**58
        most = MAX_PRICE if measure == "cost" else 2**58 // len(self.stops)
        stakes = self.selection.stakes if self.kind else [0] * len(self.stops)
        losses = [stake if self.kind == "penalties" else below(value(stake)) for stake in stakes]
        skips = [min(math.floor(skip_rate * Fraction(loss) * unit), most) for loss in losses]

        def weight(u, v):
            return (
                min(math.floor(leg_rate * Fraction(self.weights[u][v]) * unit), MAX_PRICE) if measure == "cost" else 0
            )

        return weight, skips, allowance

    def least(self, enumeration):
        """The least measure of any route with a leg, or the goal if that is less."""
        measure, prices = enumeration.get("measure", "cost"), enumeration["prices"]
        if "returns" in enumeration:
            assert measure == "duration" and enumeration["returns"].get("measure") in ("return", "return_backwards")
            self.least(enumeration["returns"])
        if "memory" in enumeration:
            neighbours = enumeration["memory"]["neighbours"]
            assert len(neighbours) == len(self.stops)
            assert all(len(own) <= 16 and set(own) <= set(self.stops) - {self.home} for own in neighbours)
        assert len(prices["potentials"]) == len(self.stops)
        assert max(map(abs, prices["potentials"])) <= 2**58 // len(self.stops)
        assert not (prices["tolls"] and self.optional)
        for toll in prices["tolls"]:
            ends = toll["stretch"]
            is_mirrored = measure == "return_backwards"
            self.gate(toll | {"stretch": {"earlier": ends["later"], "later": ends["earlier"]}} if is_mirrored else toll)
        assert sum(toll["multiplier"] for toll in prices["tolls"]) <= MAX_PRICE

        weight, skips, allowance = self.tariff(measure, prices)
        measures = [enumeration["goal"]]
        for visited, labels in self.ends(self.in_ticks, weight):
            forgone = sum(skips[stop] for stop in set(self.stops) - visited)
            for spent, time, _, length in labels:
                of_legs = {"cost": length, "duration": spent}.get(measure, time)
                if self.kind == "quota":
                    measures += [of_legs] * (forgone <= allowance)
                elif self.kind == "budget" and measure == "cost":
                    measures += [forgone] * (of_legs <= allowance)
                else:
                    measures.append(of_legs + forgone)
        return min(measures)

    def enumerated(self, enumeration):
        """The bound on the cost. It is infinite if there is no route."""
        least, measure = self.least(enumeration), enumeration.get("measure", "cost")
        if measure == "cost":
            assert self.minimise == "travel"
            bound = least / Fraction(2) ** enumeration["prices"]["shift"]
            step = self.selection.step if self.kind == "budget" else None
            return math.ceil(bound / step) * step - self.selection.total if step else bound
        if least >= NEVER:
            return math.inf
        assert measure.removesuffix("_backwards") == self.minimise
        return (least - (measure == "duration")) * self.tick

    def ceiling(self):
        if self.minimise != "travel":
            return NEVER * self.tick
        if self.kind == "budget":
            return self.selection.step
        penalties = 2 * self.selection.total if self.kind == "penalties" else 0
        return len(self.matrix) * Fraction(max(map(abs, self.roads()))) + 1 + penalties

    def is_integral(self):
        stakes = self.selection.stakes if self.kind in ("budget", "penalties") else []
        if self.minimise != "travel":
            return self.speed == 1 and all(x == math.inf or x == int(x) for x in self.times() + self.roads())
        return all(x == int(x) for x in stakes + ([] if self.kind == "budget" else self.roads()))

    def check_clash(self, stops):
        assert set(stops) <= self.required
        super().check_clash(stops)


def check_day(day, certificate):
    """The exact bound on what is to be least."""
    assert certificate["version"] == 7
    if not day.is_for_enumeration:
        return check_tree(day.matrix, certificate, (), day)
    check_integers(certificate)
    assert certificate.get("path") == day.path and hash_of(day.matrix, day.path, (), day) == certificate["instance"]
    tour, tree = certificate["tour"], certificate["tree"]
    bound = day.ceiling() if tour is None else day.cost(tour)
    assert bound is not None
    if not day.kind or (len(day.stops) >= 3 and not day.selection.has_excessive_quota()):
        assert tree["nodes"] == [{}] and tree.keys() & {"clash", "enumeration"}
        if "clash" in tree:
            day.check_clash(tree["clash"])
        elif (proved := day.enumerated(tree["enumeration"])) < bound:
            bound = min(bound, math.ceil(proved) if day.is_integral() else proved)
    if day.kind:
        short = (tour for size in range(1, 3 - bool(day.path)) for tour in permutations(range(len(day.matrix)), size))
        bound = min([bound, *(cost for tour in short if (cost := day.cost(list(tour))) is not None)])
    assert Fraction(certificate["claim"]) <= bound
    return bound
