"""Working days from Python, and their proofs in the plain checker."""

import dataclasses
import json
import math
import pickle

import day_forgeries
import pandas as pd
import pytest
import tourbound
from plain_day_checker import check_day

LINE = [[0, 0], [60, 0], [30, 0]]
HOURS = [[(660, 1080)], [(480, 730), (780, 1020)], None]


def test_lists_state_a_day_and_an_instance_keeps_it():
    result = tourbound.solve(LINE, hours=HOURS, service=[0, 20, 15], tiers=[None, 2, 1], minimize="duration")
    assert (result.objective, result.value, result.tour, result.latest_departure) == ("duration", 155, [0, 2, 1], 705)
    assert [call.arrival for call in result.schedule()] == [705, 735, 780, 860]
    rebuilt = pickle.loads(pickle.dumps(result.instance))
    assert tourbound.verify(rebuilt, result.certificate).status == "optimal"
    assert tourbound.solve(dataclasses.replace(rebuilt, minimise="return")).value == 860
    assert tourbound.solve(LINE, hours=HOURS, service=20, done_by_closing=True, minimise="return").value == 860


def test_prizes_need_no_budget_beside_windows():
    result = tourbound.solve(LINE, windows=[(0, 100)] * 3, prizes=[None, 5, 1])
    assert (result.prize, result.skipped) == (1, [1])
    assert tourbound.solve(pickle.loads(pickle.dumps(result.instance))).prize == 1


@pytest.mark.parametrize(
    "options", [{"hours": [[1, 2]] * 3}, {"hours": HOURS, "minimise": "time"}, {"service": [1] * 3}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(tourbound.InputError):
        tourbound.solve(LINE, **options)


@pytest.mark.parametrize(("minimise", "kind"), day_forgeries.AIMS)
def test_the_plain_checker_accepts_what_the_solver_proves(minimise, kind):
    forger = day_forgeries.DayForger(7)
    for day in (forger.day(minimise, kind) for _ in range(15)):
        options = {"hours": day.hours, "service": day.service, "speed": day.speed, "before": day.before}
        options |= {"done_by_closing": day.done, "minimise": minimise}
        options |= {"path": True, **day.path} if day.path else {"start": day.home}
        if kind:
            options["penalties" if kind == "penalties" else "prizes"] = day.selection.entries
            options |= {kind: day.selection.limit} if day.selection.limit not in (None, math.inf) else {}
        result = tourbound.solve(day.matrix, kind="matrix", **options)
        certificate = json.loads(result.certificate.json) | {"version": 7}
        optimum = min(day_forgeries.routes(day), default=[day.ceiling()])[0]
        # A bound may stop within a step of the optimum, which is a half here.
        assert optimum - 1e-6 - 1 / 2 * (not day.is_integral()) < check_day(day, certificate) <= optimum


def test_a_frame_has_nan_for_a_blank():
    hours = ["11:00-18:00", "8:00-12:10, 13:00-17:00", None]
    frame = pd.DataFrame({"x": [0, 60, 30], "y": 0, "hours": hours, "stay": [None, 20, 15], "tier": [None, 2, 1]})
    assert tourbound.solve(frame, hours="hours", service="stay", tiers="tier", minimise="return").value == 860
