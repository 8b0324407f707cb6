"""Quadratic assignment problems, from arrays, data frames and files."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, Path, square, table
from .errors import InputError

Pins: TypeAlias = Mapping[Any, Any] | Iterable[tuple[int | str, int | str]]


@dataclass(frozen=True, eq=False)
class QapProblem:
    """Plain data, which can be sent to a worker that does not see the caller's files."""

    flows: Floats
    distances: Floats
    linear: Floats
    name: str = "unnamed"
    item_names: Sequence[str] | None = None
    place_names: Sequence[str] | None = None
    maximise: bool = False
    pins: Sequence[tuple[int, int]] = ()
    warnings: Sequence[str] = ()

    def native(self) -> _native.Qap:
        shape = (len(self.flows), len(self.distances))
        return _native.Qap(shape, self.flows.tobytes(), self.distances.tobytes(), self.linear.tobytes(), self)

    def in_form(self, maximise: bool, pins: Pins) -> "QapProblem":
        pairs = [
            (_find(item, self.item_names, "item"), _find(place, self.place_names, "place"))
            for item, place in (pins.items() if isinstance(pins, Mapping) else pins)
        ]
        return replace(self, maximise=self.maximise or maximise, pins=[*self.pins, *pairs])


def _find(member: int | str, names: Sequence[str] | None, noun: str) -> int:
    if isinstance(member, str):
        if list(names or ()).count(member) != 1:
            raise InputError(f"there is not exactly one {noun} named {member!r}")
        return list(names or ()).index(member)
    if operator.index(member) < 0:
        raise InputError(f"there is no {noun} {member}: they count from 0")
    return operator.index(member)


def as_qap(a: QapProblem | Path | ArrayLike, b: Path | ArrayLike | None = None, linear: Any = None) -> QapProblem:
    if isinstance(a, QapProblem):
        return a
    if isinstance(a, str | PathLike) and isinstance(b, str | PathLike | None) and (b is not None or linear is None):
        problem = _from_fields(_native.read_qap(a, b))
    elif isinstance(a, PathLike) or isinstance(b, PathLike) or b is None:
        raise InputError("a QAP is a file, two files, or two matrices and perhaps a linear term")
    else:
        (flows, items), (distances, places) = _labelled(a, "the first matrix"), _labelled(b, "the second matrix")
        problem = QapProblem(flows, distances, np.zeros((len(flows), len(distances))), "unnamed", items, places)
    if linear is None:
        return problem
    costs = table(_in_order(linear, problem.item_names, problem.place_names), "the linear term")
    if costs.shape != problem.linear.shape:
        raise InputError(f"the linear term must have the shape {problem.linear.shape}, and has {costs.shape}")
    return replace(problem, linear=costs)


def _from_fields(found: dict[str, Any]) -> QapProblem:
    items, places = found.pop("shape")
    flows, distances, linear = np.frombuffer(found.pop("matrices")).reshape(3, places, places)
    return QapProblem(flows[:items, :items].copy(), distances.copy(), linear[:items].copy(), **found)


def _labelled(matrix: Any, what: str) -> tuple[Floats, list[str] | None]:
    """A data frame whose columns are named as its rows are gives the names."""
    rows, columns = _labels(matrix)
    is_named = len(set(rows)) == len(rows) and set(rows) == set(columns) and rows != [str(k) for k in range(len(rows))]
    return square(_in_order(matrix, rows, rows), what), rows if is_named else None


def _labels(frame: Any) -> tuple[list[str], list[str]]:
    if not (hasattr(frame, "index") and hasattr(frame, "columns")):
        return [], []
    return [str(label) for label in frame.index], [str(label) for label in frame.columns]


def _in_order(frame: Any, rows: Sequence[str] | None, columns: Sequence[str] | None) -> Any:
    """Where a data frame has these labels in another order, the labels count and not the positions."""
    for axis, (own, wanted) in enumerate(zip(_labels(frame), (rows, columns), strict=True)):
        if wanted and sorted(own) == sorted(wanted) and len(set(own)) == len(own):
            frame = frame.take([own.index(label) for label in wanted], axis=axis)
    return frame
