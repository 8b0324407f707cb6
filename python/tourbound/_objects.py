"""Instances from other libraries' objects. They are known by their methods, so none of those is imported."""

import json
import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from ._arrays import Floats, table
from .errors import InputError


def as_text(problem: Any) -> bytes | None:
    """A data frame as its CSV, and a dictionary as its JSON, for the readers of files."""
    if isinstance(problem, Mapping):
        return json.dumps(_plain(problem)).encode()
    if hasattr(problem, "write_csv") and hasattr(problem, "columns"):
        return str(problem.write_csv(null_value="NaN")).encode()
    if not (hasattr(problem, "to_csv") and hasattr(problem, "columns")):
        return None
    rows, columns = list(problem.index), list(problem.columns)
    has_labels = rows != list(range(len(rows))) or (set(columns) == set(rows) and columns != rows)
    has_headings = columns != list(range(len(columns))) or (has_labels and set(columns) == set(rows))
    return str(problem.to_csv(index=has_labels, header=has_headings, na_rep="NaN")).encode()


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


def graph_roads(graph: Any, weight: str) -> tuple[Floats, list[str]]:
    """The roads of a networkx graph, and the names of its nodes."""
    number, edges = {node: at for at, node in enumerate(graph.nodes)}, list(graph.edges(data=True))
    numeric = sorted({str(key) for *_, data in edges for key, value in data.items() if isinstance(value, Real)})
    for u, v, data in edges:
        if weight not in data and (numeric or weight != "weight"):
            raise InputError(f"the edge from {u!r} to {v!r} has no {weight!r}; name one of {numeric} with weight=")
    roads = [(number[u], number[v], data.get(weight, 1)) for u, v, data in edges]
    roads += [(v, u, length) for u, v, length in roads if not graph.is_directed()]
    return table(roads, "the weights") if roads else np.zeros((0, 3)), [str(node) for node in number]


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
