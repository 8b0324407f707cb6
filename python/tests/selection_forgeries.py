"""Certificates for routes that leave stops out: some of arbitrary integers, and one against each condition."""

import math
from copy import deepcopy
from itertools import permutations
from random import Random

from plain_checker import graph, hash_of
from plain_selection_checker import Selection

KINDS = ["budget", "quota", "penalties", "groups"]


def random_problem(random, kind, cities):
    unit = random.choice([1, 1, 4, 10])
    lowest, lacks_roads, is_symmetric = random.choice([0, 1, 5, -3]), random.random() < 0.25, random.random() < 0.6
    matrix = [[0] * cities for _ in range(cities)]
    for u, v in permutations(range(cities), 2):
        weight = math.inf if lacks_roads and random.random() < 0.2 else random.randint(lowest, 30) / unit
        matrix[u][v] = matrix[v][u] if is_symmetric and u > v else weight
    if kind == "groups":
        labels = [random.randrange(cities // 2 + 2) for _ in range(cities)]
        entries = [labels.index(label) for label in labels]
    else:
        worth = random.choice([1, 3, 0.25, 0.1])
        entries = [None if random.random() < 0.15 else round(worth * random.randint(0, 12), 2) for _ in range(cities)]
    limits = {
        "budget": random.randint(0, 160) / 2 / unit,
        "quota": round(random.uniform(0, 1.1) * sum(filter(None, entries)), 1),
    }
    start, end = (random.choice([None, city]) for city in random.choices(range(cities), k=2))
    if None not in (start, end) and (start == end or (kind == "groups" and entries[start] == entries[end])):
        end = None
    path = {"start": start, "end": end} if random.random() < 0.35 else None
    return Selection(matrix, kind, entries, limits.get(kind), start, path)


def fields(problem):
    weights = [[None if weight == math.inf else weight for weight in row] for row in problem.matrix]
    stated = {"kind": problem.kind, "entries": problem.entries, "limit": problem.limit, "start": problem.start}
    return {"weights": weights, "selection": stated}


def certificate(problem, tour, sets, inequalities, nodes, order=None):
    order = order or list(range(len(graph(problem.matrix, (), problem.path)[0])))
    sets = [[[at, at + 1] for at in sorted(map(order.index, inside))] for inside in sets]
    heading = {"format": "tourbound", "version": 6, "instance": hash_of(problem.matrix, problem.path, (), problem)}
    tree = {"order": order, "sets": sets, "inequalities": inequalities, "nodes": nodes}
    ends = {"path": problem.path} if problem.path else {}
    return heading | ends | {"method": "branch-and-cut", "claim": -1e300, "tour": tour, "tree": tree}


def witnessed(rule, *witnesses):
    return {"witnessed": {"rule": rule, "witnesses": list(witnesses)}}


def arbitrary(random, kind):
    """Its tour is a poor one, so that it hides no bound."""
    problem = random_problem(random, kind, random.choice([2, 3, 5, 6, 6, 7, 7]))
    n, cities = len(graph(problem.matrix, (), problem.path)[0]), range(len(problem.matrix))
    tours = [random.sample(cities, random.randint(1, len(cities))) for _ in range(200)]
    tour = max((tour for tour in tours if problem.cost(tour) is not None), key=problem.cost, default=None)
    sets = [random.sample(range(n), random.randint(1, n - 1)) for _ in range(4)]

    def witness(side):
        stops = [stop for stop in sorted(side) if stop < problem.m]
        own = problem.group[random.choice(stops)] if stops and random.random() < 0.7 else None
        return [stop for stop in stops if problem.group[stop] == own]

    cuts = [witnessed({"subtour": k}, witness(side), witness(set(range(n)) - set(side))) for k, side in enumerate(sets)]
    if problem.m >= 6:
        six = random.sample(range(problem.m), 6)
        sets += [six[::2], six[:2], six[2:4], six[4:]]
        cuts.append(witnessed({"comb": {"handle": 4, "teeth": [5, 6, 7]}}, *([stop] for stop in six)))

    def is_valid(cut):
        try:
            goal = problem.ceiling() if tour is None else problem.cost(tour)
            return problem.inequality(cut, list(map(frozenset, sets)), n, goal)
        except AssertionError:
            return False

    cuts = [cut for cut in cuts if is_valid(cut) or random.random() < 0.1]
    leg = sum(problem.roads) / len(problem.roads)

    def dual(depth):
        shift = random.choice([2, 5, 9])
        size = max(2, int(leg * 2**shift))
        rate = {"rate": random.choice([0, 0.5, random.uniform(0, 4 * abs(leg))])} if problem.limit is not None else {}
        return rate | {
            "shift": shift,
            "potentials": [random.randint(size // 8, size // 3) for _ in range(n)],
            "cuts": [[number, random.randint(0, size // 6)] for number in range(len(cuts))],
            "splits": [random.randint(0, size // 4) for _ in range(depth)],
            "eliminate": random.random() < 0.5,
        }

    def nodes(depth):
        node = {"duals": [dual(depth) for _ in range(random.randint(1, 3))]}
        if depth == 2 or random.random() < 0.5:
            return [node]
        return [
            node | {"split": random.randrange(4), "entry": random.random() < 0.6},
            *nodes(depth + 1),
            *nodes(depth + 1),
        ]

    return problem, certificate(problem, tour, sets, cuts, nodes(0), random.sample(range(n), n))


def against_conditions():
    """A problem, a certificate and the words of its rejection, which are None for the few that hold."""
    matrix = [[0 if u == v else 5 + (u * v + u + v) % 7 for v in range(8)] for u in range(8)]
    prizes = [2, 1, 2, 3, 4, 5, 6, None]
    budget, quota = Selection(matrix, "budget", prizes, 30), Selection(matrix, "quota", prizes, 11)
    penalties, groups = Selection(matrix, "penalties", prizes), Selection(matrix, "groups", [0, 0, 2, 2, 4, 4, 6, 6])
    from_one = Selection(matrix, "groups", groups.entries, start=1)
    tours = {"budget": [0, 6, 7], "quota": [0, 5, 6, 7], "penalties": [0, 7], "groups": [1, 2, 4, 6]}
    sets = [[0, 2, 4], [0, 1], [2, 3], [4, 5], [1, 2, 3, 4, 5], [2, 5, 6], [3, 4, 5], [1, 3, 4, 5], [2, 3, 4, 5]]
    comb = {"comb": {"handle": 0, "teeth": [1, 2, 3]}}
    six = [[0], [1], [2], [3], [4], [5]]

    def case(problem, cause, cut=None, **changes):
        dual = {"shift": 0, "potentials": [2] * 8, "cuts": [[0, 1]] if cut else []} | changes.pop("dual", {})
        document = certificate(problem, tours[problem.kind], sets, [cut] if cut else [], [{"duals": [dual]}])
        return problem, deepcopy(document) | changes, cause

    yield case(groups, None, witnessed({"subtour": 2}, [2, 3], [0, 1]))
    yield case(groups, "lacks witnesses", {"subtour": 2})
    yield case(groups, "wrong side", witnessed({"subtour": 0}, [2, 3], [1]))
    yield case(groups, "wrong side", witnessed({"subtour": 0}, [2], [0, 1]))
    yield case(groups, "two groups", witnessed({"subtour": 0}, [0, 2], [1]))
    yield case(groups, "ascending", witnessed({"subtour": 2}, [2, 2], [1]))
    yield case(groups, "ascending", witnessed({"subtour": 2}, [2], [8]))
    yield case(groups, "two witnesses", witnessed({"subtour": 2}, [2]))
    yield case(groups, "two witnesses", witnessed(witnessed({"subtour": 2}, [2], [1]), [2], [1]))
    yield case(groups, "two witnesses", witnessed({"parity": {"handle": 0, "dominoes": [[1, 2]]}}, [0], [2], [4]))
    yield case(groups, None, witnessed({"subtour": 2}, [2], []))
    yield case(groups, "may be left out", witnessed({"subtour": 0}, [2], []))
    yield case(groups, "may be left out", witnessed({"subtour": 2}, [], [0]))
    yield case(penalties, "may be left out", witnessed({"subtour": 4}, [], [0]))
    # A quota of 11 may forgo 12. A route with more than 8 may forgo 14.
    yield case(quota, None, witnessed({"subtour": 5}, [], [0]))
    yield case(quota, "may be left out", witnessed({"subtour": 6}, [], [0]))
    yield case(budget, None, witnessed({"subtour": 4}, [], [0]))
    yield case(budget, "may be left out", witnessed({"subtour": 8}, [], [0]))
    yield case(quota, "may be left out", witnessed({"subtour": 7}, [1], []))
    yield case(penalties, None, witnessed(comb, *six))
    yield case(penalties, "two for each tooth", witnessed(comb, *six[:5]))
    yield case(penalties, "lacks a witness", witnessed(comb, *six[:5], []))
    yield case(penalties, "off its tooth", witnessed(comb, *six[:5], [7]))
    yield case(penalties, "side of the handle", witnessed(comb, *six[:4], [4], [4]))
    yield case(penalties, "odd number", witnessed({"comb": {"handle": 0, "teeth": [1, 2]}}, *six[:4]))
    for problem, rate in [(budget, -1.0), (quota, -0.5), (penalties, 2.0), (groups, 1.0)]:
        yield case(problem, "the rate", dual={"rate": rate})
    yield case(budget, "over the budget", tour=list(range(8)))
    yield case(quota, "under the quota", tour=[0, 6, 7])
    yield case(quota, "may not be left out", tour=[0, 5, 6])
    yield case(quota, "may not be left out", tour=[5, 6, 7])
    yield case(quota, "repeated", tour=[0, 5, 5, 7])
    yield case(quota, "out of range", tour=[0, 5, 6, 7, 8])
    yield case(penalties, "no stop", tour=[])
    yield case(penalties, "it has no tour", tour=None)
    yield case(groups, "of one group", tour=[0, 1, 2, 4, 6])
    yield case(groups, "misses the group", tour=[0, 2, 4])
    yield case(from_one, "group of the start", tour=[0, 1, 2, 4, 6])
    yield case(from_one, "another instance", instance=hash_of(matrix, None, (), groups))
    yield case(budget, "another instance", instance=hash_of(matrix, None, ()))
    yield case(budget, "another kind of route", version=2)

    problem, document, _ = case(groups, None)
    del document["tour"], document["tree"]
    multipliers = {"shift": 0, "potentials": [2] * 8}
    yield problem, document | {"method": "held-karp", "multipliers": multipliers}, "keys are not those"


def cases():
    random = Random(39)
    yield from ((*arbitrary(random, kind), None) for kind in KINDS * 60)
    for problem, document, cause in against_conditions():
        try:
            problem.check(document)
        except AssertionError:
            assert cause, document
        else:
            assert not cause, document
        yield problem, document, cause
