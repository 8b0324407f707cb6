"""From a cost matrix for each class of a scheme, and cuts, to the library's problem."""

from collections.abc import Iterable
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, detached, square
from .errors import InputError

Scheme: TypeAlias = Literal["cycle"] | ArrayLike
Matrices: TypeAlias = Iterable[ArrayLike | None]
Cuts: TypeAlias = Iterable[tuple[Matrices, float]]


def as_scheme_problem(costs: Matrices, scheme: Scheme, cuts: Cuts) -> _native.SchemeProblem:
    stack = _stacked(costs, "the costs", None)
    places = stack.shape[1]
    if isinstance(scheme, str):
        if scheme != "cycle":
            raise InputError(f'the scheme must be "cycle" or a matrix of distances, not {scheme!r}')
        distances = None
    else:
        distances = square(scheme, "the scheme").tobytes()
    rows = []
    for number, cut in enumerate(cuts, 1):
        try:
            matrices, right_side = cut
            right_side = float(right_side)
        except (TypeError, ValueError):
            raise InputError(f"cut {number} must be a pair: a matrix for each class, and a right side") from None
        rows.append((_stacked(matrices, f"cut {number}", places).tobytes(), right_side))
    return _native.SchemeProblem(places, distances, stack.tobytes(), rows)


def _stacked(matrices: Matrices, what: str, order: int | None) -> Floats:
    """None stands for a matrix of zeros."""
    if not isinstance(matrices, Iterable):
        raise InputError(f"{what} must have a matrix for each class")
    given = [None if one is None else square(one, f"each matrix of {what}") for one in detached(matrices)]
    orders = {len(matrix) for matrix in given if matrix is not None} | ({order} if order else set())
    if len(orders) != 1:
        raise InputError(f"{what} must have a matrix for each class, all of the same order")
    zeros = np.zeros((orders.pop(),) * 2)
    return np.array([zeros if matrix is None else matrix for matrix in given])
