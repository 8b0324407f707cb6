"""Quadratic assignment problems, from arrays, data frames and files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike, fspath
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, Path, square, table
from ._objects import frame_as_csv, is_frame
from .errors import InputError


@dataclass(frozen=True, eq=False)
class QapProblem:
    """Plain data, which can be sent to a worker that does not see the caller's files."""

    flows: Floats
    distances: Floats
    linear: Floats
    name: str = "unnamed"
    item_names: Sequence[str] | None = None
    place_names: Sequence[str] | None = None
    warnings: Sequence[str] = ()

    def native(self) -> _native.Qap:
        shape = (len(self.flows), len(self.distances))
        return _native.Qap(shape, self.flows.tobytes(), self.distances.tobytes(), self.linear.tobytes(), self)


def as_qap(
    a: QapProblem | Path | ArrayLike,
    b: Path | ArrayLike | None = None,
    linear: Any = None,
    *,
    options: Mapping[str, Any],
) -> QapProblem:
    """Of the options, `metric` and `costs` are for reading."""
    metric, costs = options.get("metric"), options.get("costs")
    if linear is not None and costs is not None:
        raise InputError("give the linear term as an array or as costs, not both")
    if isinstance(a, QapProblem):
        return a
    if b is None and (linear is not None or not isinstance(a, str | PathLike)):
        raise InputError("a QAP is a file, two files, or two matrices and perhaps a linear term")
    if _needs_reader(a) or _needs_reader(b) or metric is not None or costs is not None:
        problem = _read(a, b, metric, costs)
    else:
        (flows, items), (distances, places) = _labelled(a, "the first matrix"), _labelled(b, "the second matrix")
        problem = QapProblem(flows, distances, np.zeros((len(flows), len(distances))), "unnamed", items, places)
    if linear is None:
        return problem
    term = table(_in_order(linear, problem.item_names, problem.place_names), "the linear term")
    if term.shape != problem.linear.shape:
        raise InputError(f"the linear term must have the shape {problem.linear.shape}, and has {term.shape}")
    return replace(problem, linear=term)


def _needs_reader(matrix: Any) -> bool:
    """Only the reader of tables knows what a blank means, and what a frame is that is not square."""
    if is_frame(matrix) and (len(matrix) != len(matrix.columns) or np.asarray(matrix).dtype == object):
        return True
    return isinstance(matrix, str | PathLike) or (hasattr(matrix, "isna") and bool(np.any(matrix.isna())))


def _read(flows: Any, distances: Any, metric: str | None, costs: Any) -> QapProblem:
    files: dict[str, str] = {}

    def name_of(matrix: Any, name: str) -> str:
        if isinstance(matrix, str | PathLike):
            return fspath(matrix)
        if is_frame(matrix):
            files[name] = frame_as_csv(matrix, blank="")
        else:
            files[name] = "".join(",".join(map(repr, row)) + "\n" for row in table(matrix, name).tolist())
        return name

    first = name_of(flows, "<flows>")
    second = None if distances is None else name_of(distances, "<distances>")
    form = {"costs": None if costs is None else name_of(costs, "<costs>")}
    request = {"files": files, "reading": {"metric": metric}, "form": form}
    fields, (items, places), data = _native.read_qap(first, second, request)
    a, b, linear = np.frombuffer(data).reshape(3, places, places)
    return QapProblem(a[:items, :items].copy(), b.copy(), linear[:items].copy(), **fields)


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
