"""The calls that solve one problem. Each releases the interpreter lock, and answers Ctrl-C."""

from __future__ import annotations

import dataclasses
import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._arrays import Path, unstacked
from .._assignments import QapProblem, as_qap
from .._instance import Instance
from .._options import BoundOptions, QapOptions, Reading, Route, SolveOptions, among, besides, check_keywords
from .._reading import Problem, as_instance
from .._request import as_solution, form_request, route_request
from .._results import (
    Certificate,
    Membership,
    PointMethod,
    Progress,
    QapMethod,
    QapResult,
    Result,
    SchemeResult,
    TourMethod,
)
from .._schemes import Cuts, Matrices, Scheme, as_scheme_problem
from ..errors import InputError
from .cluster import spread
from .running import check_checkpoint, check_threads, run_of, write_matrix
from .verify import as_point, verify

if TYPE_CHECKING:
    from typing_extensions import Unpack

_OF_CLUSTER = ("resume", "checkpoint", "time_limit")


def solve(
    problem: Problem, *, tour: Path | ArrayLike | None = None, client: Any = None, **options: Unpack[SolveOptions]
) -> Result:
    """Finds a shortest tour and proves that it is one, or stops once the certified gap is at most `gap`.

    With a Dask `client`, the tree is spread over its workers. The other arguments are those of `bound`.
    """
    check_keywords("solve", options, SolveOptions)
    if client is None:
        return bound(problem, tour=tour, method="branch-and-cut", **options)
    check_threads(options.get("threads"))
    check_checkpoint(options, problem, tour)
    # A worker does not see the caller's files.
    instance = as_instance(problem, options)
    own = as_solution(tour, "the tour")
    given = None if own is None else instance._native().routed(route_request(options)).read_tour(own)
    write_matrix(instance._native(), options, problem, tour)
    rest = besides(options, Reading)
    rest.pop("write_matrix", None)
    limits = [rest.pop(key, None) for key in _OF_CLUSTER]
    search = partial(bound, instance, tour=given, method="branch-and-cut", **rest)
    return spread(search, partial(verify, instance, **among(options, Route)), client, *limits)


def bound(
    problem: Problem,
    *,
    tour: Path | ArrayLike | None = None,
    method: TourMethod | Literal["auto"] = "auto",
    **options: Unpack[BoundOptions],
) -> Result:
    """Finds a good tour and a certified lower bound, and the gap of your own `tour`.

    `problem` is a file, an `Instance`, points with two or three columns, a square, sparse or condensed matrix, a
    data frame, a dictionary of named points or a networkx graph, whose edges have the attribute `weight`. The
    points of an array are Euclidean and unrounded unless `metric` says otherwise. `tour` counts from 0, or is a file.

    `visit` lists the only cities of a road network that have to be visited. `before` has pairs of an earlier and a
    later city, and `windows` a row for each city with its opening time, its closing time and perhaps its service time.
    They may also be as for the command: tables, and the names of columns. A table, for `stops` too, is a file or a
    data frame. `speed` is the weight for each unit of time, or a text such as "30 km/h". `ignore_rules` leaves out the
    precedences and windows that a file states.

    `osrm` names a server that has the driving times, and `write_matrix` a file for the weights that were used.

    Branch and cut goes on from the certificate `resume`, and saves its proof to the file `checkpoint` about once a
    minute and at the end.

    Another `seed` gives another run of the searches, and `log` writes a table to standard error. `progress` is called
    with the latest `Progress`, on the calling thread and at most 30 times a second. An exception from it ends the run.
    """
    check_keywords("bound", options, BoundOptions)
    check_checkpoint(options, problem, tour)
    started = time.monotonic()
    instance = as_instance(problem, options)
    reading_seconds = time.monotonic() - started
    if (limit := options.get("time_limit")) is not None and limit > 0:
        options["time_limit"] = max(0.0, limit - reading_seconds)
    routed = instance._native().routed(route_request(options))
    write_matrix(routed, options, problem, tour)
    own = instance.tour if tour is None and not options.get("path") else tour
    answer, extras, matrices = _native.bound(routed, as_solution(own, "the tour"), run_of(method, options))

    start, ends = routed.start_and_ends()
    if start != instance.start or (instance.groups is not None and options.get("start") is not None):
        instance = Instance._holding(routed, instance)
    answer["seconds"] += reading_seconds
    answer["tour"] = _from_zero(answer["tour"])
    if "walk" in answer:
        answer["walk"] = _from_zero(answer["walk"])
    if "arrivals" in answer:
        answer["arrivals"] = [float(time) for time in answer["arrivals"]]
    if "strokes" in answer:
        answer["strokes"] = [(stroke["stroke"] - 1, stroke["reversed"]) for stroke in answer["strokes"]]
    return Result(
        **_take_fields(answer, Result),
        **_shared_fields(extras),
        edges=[(u, v, value) for u, v, value in extras["edges"]],
        matrices=unstacked(matrices),
        instance=instance,
        ends=ends,
        _given=extras["given"],
        _chart=extras["chart"],
        _answer=answer | {key: extras[key] for key in ("has_gap", "gap_in_words")},
    )


