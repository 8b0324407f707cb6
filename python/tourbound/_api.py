"""The calls of the package. Each releases the interpreter lock, and the solvers answer Ctrl-C."""

import json
import operator
import pathlib
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Path, permutation, square
from ._assignments import Pins, QapProblem, as_qap
from ._cluster import Share, spread
from ._instance import Instance
from ._reading import Kind, Problem, Reading, as_instance, format_of
from ._results import Call, Certificate, Membership, Progress, QapResult, Result, Verified
from ._rules import Before, Rules, Visit, Windows
from .errors import CertificateError, InputError, TourboundError

_BATCH: ContextVar[_native.Stop] = ContextVar("_BATCH")
"""In a batch's threads: the flag that ends all of its runs."""


@dataclass
class _Settings:
    method: str
    time_limit: float | None
    threads: int | None
    tolerance: float = 1e-4
    tree_cut: bool = False
    gap: float = 0.0
    given: list[int] | None = None
    resume: _native.Proof | None = None
    leaves: list[int] | None = None
    checkpoint: Path | None = None
    seed: int = 0
    log: bool = False
    listener: Callable[..., object] | None = None
    stop: _native.Stop = field(default_factory=lambda: _BATCH.get(_native.Stop()))

    def __post_init__(self) -> None:
        _check_threads(self.threads)

    def going_on(self, resume: Certificate | Path | None, checkpoint: Path | None, *inputs: object) -> "_Settings":
        _check_checkpoint(checkpoint, *inputs)
        self.resume, self.checkpoint = None if resume is None else _proof(resume, 1.0), checkpoint
        self.leaves = resume.leaves if isinstance(resume, Share) else None
        return self

    def watched(self, seed: int, log: bool, progress: Callable[[Progress], object] | None) -> "_Settings":
        if not 0 <= operator.index(seed) < 2**64:
            raise InputError(f"the seed must be from 0 to 2**64 - 1, not {seed}")
        self.seed, self.log = seed, log
        if progress is not None:
            self.listener = lambda *fields: progress(Progress(*fields))
        return self

    def saved(self, text: str) -> Certificate:
        if self.checkpoint is not None:
            Certificate(text).save(self.checkpoint)
        return Certificate(text)


def _check_checkpoint(checkpoint: Path | None, *inputs: object) -> None:
    files = (pathlib.Path(file).resolve() for file in inputs if isinstance(file, str | PathLike))
    if checkpoint is not None and pathlib.Path(checkpoint).resolve() in files:
        raise InputError(f"{checkpoint!s}: this is also an input; choose another name")


def _proof(certificate: Certificate | Path, max_work: float) -> _native.Proof:
    if isinstance(certificate, Certificate):
        return _native.Proof(certificate.json, max_work)
    return _native.Proof.load(certificate, max_work)


def _check_threads(threads: int | None) -> None:
    if threads is not None and threads < 1:
        raise InputError(f"the number of threads must be at least 1, not {threads}")


def _started(instance: Instance, path: bool, start: int | str | None) -> Instance:
    """The instance with the start of its round trip."""
    if path or start is None:
        return instance
    if instance.ends is not None:
        raise InputError("the start and end of a path go with path=True")
    return replace(instance, start=instance._city(start))


def _given_tour(tour: Path | ArrayLike | None, native: _native.Instance, cities: int) -> list[int] | None:
    """In the cities of the network."""
    if tour is None:
        return None
    visits = native.in_network()
    if isinstance(tour, str | PathLike):
        return [visits[city] for city in native.read_tour(tour)]
    return permutation(tour, len(visits), "the tour", cities - len(visits))


def _given_solution(
    solution: Path | ArrayLike | None, problem: _native.Qap, spare: int
) -> tuple[list[int] | None, list[str]]:
    """The assignment, and the warnings from reading it."""
    if isinstance(solution, str | PathLike):
        return problem.read_assignment(solution)
    return None if solution is None else permutation(solution, np.size(solution), "the solution", spare), []


