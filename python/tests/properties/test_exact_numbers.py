"""Random jobs whose windows are met exactly, against brute force in rationals."""

import itertools
import math
import random
from fractions import Fraction

import pytest
import tourbound

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600}


def written(value):
    """As a person or a program would save it: a decimal in full, and a third to the digits of a double."""
    return repr(float(value))


def number(generator, denominators):
    denominator = generator.choice(denominators)
    return Fraction(generator.randrange(1, 12 * denominator), denominator)


def random_roads(generator, cities):
    """Decimals, perhaps with thirds, and perhaps with one root that leaves the lengths no step."""
    denominators = generator.choice([(10,), (10, 100), (3, 10), (3, 60, 1000)])
    roads = {pair: number(generator, denominators) for pair in itertools.permutations(range(cities), 2)}
    if generator.random() < 0.3:
        roads[generator.choice(list(roads))] = Fraction(math.sqrt(generator.choice([2, 3, 5, 7])))
    if generator.random() < 0.5:
        roads = {(u, v): roads[min(u, v), max(u, v)] for u, v in roads}
    if generator.random() < 0.4:
        # The last city is a copy of the one before.
        original = {cities - 1: cities - 2}
        roads = {(u, v): roads.get((original.get(u, u), original.get(v, v)), Fraction(0)) for u, v in roads}
    return roads


def shortest_paths(roads, cities):
    paths = dict(roads)
    for via, u, v in itertools.product(range(cities), repeat=3):
        if len({via, u, v}) == 3:
            paths[u, v] = min(paths[u, v], paths[u, via] + paths[via, v])
    return paths


def arrivals(way, legs, windows, speed):
    times = [windows[way[0]][0]]
    for u, v in itertools.pairwise(way):
        opening, _, service = windows[u]
        times.append(max(times[-1], opening) + service + legs[u, v] / speed)
    return times


def tight_windows(generator, stops, legs, speed, unit):
    """Some close just as a planted round arrives, or a little earlier. Services are written in minutes."""
    windows = {stop: [Fraction(0), None, number(generator, (100,)) * 60 / SECONDS[unit]] for stop in stops}
    for stop in generator.sample(stops[1:], 1):
        windows[stop][0] = number(generator, (10,))
    planted = [stops[0], *generator.sample(stops[1:], len(stops) - 1), stops[0]]
    for stop, arrival in list(zip(planted, arrivals(planted, legs, windows, speed), strict=True))[1:]:
        close = max(arrival - generator.choice([0, 0, 0, 0, Fraction(1, 10**6)]), windows[stop][0])
        # No number stands for a sum with a root in it.
        if generator.random() < 0.8 and (close * 3600 * 10**6).denominator == 1:
            windows[stop][1] = close
    return windows


def optimum(stops, legs, windows, speed):
    lengths = []
    for middle in itertools.permutations(stops[1:]):
        way = [stops[0], *middle, stops[0]]
        times = zip(way, arrivals(way, legs, windows, speed), strict=True) if windows else ()
        if all(windows[stop][1] is None or time <= windows[stop][1] for stop, time in times):
            lengths.append(sum(legs[leg] for leg in itertools.pairwise(way)))
    return min(lengths, default=None)


def write_stops(file, windows, unit):
    rows = ["name,open,close,service_minutes"]
    for stop, (opening, close, service) in windows.items():
        close = "" if close is None else written(close)
        rows.append(f"s{stop},{written(opening)},{close},{written(service * SECONDS[unit] / 60)}")
    file.write_text("\n".join(rows))


def assert_is_optimum(result, length, job):
    if length is None:
        assert result.status == "infeasible", job
        return
    assert result.status == "optimal", job
    assert Fraction(result.bound) <= length, job
    if result.optimal_within is None:
        assert result.tour_length == float(length), job
    else:
        assert result.tour_length == pytest.approx(float(length), rel=1e-9), job


@pytest.mark.parametrize("seed", range(8))
def test_roads_with_units_revisits_visits_and_repeats(seed, tmp_path):
    generator = random.Random(seed)
    outcomes = set()
    for _ in range(60):
        cities, unit = generator.randint(3, 6), generator.choice(list(SECONDS))
        roads, stops, speed, options = random_roads(generator, cities), list(range(cities)), Fraction(1), {}
        rows = [f"s{u},s{v},{written(weight)}" for (u, v), weight in roads.items()]
        (tmp_path / "roads.csv").write_text("\n".join([f"from,to,{unit}", *rows]))
        reduction = generator.choice(["none", "revisit", "visit"])
        legs = roads if reduction == "none" else shortest_paths(roads, cities)
        if reduction == "visit":
            stops = generator.sample(stops, generator.randint(2, cities))
            options["visit"] = [f"s{stop}" for stop in stops]
        windows = None
        if generator.random() < 0.75:
            speed = generator.choice([Fraction(1), Fraction(1, 10), Fraction(5, 2)])
            windows = tight_windows(generator, stops, legs, speed, unit)
            write_stops(tmp_path / "stops.csv", windows, unit)
            options.update(stops=tmp_path / "stops.csv", windows="open,close,service_minutes", speed=float(speed))
        options.update(format="arcs", revisit=reduction == "revisit")

        length, job = optimum(stops, legs, windows, speed), (rows, windows, options)
        result = tourbound.solve(tmp_path / "roads.csv", threads=1, **options)
        assert_is_optimum(result, length, job)
        verified = tourbound.verify(tmp_path / "roads.csv", result.certificate, **options)
        assert verified.bound == result.bound, job
        # A round of two stops needs no tree, so its certificate holds no tour.
        assert verified.status == result.status or len(stops) == 2, job
        outcomes.add((result.status, result.optimal_within))
    assert outcomes == {("optimal", None), ("optimal", 1e-9), ("infeasible", None)}


@pytest.mark.parametrize("metric", ["manhattan", "maximum", "euclidean"])
def test_decimal_points(metric):
    generator = random.Random(metric)
    for _ in range(80):
        cities, offset = generator.randint(3, 6), generator.choice([0, 1000, 5_400_000])
        points = [[offset + number(generator, (10, 100)) for _ in "xy"] for _ in range(cities)]
        if metric == "euclidean":
            # Along a line with the slope 4 to 3, every distance is rational.
            points = [[offset + 3 * (x - offset), offset + 4 * (x - offset)] for x, _ in points]
        points[-1] = generator.choice(points)
        measure = {"manhattan": sum, "maximum": max, "euclidean": lambda sides: sides[0] * 5 / 3}[metric]
        stops = list(range(cities))
        sides = {(u, v): zip(points[u], points[v], strict=True) for u, v in itertools.permutations(stops, 2)}
        legs = {pair: measure([abs(a - b) for a, b in ends]) for pair, ends in sides.items()}
        windows, options = None, {"revisit": generator.random() < 0.3}
        if generator.random() < 0.7:
            windows = tight_windows(generator, stops, legs, 1, "minutes")
            options["windows"] = [[math.nan if time is None else float(time) for time in windows[s]] for s in stops]

        array = [[float(coordinate) for coordinate in point] for point in points]
        result = tourbound.solve(array, metric=metric, threads=1, **options)
        assert result.optimal_within is None
        assert_is_optimum(result, optimum(stops, legs, windows, 1), (array, options))
