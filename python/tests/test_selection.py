"""Optional stops and groups: beside brute force, and under the checker in plain Python."""

import json
import math
import pickle
from collections import Counter
from dataclasses import replace
from random import Random

import numpy as np
import pandas as pd
import pytest
import tourbound
from plain_selection_checker import Selection
from selection_forgeries import KINDS, random_problem

SQUARE = np.array([[0, 0], [3, 0], [3, 4], [0, 4], [50, 50]])


def keywords(problem):
    options = {"prizes": problem.entries, problem.kind: problem.limit}
    if problem.limit is None:
        options = {problem.kind: problem.entries}
    return options | ({"path": True, **problem.path} if problem.path else {"start": problem.start})


@pytest.mark.parametrize("kind", KINDS)
def test_the_optimum_is_that_of_brute_force_and_the_plain_checker_agrees(kind):
    random = Random(kind)
    for cities in [1, 2, 3, 4, 5, 6, 6] * 6:
        problem = random_problem(random, kind, cities)
        matrix, options = np.array(problem.matrix, dtype=float), keywords(problem)
        result = tourbound.solve(matrix, kind="matrix", threads=1, **options)
        least = problem.least_cost(cities)
        assert result.status == ("infeasible" if least == math.inf else "optimal")
        assert tourbound.verify(matrix, result.certificate, kind="matrix", **options).status == result.status
        assert problem.check(json.loads(result.certificate.json)) <= least
        if result.tour:
            assert result.value == pytest.approx(float(-least if kind == "budget" else least), abs=1e-12)
            assert sorted(result.tour + result.skipped) == list(range(cities))


def test_the_plain_checker_follows_trees_with_every_rule():
    random, used = np.random.default_rng(6), Counter()
    for kind in ["budget", "quota", "budget"] * 3:
        points = random.uniform(0, 100, (22, 2))
        matrix = np.linalg.norm(points[:, None] - points, axis=2).round()
        problem = Selection(matrix.tolist(), kind, random.integers(1, 9, 22).tolist(), 250 if kind == "budget" else 60)
        result = tourbound.solve(matrix, threads=1, **keywords(problem))
        proof = json.loads(result.certificate.json)
        assert abs(problem.check(proof)) == result.value
        used.update(rule for entry in proof["tree"]["inequalities"] for rule in entry["witnessed"]["rule"])
        used.update(key for node in proof["tree"]["nodes"] for key in node)
    assert min(used["subtour"], used["comb"], used["entry"]) > 0, used


def test_a_column_a_list_and_an_instance_ask_the_same():
    frame = pd.DataFrame({"name": list("ABCDE"), "x": SQUARE[:, 0], "y": SQUARE[:, 1], "stars": [None, 1, 2, 4, 9]})
    by_column = tourbound.solve(frame, prizes="stars", budget=12)
    assert (by_column.objective, by_column.prize, by_column.tour_length) == ("prize", 6, 12)
    assert (by_column.skipped, by_column.skipped_names, by_column.to_dict()["value"]) == ([1, 4], ["B", "E"], 6)
    instance = pickle.loads(pickle.dumps(by_column.instance))
    for result in [tourbound.solve(SQUARE, prizes=frame["stars"], budget=12), tourbound.solve(instance)]:
        assert (result.tour, result.bound) == (by_column.tour, 6)
    assert tourbound.solve(instance, budget=14).prize == tourbound.solve(replace(instance, budget=14)).prize == 7
    assert tourbound.verify(instance, by_column.certificate).prize == 6


def test_a_choice_of_ones_own_is_judged():
    result = tourbound.solve(SQUARE, optional=True, budget=14, tour=[0, 1, 2, 0])
    assert (result.value, result.given_value, result.given_length, result.given_gap) == (4, 3, 12, 0.25)
    with pytest.raises(tourbound.InputError, match="over the budget of 14"):
        tourbound.solve(SQUARE, optional=True, budget=14, tour=[0, 4])


def test_only_a_stated_start_fixes_its_group():
    groups = ["a", "b", "b", "c", "a"]
    assert tourbound.solve(SQUARE[::-1], groups=groups).tour_length == 12
    fixed = tourbound.solve(SQUARE[::-1], groups=groups, start=0)
    assert fixed.tour[0] == 0 and tourbound.verify(fixed.instance, fixed.certificate).status == "optimal"
    assert tourbound.solve(replace(fixed.instance, name="again")).tour_length == fixed.tour_length > 100


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"prizes": [1, 2], "budget": 9}, "2 entries for 5 cities"),
        ({"prizes": [1, 2, -3, 4, 5], "budget": 9}, "may not be negative"),
        ({"prizes": list("abcde"), "budget": 9}, "no number"),
        ({"prizes": [1] * 5}, "prizes need budget"),
        ({"groups": range(5), "penalties": [1] * 5}, "does not go with"),
        ({"groups": range(5), "before": [(1, 2)]}, "does not go with precedences"),
    ],
)
def test_what_does_not_fit_is_refused_by_name(options, message):
    with pytest.raises(tourbound.InputError, match=message):
        tourbound.solve(SQUARE, **options)
