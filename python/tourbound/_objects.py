"""Instances from other libraries' objects. They are known by their methods, so none of those is imported."""

import json
import math
from collections.abc import Iterable, Mapping
from datetime import timedelta
from numbers import Integral
from typing import Any

import numpy as np

from ._arrays import Floats, detached, table
from .errors import InputError


def as_text(problem: Any) -> bytes | None:
    """A data frame as its CSV, and a dictionary as its JSON, for the readers of files."""
    if isinstance(problem, Mapping):
        try:
            return json.dumps(_plain(problem), default=float).encode()
        except (TypeError, ValueError) as cause:
            raise InputError(f"a dictionary must hold numbers, text, lists and dictionaries: {cause}") from None
    if _is_series(problem) and problem.index.nlevels == 2:
        return str(problem.to_csv(header=["weight"], index_label=["from", "to"], na_rep="NaN")).encode()
    return frame_as_csv(problem, blank="NaN").encode() if is_frame(problem) else None


def frame_as_csv(frame: Any, blank: str) -> str:
    if not _is_pandas(frame):
        return str(frame.write_csv(null_value=blank))
    rows, columns = list(frame.index), list(frame.columns)
    is_crossed = set(columns) == set(rows)
    if is_crossed:
        has_labels = has_headings = not rows == columns == list(range(len(rows)))
    else:
        # Numbers that pandas gave to the rows or the columns are no data.
        has_labels = rows != list(range(len(rows))) and row_numbers(frame) is None
        has_headings = not _are_integers(columns)
    return str(frame.to_csv(index=has_labels, header=has_headings, na_rep=blank))


def is_frame(problem: Any) -> bool:
    return _is_pandas(problem) or (hasattr(problem, "write_csv") and hasattr(problem, "columns"))


def _is_pandas(problem: Any) -> bool:
    return hasattr(problem, "to_csv") and hasattr(problem, "columns")


def _is_series(problem: Any) -> bool:
    return hasattr(problem, "to_csv") and hasattr(problem, "to_frame") and not _is_pandas(problem)


def _are_integers(labels: Iterable[object]) -> bool:
    return all(isinstance(label, Integral) for label in labels)


def row_numbers(problem: Any) -> list[str] | None:
    """The index of a data frame, if it is what a filter or a sort left of pandas' own."""
    if not _is_pandas(problem) or problem.index.name is not None or not _are_integers(problem.index):
        return None
    return None if list(problem.index) == list(range(len(problem))) else [str(row) for row in problem.index]


def as_array(problem: Any) -> Any:
    """The numbers of a series or a tensor. Anything else stays as it is."""
    if _is_series(problem):
        if not _are_integers(problem.index):
            raise InputError("a series holds a condensed matrix, or weights by (from, to); this one has other labels")
        return problem.to_numpy()
    return detached(problem)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    return (
        value.tolist()
        if hasattr(value, "tolist")
        else list(map(_plain, value))
        if isinstance(value, tuple | list)
        else value
    )


def _is_length(value: object) -> bool:
    try:
        float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return isinstance(value, timedelta)
    return True


def graph_roads(graph: Any, weight: str) -> tuple[Floats, list[str], list[str]]:
    """The roads of a networkx graph, the names of its nodes, and the attributes that are not used."""
    number, edges = {node: at for at, node in enumerate(graph.nodes)}, list(graph.edges(data=True))
    numeric = sorted({str(key) for *_, data in edges for key, value in data.items() if _is_length(value)})
    for u, v, data in edges:
        if weight not in data and (numeric or weight != "weight"):
            raise InputError(f"the edge from {u!r} to {v!r} has no {weight!r}; name one of {numeric} with weight=")
    ignored = sorted({f"edge attribute {key}" for *_, data in edges for key in data if key != weight})
    ignored += sorted({f"node attribute {key}" for _, data in graph.nodes(data=True) for key in data})
    lengths = (data.get(weight, 1) for *_, data in edges)
    numbers = (float(length) if isinstance(length, str) and _is_length(length) else length for length in lengths)
    roads = [(number[u], number[v], length) for (u, v, _), length in zip(edges, numbers, strict=True)]
    roads += [(v, u, length) for u, v, length in roads if not graph.is_directed()]
    return table(roads, "the weights") if roads else np.zeros((0, 3)), [str(node) for node in number], ignored


def sparse_roads(matrix: Any) -> tuple[Floats, str]:
    """The stored entries of a scipy matrix, and what they are. A triangle holds both ways."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a sparse matrix must be square, but its shape is {matrix.shape}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    roads = np.column_stack([entries.row, entries.col, entries.data]).astype(np.float64)
    if (entries.row <= entries.col).all() or (entries.row >= entries.col).all():
        return np.vstack([roads, roads[:, [1, 0, 2]]]), "one triangle of a sparse matrix"
    return roads, "a sparse matrix"


def uncondensed(values: Floats) -> Floats:
    """The matrix whose upper triangle this is, row by row, as scipy's `pdist` gives it."""
    cities = (1 + math.isqrt(1 + 8 * len(values))) // 2
    if cities * (cities - 1) // 2 != len(values):
        raise InputError(f"{len(values)} numbers are not the pairs of any number of cities")
    matrix = np.zeros((cities, cities))
    matrix[np.triu_indices(cities, 1)] = matrix.T[np.triu_indices(cities, 1)] = values
    return matrix