def _from_zero(numbers: list[int]) -> list[int]:
    return [number - 1 for number in numbers]


def _take_fields(answer: dict[str, Any], kind: type) -> dict[str, Any]:
    """Takes the keys out of an answer that are fields of its result."""
    return {field.name: answer.pop(field.name) for field in dataclasses.fields(kind) if field.name in answer}


def _shared_fields(extras: Mapping[str, Any]) -> dict[str, Any]:
    certificate = Certificate(extras["certificate"])
    return {"certificate": certificate, "open_leaves": extras["open_leaves"], "_line": extras["line"]}


def qap(
    a: QapProblem | Path | ArrayLike,
    b: Path | ArrayLike | None = None,
    linear: ArrayLike | None = None,
    *,
    solution: Path | ArrayLike | None = None,
    method: QapMethod | Literal["auto"] = "auto",
    client: Any = None,
    **options: Unpack[QapOptions],
) -> QapResult:
    """Bounds the least sum(a[i, j] * b[p[i], p[j]]) + sum(linear[i, p[i]]), from arrays, data frames or files.

    `a` has the flows between items, and `b` the distances between at least as many places. One file is QAPLIB's, and
    two are tables. With `maximise`, or `maximize`, the sum is to be greatest and the bound is an upper one. `pin` maps
    items to the places that they must have, each by its name or counted from 0, and `forbid` has pairs that no
    assignment may have. `costs` is the linear term as a table. With a `metric`, `b` has coordinates.

    `method="branch-and-bound"` goes on to the optimum, and takes `gap`, `resume`, `checkpoint` and `client` as `solve`
    does.
    """
    check_keywords("qap", options, QapOptions)
    check_checkpoint(options, a, b, solution)
    problem = as_qap(a, b, linear, options=options)
    request = form_request(options)
    native = problem.native().formed(request)
    own = as_solution(solution, "the solution")
    if client is not None:
        if method not in ("auto", "branch-and-bound"):
            raise InputError(f"a client goes with branch-and-bound, not with {method}")
        rest: dict[str, Any] = {**options, **request["form"], "costs": None}
        limits = [rest.pop(key, None) for key in _OF_CLUSTER]
        given = None if own is None else native.read_assignment(own)
        search = partial(qap, problem, solution=given, method="branch-and-bound", **rest)
        return spread(search, partial(verify, problem, **request["form"]), client, *limits)
    answer, extras, matrices = _native.bound_qap(native, own, run_of(method, options))
    answer["assignment"] = _from_zero(answer["assignment"])
    answer["pins"] = [(item - 1, place - 1) for item, place in answer["pins"]]
    return QapResult(**_take_fields(answer, QapResult), **_shared_fields(extras), matrices=unstacked(matrices))


def scheme_bound(
    costs: Matrices,
    *,
    scheme: Scheme = "cycle",
    cuts: Cuts = (),
    tolerance: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    log: bool = False,
    progress: Callable[[Progress], object] | None = None,
) -> SchemeResult:
    """Bounds the least sum((costs[k] * X[k]).sum()) over the permutations that meet the cuts.

    X[k] is the symmetric matrix with a 1 for each two items whose places are of class k. `scheme` is "cycle", whose
    classes are the distances 1 to n // 2, or a matrix with a class for each distance in it, from the least up. So a
    tour's length has the costs D / 2 for the first class. None stands for a matrix of zeros.

    Each cut is a pair of a matrix for each class and a right side: sum((matrices[k] * X[k]).sum()) >= right side.
    """
    options = {"tolerance": tolerance, "time_limit": time_limit, "threads": threads, "log": log, "progress": progress}
    fields, matrices = _native.scheme_bound(as_scheme_problem(costs, scheme, cuts), run_of("scheme", options))
    fields["certificate"] = Certificate(fields["certificate"])
    fields["cut_multipliers"] = np.array(fields["cut_multipliers"])
    if fields["integer_bound"] is not None:
        fields["integer_bound"] = int(fields["integer_bound"])
    return SchemeResult(**fields, matrices=unstacked(matrices))


def member(
    point: Path | ArrayLike,
    *,
    method: PointMethod = "scheme",
    time_limit: float | None = None,
    threads: int | None = None,
) -> Membership:
    """Is this symmetric matrix of edge values in the scheme, cvetkovic or held-karp relaxation?"""
    fields = _native.member(as_point(point), run_of(method, {"time_limit": time_limit, "threads": threads}))
    inequality, proof = fields.pop("inequality"), fields.pop("certificate")
    if proof is None:
        return Membership(**fields, weights=None, right_side=None, certificate=None)
    weights = np.array(inequality["weights"], dtype=np.float64)
    return Membership(**fields, weights=weights, right_side=inequality["bound"], certificate=Certificate(proof))