def solve(
    problem: Problem,
    *,
    tour: Path | ArrayLike | None = None,
    gap: float = 0.0,
    metric: str | None = None,
    kind: Kind | None = None,
    columns: Sequence[str | int] = (),
    missing: str | float | None = None,
    format: str | None = None,
    decimal_comma: bool | None = None,
    sheet: str | int | None = None,
    stops: Path | None = None,
    skip_incomplete: bool = False,
    revisit: bool = False,
    visit: Visit = None,
    before: Before = None,
    windows: Windows = None,
    speed: float | None = None,
    ignore_rules: bool = False,
    weight: str = "weight",
    path: bool = False,
    start: int | str | None = None,
    end: int | str | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    resume: Certificate | Path | None = None,
    checkpoint: Path | None = None,
    client: Any = None,
    seed: int = 0,
    log: bool = False,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Finds a shortest tour and proves that it is one, or stops once the certified gap is at most `gap`.

    With a Dask `client`, the tree is spread over its workers. The other arguments are those of `bound`.
    """
    _check_threads(threads)
    _check_checkpoint(checkpoint, problem, tour, stops, visit, before)
    reading = Reading(format_of(format, kind), metric, columns, decimal_comma, missing, sheet, stops, skip_incomplete)
    reading.rules = Rules(visit, before, windows, speed, ignore_rules)
    instance = _started(as_instance(problem, reading, revisit, weight), path, start)
    search = partial(
        bound, instance, method="branch-and-cut", gap=gap, path=path, start=start, end=end, threads=threads
    )
    search = partial(search, seed=seed, log=log, progress=progress)
    if client is None:
        return search(tour=tour, resume=resume, checkpoint=checkpoint, time_limit=time_limit)
    given = _given_tour(tour, instance._native(), instance.cities) if isinstance(tour, str | PathLike) else tour
    return spread(partial(search, tour=given), partial(verify, instance), client, resume, checkpoint, time_limit)


def bound(
    problem: Problem,
    *,
    tour: Path | ArrayLike | None = None,
    method: str = "auto",
    metric: str | None = None,
    kind: Kind | None = None,
    columns: Sequence[str | int] = (),
    missing: str | float | None = None,
    format: str | None = None,
    decimal_comma: bool | None = None,
    sheet: str | int | None = None,
    stops: Path | None = None,
    skip_incomplete: bool = False,
    revisit: bool = False,
    visit: Visit = None,
    before: Before = None,
    windows: Windows = None,
    speed: float | None = None,
    ignore_rules: bool = False,
    weight: str = "weight",
    path: bool = False,
    start: int | str | None = None,
    end: int | str | None = None,
    tree_cut: bool = False,
    tolerance: float = 1e-4,
    gap: float = 0.0,
    time_limit: float | None = None,
    threads: int | None = None,
    resume: Certificate | Path | None = None,
    checkpoint: Path | None = None,
    seed: int = 0,
    log: bool = False,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Finds a good tour and a certified lower bound, and the gap of your own `tour`.

    `problem` is a file, an `Instance`, points with two or three columns, a square, sparse or condensed matrix, a
    data frame, a dictionary of named points or a networkx graph, whose edges have the attribute `weight`. The
    points of an array are Euclidean and unrounded unless `metric` says otherwise. `tour` counts from 0, or is a file.

    `visit` lists the only cities of a road network that have to be visited. `before` has pairs of an earlier and a
    later city, and `windows` a row for each city with its opening time, its closing time and perhaps its service time.
    With a file or a data frame they may also be as for the command: files, and the names of columns. `speed` is the
    weight for each unit of time, and `ignore_rules` leaves out the precedences and windows that a file states.

    Branch and cut goes on from the certificate `resume`, and saves its proof to the file `checkpoint` about once a
    minute and at the end.

    Another `seed` gives another run of the searches, and `log` writes a table to standard error. `progress` is called
    with the latest `Progress`, on the calling thread and at most 30 times a second. An exception from it ends the run.
    """
    reading = Reading(format_of(format, kind), metric, columns, decimal_comma, missing, sheet, stops, skip_incomplete)
    reading.rules = Rules(visit, before, windows, speed, ignore_rules)
    instance = _started(as_instance(problem, reading, revisit, weight), path, start)
    if not path and end is not None:
        raise InputError("the start and end of a path go with path=True")
    first, last = (None if city is None else instance._city(city) for city in (start, end))
    ends = (first, last) if path else instance.ends
    native = instance._native(ends)
    given = _given_tour(instance.tour if tour is None and not path else tour, native, instance.cities)
    own = given and native.among_visits(given)
    settings = _Settings(method, time_limit, threads, tolerance, tree_cut, gap, own).going_on(
        resume, checkpoint, problem, tour, stops, visit, before
    )

    summary, proof, edges, data = _native.bound(native, settings.watched(seed, log, progress))
    fields = json.loads(summary)
    visits, best = native.in_network(), [city - 1 for city in fields["tour"]]
    fields.update(tour=[visits[city] for city in best], walk=native.walk(best), strokes=native.strokes(best))
    if instance.windows is not None:
        fields["arrivals"] = [Call(*call).arrival for call in native.schedule(best)[: len(best)]]
    fields["warnings"] = [*instance.warnings, *fields["warnings"]]
    # There are n // 2 matrices of order n.
    values = np.frombuffer(data)
    order = next(n for n in range(len(values) + 1) if n * n * (n // 2) >= len(values))
    matrices = values.reshape(order // 2, order, order).copy()
    return Result(
        **fields,
        certificate=settings.saved(proof),
        edges=[(visits[u], visits[v], value) for u, v, value in edges],
        matrices=matrices,
        instance=instance,
        ends=ends,
        unit=native.unit(),
        _given=given,
    )


@overload
def bound_many(
    problems: Path | Iterable[Problem],
    *,
    tours: Iterable[Path | ArrayLike | None] | None = None,
    threads: int | None = None,
    errors: Literal["raise"] = "raise",
    **options: Any,
) -> list[Result]: ...
@overload
def bound_many(
    problems: Path | Iterable[Problem],
    *,
    tours: Iterable[Path | ArrayLike | None] | None = None,
    threads: int | None = None,
    errors: Literal["return"],
    **options: Any,
) -> list[Result | Exception]: ...
def bound_many(
    problems: Path | Iterable[Problem],
    *,
    tours: Iterable[Path | ArrayLike | None] | None = None,
    threads: int | None = None,
    errors: Literal["raise", "return"] = "raise",
    **options: Any,
) -> list[Result] | list[Result | Exception]:
    """`bound` for each problem of a list, a stacked array or a many-instance file, one to a thread.

    With `errors="return"`, a bad member's exception takes the place of its result.
    """
    _check_threads(threads)
    if errors not in ("raise", "return"):
        raise InputError(f"errors is 'raise' or 'return', not {errors!r}")
    members: list[Problem | Exception]
    if isinstance(problems, str | PathLike):
        members = list(Reading.taken_from(options).members(problems))
    else:
        members = list(problems)
    given = [None] * len(members) if tours is None else list(tours)
    if len(given) != len(members):
        raise InputError(f"there are {len(given)} tours for {len(members)} problems")

    def run(index: int) -> Result | Exception:
        member = members[index]
        try:
            if isinstance(member, Exception):
                raise member
            return bound(member, tour=given[index], threads=1, **options)
        except (TourboundError, OSError) as error:
            if errors == "raise":
                if isinstance(error, OSError):
                    raise
                raise type(error)(f"problem {index}: {error}") from None
            return error

    stop = _native.Stop()
    with ThreadPoolExecutor(threads or _native.cores(), initializer=_BATCH.set, initargs=(stop,)) as pool:
        try:
            return list(pool.map(run, range(len(members))))
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)


def solve_many(problems: Path | Iterable[Problem], **options: Any) -> list[Any]:
    """`solve` for each problem, one to a thread. The arguments and the results are those of `bound_many`."""
    return bound_many(problems, method="branch-and-cut", **options)


def qap(
    a: QapProblem | Path | ArrayLike,
    b: Path | ArrayLike | None = None,
    linear: ArrayLike | None = None,
    *,
    maximise: bool = False,
    maximize: bool = False,
    pin: Pins = (),
    solution: Path | ArrayLike | None = None,
    method: str = "auto",
    tolerance: float = 1e-4,
    time_limit: float | None = None,
    threads: int | None = None,
    gap: float = 0.0,
    resume: Certificate | Path | None = None,
    checkpoint: Path | None = None,
    client: Any = None,
    seed: int = 0,
    log: bool = False,
    progress: Callable[[Progress], object] | None = None,
) -> QapResult:
    """Bounds the least sum(a[i, j] * b[p[i], p[j]]) + sum(linear[i, p[i]]), from arrays, data frames or files.

    `a` has the flows between items, and `b` the distances between at least as many places. One file is QAPLIB's, and
    two are tables. With `maximise`, or `maximize`, the sum is to be greatest and the bound is an upper one. `pin` maps
    items to the places that they must have, each by its name or counted from 0.

    `method="branch-and-bound"` goes on to the optimum, and takes `gap`, `resume`, `checkpoint` and `client` as `solve`
    does.
    """
    problem = as_qap(a, b, linear).in_form(maximise or maximize, pin)
    native = problem.native()
    settings = _Settings(method, time_limit, threads, tolerance, gap=gap).going_on(resume, checkpoint, a, b, solution)
    settings.given, warnings = _given_solution(solution, native, len(problem.distances) - len(problem.flows))
    if client is not None:
        if method not in ("auto", "branch-and-bound"):
            raise InputError(f"a client goes with branch-and-bound, not with {method}")
        search = partial(qap, problem, solution=settings.given, gap=gap, tolerance=tolerance, threads=threads)
        search = partial(search, method="branch-and-bound", seed=seed, log=log, progress=progress)
        return spread(search, partial(verify, problem), client, resume, checkpoint, time_limit)
    summary, proof = _native.bound_qap(native, settings.watched(seed, log, progress))
    fields = json.loads(summary)
    del fields["given_length"]
    fields["assignment"] = [place - 1 for place in fields["assignment"]]
    fields["pins"] = [(item - 1, place - 1) for item, place in fields["pins"]]
    fields["warnings"] += warnings
    return QapResult(**fields, certificate=settings.saved(proof))


def _as_point(point: Path | ArrayLike) -> _native.Point:
    if isinstance(point, str | PathLike):
        return _native.Point.read(point)
    matrix = square(point, "the point")
    return _native.Point(len(matrix), matrix.tobytes())


def member(
    point: Path | ArrayLike, *, method: str = "scheme", time_limit: float | None = None, threads: int | None = None
) -> Membership:
    """Is this symmetric matrix of edge values in the scheme, cvetkovic or held-karp relaxation?"""
    summary, proof = _native.member(_as_point(point), _Settings(method, time_limit, threads))
    fields = json.loads(summary)
    inequality = fields.pop("inequality")
    if proof is None:
        return Membership(**fields, weights=None, right_side=None, certificate=None)
    weights = np.array(inequality["weights"], dtype=np.float64)
    return Membership(**fields, weights=weights, right_side=inequality["bound"], certificate=Certificate(proof))


def verify(
    problem: Problem | QapProblem | tuple[Path | ArrayLike, ...],
    certificate: Certificate | Path,
    *,
    tour: Path | ArrayLike | None = None,
    solution: Path | ArrayLike | None = None,
    max_work: float = 1.0,
    metric: str | None = None,
    kind: Kind | None = None,
    columns: Sequence[str | int] = (),
    missing: str | float | None = None,
    format: str | None = None,
    decimal_comma: bool | None = None,
    sheet: str | int | None = None,
    stops: Path | None = None,
    skip_incomplete: bool = False,
    revisit: bool = False,
    visit: Visit = None,
    before: Before = None,
    windows: Windows = None,
    speed: float | None = None,
    ignore_rules: bool = False,
    weight: str = "weight",
    start: int | str | None = None,
) -> Verified:
    """Checks a certificate in exact arithmetic, or raises `CertificateError`.

    `problem` is what `bound` or `member` was given. For `qap` it is the file, or a tuple of the matrices or
    of the two files; the certificate has the aim and the pins.
    Your own `tour`, or `solution` of a QAP, is judged against the bound. `max_work` multiplies the limit on
    the work of checking.
    """
    proof = _proof(certificate, max_work)
    given: Any = problem
    instance, (maximise, pins) = None, proof.form()
    if (tour is not None and proof.subject() != "tours") or (solution is not None and proof.subject() != "qap"):
        raise InputError("tour goes with a certificate for tours, and solution with one for a QAP")
    if proof.subject() == "qap":
        stated = as_qap(*given) if isinstance(given, tuple | list) else as_qap(given)
        try:
            matrices = stated.in_form(maximise, pins).native()
        except InputError:
            matrices = stated.native()
        spare = len(stated.distances) - len(stated.flows)
        found = proof.verify_qap(matrices, _given_solution(solution, matrices, spare)[0])
    elif proof.subject() == "point":
        found = proof.verify_point(_as_point(given))
    else:
        reading = Reading(
            format_of(format, kind), metric, columns, decimal_comma, missing, sheet, stops, skip_incomplete
        )
        # A certificate that was made without the rules is checked without them, and the result lists them as ignored.
        reading.rules = Rules(visit, before, windows, speed) if proof.has_rules() else Rules(visit, ignore_rules=True)
        if ignore_rules and proof.has_rules():
            raise CertificateError("certificate rejected: it is for the routes that keep the rules")
        ends = proof.path()
        instance = _started(as_instance(given, reading, revisit, weight), ends is not None, start)
        if any(city is not None and city >= instance.cities for city in ends or ()):
            raise CertificateError("certificate rejected: its path ends outside this instance")
        native = instance._native(ends)
        own = _given_tour(tour, native, instance.cities)
        found = proof.verify(native, own and native.among_visits(own))
    fields = json.loads(found)
    integer = fields.pop("integer_bound")
    if instance is not None:
        fields.update(warnings=list(instance.warnings), ignored=list(instance.ignored))
    return Verified(**fields, maximise=maximise, pins=pins, integer_bound=None if integer is None else int(integer))
