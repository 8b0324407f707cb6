"""Checking a certificate."""

from __future__ import annotations

from dataclasses import fields
from os import PathLike
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .. import _native
from .._arrays import Path, square
from .._assignments import QapProblem, as_qap
from .._options import VerifyOptions, check_keywords
from .._reading import Problem, origin_of
from .._request import as_solution, form_request, reading_request, route_request
from .._results import Certificate, Verified
from .._schemes import Cuts, Matrices, Scheme, as_scheme_problem
from ..errors import InputError
from .running import as_proof

if TYPE_CHECKING:
    from typing_extensions import Unpack


def as_point(point: Path | ArrayLike) -> _native.Point:
    if isinstance(point, str | PathLike):
        return _native.Point.read(point)
    matrix = square(point, "the point")
    return _native.Point(len(matrix), matrix.tobytes())


def verify(
    problem: Problem | QapProblem | tuple[Path | ArrayLike, ...] | Matrices,
    certificate: Certificate | Path,
    *,
    tour: Path | ArrayLike | None = None,
    solution: Path | ArrayLike | None = None,
    max_work: float = 1.0,
    scheme: Scheme | None = None,
    cuts: Cuts | None = None,
    **options: Unpack[VerifyOptions],
) -> Verified:
    """Checks a certificate in exact arithmetic, or raises `CertificateError`.

    `problem` and the options are what `bound`, `scheme_bound` or `member` was given. For `qap` it is the file, or a
    tuple of the matrices or of the two files. Where the options state no path, no aim and no pins, those of the
    certificate are taken. Your own `tour`, or `solution` of a QAP, is judged against the bound. `max_work` multiplies
    the limit on the work of checking.
    """
    check_keywords("verify", options, VerifyOptions)
    proof = as_proof(certificate, max_work)
    if (tour is not None and proof.subject() != "tours") or (solution is not None and proof.subject() != "qap"):
        raise InputError("tour goes with a certificate for tours, and solution with one for a QAP")
    given: Any = problem
    if proof.subject() == "scheme":
        if any(options.values()):
            raise InputError("this certificate is from scheme_bound, and takes only scheme and cuts")
        return _in_scheme(proof, as_scheme_problem(given, "cycle" if scheme is None else scheme, cuts or ()))
    if scheme is not None or cuts is not None:
        raise InputError("scheme and cuts go with a certificate from scheme_bound")
    request = reading_request(options) | route_request(options) | form_request(options)
    if proof.subject() == "qap":
        parts = given if isinstance(given, tuple | list) else [given]
        given = as_qap(*parts, options=options).native()
    elif proof.subject() == "point":
        given = as_point(given)
    else:
        given = origin_of(given, request, options.get("weight", "weight")).native
    verdict = proof.check(given, request, as_solution(tour, "the tour"), as_solution(solution, "the solution"))
    verdict["pins"] = [(item - 1, place - 1) for item, place in verdict.get("pins", ())]
    verdict.setdefault("integer_bound", None)
    return Verified(**{field.name: verdict[field.name] for field in fields(Verified) if field.name in verdict})


def _in_scheme(proof: _native.Proof, problem: _native.SchemeProblem) -> Verified:
    bound, integer, is_infeasible = proof.check_in_scheme(problem)
    return Verified("scheme", bound, None if integer is None else int(integer), "infeasible" if is_infeasible else None)
