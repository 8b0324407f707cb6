"""The second checker's part for precedences and windows, from docs/certificates.md. Its times are exact fractions."""

import math
from fractions import Fraction
from itertools import pairwise, permutations

MAX_PRICE = 2**48


def value(number):
    for below in sorted([3600, 3600 * 10**6, *(10**places for places in range(23))]):
        if abs(number * below) < 1e15 and round(number * below) / below == number:
            return Fraction(round(number * below), below)
    return number if number == math.inf else Fraction(number)


class Rules:
    """`windows` has an opening time, a closing time and a service time for each city."""

    def __init__(self, matrix, path=None, fixed=(), start=0, before=(), windows=None, speed=1):
        n = len(matrix)
        self.path, self.before, self.windows, self.speed = path, sorted(set(map(tuple, before))), windows, speed
        self.stops, self.home = range(n + bool(path)), n if path else start
        self.weights = [[matrix[u][v] if max(u, v) < n else 0 for v in self.stops] for u in self.stops]
        self.fixed = (
            [*fixed, *(leg for leg in [(n, path["start"]), (path["end"], n)] if None not in leg)] if path else fixed
        )
        self.set_times(matrix)
        self.set_precedences()

    def set_times(self, matrix):
        rows = [[value(time) for time in row] for row in self.windows or [(0, math.inf, 0)] * len(matrix)]
        self.open = [row[0] for row in rows] + [min(row[0] for row in rows)]
        self.close = [row[1] for row in rows] + [math.inf]
        self.duration = dict.fromkeys(permutations(self.stops, 2), 0)
        for u, v in permutations(range(len(matrix)), 2) if self.windows else ():
            is_road = matrix[u][v] != math.inf
            self.duration[u, v] = rows[u][2] + value(matrix[u][v]) / value(self.speed) if is_road else math.inf
        self.shortest = dict(self.duration)
        for via, u, v in (stops for stops in permutations(self.stops, 3) if stops[0] != self.home):
            self.shortest[u, v] = min(self.shortest[u, v], self.shortest[u, via] + self.shortest[via, v])
        if min(self.duration.values()) < 0:
            self.shortest = dict.fromkeys(self.duration, -math.inf)

    def set_precedences(self):
        others = [stop for stop in self.stops if stop != self.home]
        pairs = {(u, u if v == self.home else v) for u, v in self.before if u != self.home}
        pairs |= {(v, w) for u, v in self.fixed if u == self.home for w in others if w != v}
        pairs |= {(w, u) for u, v in self.fixed if v == self.home for w in others if w != u}
        self.pairs = set(pairs)
        pairs |= {(u, v) for u, v in permutations(others, 2) if self.open[v] + self.shortest[v, u] > self.close[u]}
        self.earlier = [{u for u, v in pairs if v == stop} for stop in self.stops]
        for via in others:
            self.earlier = [own | self.earlier[via] if via in own else own for own in self.earlier]
        self.later = [{v for v in self.stops if stop in self.earlier[v]} for stop in self.stops]

    def heading(self):
        """What they add to the line and to the numbers of the hash."""
        line = ("" if self.path else f" start {self.home}") + "".join(f" before {u} {v}" for u, v in self.before)
        if self.windows is None:
            return line, []
        return line + " windows", [self.speed, *(time for row in self.windows for time in row)]

    def after(self, time, u, v):
        return self.begins(time + self.duration[u, v], v)

    def begins(self, arrival, stop):
        return max(arrival, self.open[stop])

    def allows(self, u, v):
        if u == v or self.weights[u][v] == math.inf or any((a == u) != (b == v) for a, b in self.fixed):
            return False
        if any(stop in self.earlier[stop] for stop in self.stops):
            return False
        if self.home in (u, v):
            in_order = not (self.earlier[v] or self.later[u])
        else:
            in_order = v not in self.earlier[u] and not self.later[u] & self.earlier[v]
        return in_order and self.after(self.open[u], u, v) <= self.close[v]

    def is_late(self, path):
        time = self.open[path[0]]
        for u, v in pairwise([*path, self.home] if path[0] == self.home and len(path) == len(self.stops) else path):
            time = self.after(time, u, v)
            if time > self.close[v]:
                return True
        return False

    def are_kept(self, route):
        """By a route of cities, which has its roads."""
        stops = [self.home, *route] if self.path else route[route.index(self.home) :] + route[: route.index(self.home)]
        legs = list(pairwise([*stops, self.home]))
        is_in_order = all(stops.index(u) < stops.index(v) for u, v in self.before)
        return is_in_order and all(tuple(leg) in legs for leg in self.fixed) and not self.is_late(stops)

    def outside(self, stretch):
        earlier, later = stretch["earlier"], stretch["later"]
        assert all(stops and stops == sorted(set(stops) & set(self.stops)) for stops in (earlier, later))
        assert all(self.home in (u, v) or u in self.earlier[v] for u in earlier for v in later)
        return {self.home}.union(*(self.earlier[u] for u in earlier), *(self.later[v] for v in later))

    def precedence(self, body, inside):
        """The right side of the inequality."""
        m, outside = len(self.stops), self.outside(body["stretch"])
        assert all(m + u in inside for u in body["stretch"]["earlier"])
        assert not inside & set(body["stretch"]["later"])
        skipped = {stop for stop in self.stops if stop in inside and m + stop not in inside}
        assert skipped <= outside and len(skipped) == body["skipped"]
        return 2 + 2 * len(skipped)

    def late(self, body, sets):
        """The right side of the inequality."""
        m, path = len(self.stops), body["path"]
        assert len(path) == len(sets) + 1 >= 2 and len(set(path) & set(self.stops)) == len(path)
        assert self.home not in path[1:-1]
        for at, inside in enumerate(sets):
            assert {m + path[at], path[at + 1]} <= inside <= {m + path[at], *path[at + 1 :]}
        assert sum(len(inside) - 2 for inside in sets) == body["shortcuts"] and self.is_late(path)
        return 2 * (len(path) + body["shortcuts"])

    def check_clash(self, stops):
        assert stops and stops == sorted(set(stops) & set(self.stops) - {self.home})
        layer = {(frozenset(), self.home): self.open[self.home]}
        for _ in stops:
            longer = {}
            for (visited, u), time in layer.items():
                for v in set(stops) - visited:
                    there, key = self.begins(time + self.shortest[u, v], v), (visited | {v}, v)
                    if there <= self.close[v] and all(w in visited for w in stops if (w, v) in self.pairs):
                        longer[key] = min(there, longer.get(key, math.inf))
            layer = longer
        assert all(time + self.shortest[u, self.home] > self.close[self.home] for (_, u), time in layer.items())

    def gate(self, toll):
        earlier, later, side = set(toll["stretch"]["earlier"]), set(toll["stretch"]["later"]), set(toll["side"])
        free = set(self.stops) - self.outside(toll["stretch"])
        assert toll["multiplier"] >= 0 and side <= set(self.stops)
        return earlier - {self.home}, later, earlier | (free & side) - later, later | free - side, toll["multiplier"]

    def enumerated(self, enumeration):
        """The length on the grid of the shortest route, or the goal if that is less."""
        prices, goal = enumeration["prices"], enumeration["goal"]
        unit, pi, gates = Fraction(2) ** prices["shift"], prices["potentials"], list(map(self.gate, prices["tolls"]))
        assert abs(prices["shift"]) <= 900 and len(pi) == len(self.stops)
        assert max(map(abs, pi)) <= 2**58 // len(pi) and sum(gate[-1] for gate in gates) <= MAX_PRICE
        legs = (leg for leg in permutations(self.stops, 2) if self.allows(*leg))
        weight = {(u, v): min(math.floor(Fraction(self.weights[u][v]) * unit), MAX_PRICE) for u, v in legs}
        assert min(weight.values(), default=0) >= -MAX_PRICE

        def reduced(u, v):
            return weight[u, v] - pi[v] - sum(mu for _, _, tails, heads, mu in gates if u in tails and v in heads)

        rho = [min((reduced(u, v) for v in self.stops if (u, v) in weight), default=0) for u in self.stops]

        def least_to_come(visited, last):
            """`visited` has neither home nor `last`."""
            due = (mu for x, y, tails, _, mu in gates if not x <= visited or (not y & visited and last in tails))
            rest = set(self.stops) - visited - {last, self.home}
            return rho[last] + pi[self.home] + sum(pi[v] + rho[v] for v in rest) + sum(due)

        layer = {(frozenset(), self.home): [(0, self.open[self.home])]}
        for _ in self.stops[1:]:
            longer = {}
            for (visited, u), labels in layer.items():
                for v in set(self.stops) - visited - {self.home}:
                    if (u, v) in weight and self.earlier[v] <= visited:
                        extended = [(length + weight[u, v], self.after(time, u, v)) for length, time in labels]
                        longer.setdefault((visited, v), []).extend(extended)
            layer = {}
            for (visited, v), labels in longer.items():
                rest = set(self.stops) - visited - {v}
                ends = [self.close[w] - self.shortest[v, w] for w in rest if self.close[w] != math.inf]
                latest, to_come, kept = min([self.close[v], *ends]), least_to_come(visited, v), []
                for length, time in sorted(labels):
                    if length + to_come < goal and time <= latest and (not kept or time < kept[-1][1]):
                        kept.append((length, time))
                layer |= {(visited | {v}, v): kept} if kept else {}
        last = ((u, *label) for (_, u), labels in layer.items() for label in labels if (u, self.home) in weight)
        in_time = ((u, length) for u, length, time in last if self.after(time, u, self.home) <= self.close[self.home])
        return min([goal, *(length + weight[u, self.home] for u, length in in_time)]) / unit
