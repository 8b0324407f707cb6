"""Instances, from arrays and from files."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, Path, square, table
from .errors import InputError

Ends: TypeAlias = tuple[int | None, int | None]
Kind: TypeAlias = Literal["points", "matrix"]


@dataclass(frozen=True, eq=False)
class Instance:
    """Cities and weights, as `read` returns them. Cities count from 0."""

    values: Floats = field(repr=False)
    """A row of coordinates for each city if there is a metric, and else the matrix of weights."""
    metric: str | None = None
    name: str = "unnamed"
    names: Sequence[str] | None = field(default=None, repr=False)
    fixed_edges: Sequence[tuple[int, int]] = field(default=(), repr=False)
    reading: str = ""
    """How the file was read."""
    warnings: Sequence[str] = ()
    tour: Sequence[int] | None = field(default=None, repr=False)
    """The tour that came with the instance."""

    @property
    def cities(self) -> int:
        return len(self.values)

    def weights(self) -> Floats:
        """The full matrix of weights."""
        return np.frombuffer(self._native().weights()).reshape(self.cities, self.cities).copy()

    def _native(self, ends: Ends | None = None) -> _native.Instance:
        values = table(self.values, "the instance")
        data, columns = values.tobytes(), values.shape[1]
        return _native.Instance(data, columns, self.metric, self.name, self.names, self.fixed_edges, ends)


Problem: TypeAlias = Instance | Path | ArrayLike


def read_members(
    path: Path,
    format: str | None = None,
    metric: str | None = None,
    columns: Sequence[str | int] = (),
    decimal_comma: bool | None = None,
) -> list[Instance | Exception]:
    """Each instance of a file, or what is wrong with it."""
    names = columns.split(",") if isinstance(columns, str) else [str(column) for column in columns]
    members = _native.read_all(path, format, metric, names, decimal_comma)
    return [member if isinstance(member, Exception) else _from_fields(member) for member in members]


def _from_fields(fields: dict[str, Any]) -> Instance:
    values = np.frombuffer(fields.pop("values")).reshape(fields.pop("cities"), -1)
    if fields["metric"] and not values[:, 2].any():
        values = values[:, :2]
    return Instance(values.copy(), **fields)


def read_all(
    path: Path,
    *,
    format: str | None = None,
    metric: str | None = None,
    columns: Sequence[str | int] = (),
    decimal_comma: bool | None = None,
) -> list[Instance]:
    """Reads every instance of a file. The options are those of the command; columns count from 1."""
    instances = []
    for member in read_members(path, format, metric, columns, decimal_comma):
        if isinstance(member, Exception):
            raise member
        instances.append(member)
    return instances


def read(
    path: Path,
    *,
    format: str | None = None,
    metric: str | None = None,
    columns: Sequence[str | int] = (),
    decimal_comma: bool | None = None,
) -> Instance:
    """Reads a file that holds one instance, in any format that the command takes."""
    instances = read_all(path, format=format, metric=metric, columns=columns, decimal_comma=decimal_comma)
    if len(instances) != 1:
        raise InputError(f"{path}: the file holds {len(instances)} instances; use read_all or bound_many")
    return instances[0]


def as_instance(problem: Problem, metric: str | None, kind: Kind | None) -> Instance:
    if kind not in (None, "points", "matrix"):
        raise InputError(f"kind is 'points' or 'matrix', not {kind!r}")
    if isinstance(problem, Instance):
        if metric not in (None, problem.metric):
            raise InputError("this instance has been read already; give the metric to read")
        return problem
    if isinstance(problem, str | PathLike):
        return read(problem, metric=metric, format=kind)

    values = table(problem, "the instance")
    rows, columns = values.shape
    if kind is None and metric is None and rows == columns:
        # Two or three points make a square too, but only a matrix has nothing on its diagonal.
        if rows in (2, 3) and not np.isin(values.diagonal(), (0, np.inf)).all():
            raise InputError(f"a {rows} x {rows} array may be points or a matrix; say which with kind=")
        kind = "matrix"
    if kind == "matrix":
        if metric is not None:
            raise InputError("a metric needs points, and this is a matrix")
        return Instance(square(values, "the matrix"), reading=f"{rows} cities, a full matrix")
    if columns not in (2, 3):
        raise InputError(f"an array of shape {values.shape} is neither points, with 2 or 3 columns, nor a matrix")
    metric = metric or "euclidean"
    return Instance(values, metric, reading=f"{rows} cities, coordinates, {metric} distance")
