"""Instances, from arrays and from files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from os import PathLike
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, Path, table
from ._objects import as_array, as_text, graph_roads, row_numbers, sparse_roads, uncondensed
from .errors import InputError

Ends: TypeAlias = tuple[int | None, int | None]
Kind: TypeAlias = Literal["points", "matrix"]


@dataclass(frozen=True, eq=False)
class Instance:
    """Cities and weights, as `read` returns them. Cities count from 0."""

    values: Floats = field(repr=False)
    """A row of coordinates for each city if there is a metric, a row (from, to, weight) for each one-way road
    if there is a size, and else the matrix of weights, with infinity where there is no road."""
    metric: str | None = None
    name: str = "unnamed"
    names: Sequence[str] | None = field(default=None, repr=False)
    fixed_edges: Sequence[tuple[int, int]] = field(default=(), repr=False)
    reading: str = ""
    """How the file was read."""
    warnings: Sequence[str] = ()
    tour: Sequence[int] | None = field(default=None, repr=False)
    """The tour that came with the instance."""
    size: int | None = None
    """The number of cities of a sparse graph."""
    unit: str | None = None
    revisit: bool = False
    """Whether a route may pass through a city again."""
    ends: Ends | None = None
    """The start and the end, if the file asks for a path."""
    directed: bool = field(default=False, repr=False)
    """Whether fixed edges keep their direction even if the matrix is symmetric."""
    ids: Sequence[str] | None = field(default=None, repr=False)
    """The file's own ids, unless those are 1, 2, 3 and so on."""
    ignored: Sequence[str] = ()
    """What the file held that was not used."""
    omissions: Sequence[str] = field(default=(), repr=False)
    """Those of them that could change the answer."""
    start: int = field(default=0, repr=False)
    """The city that a round trip is listed from."""
    degrees: Sequence[Sequence[float]] | None = field(default=None, repr=False)
    """Beside weights: the latitude and longitude of each city."""
    drawing: Sequence[Sequence[float]] | None = field(default=None, repr=False)
    """Beside weights: where to draw each city."""

    @property
    def cities(self) -> int:
        return len(self.values) if self.size is None else self.size

    def weights(self) -> Floats:
        """The full matrix of weights."""
        return np.frombuffer(self._native().weights()).reshape(self.cities, self.cities).copy()

    def _native(self, ends: Ends | None = None) -> _native.Instance:
        values = np.zeros((0, 3)) if self.size and not len(self.values) else table(self.values, "the instance")
        return _native.Instance(values.tobytes(), values.shape[1], self, ends or self.ends)


Problem: TypeAlias = Instance | Path | ArrayLike | Mapping[Any, Any]


def format_of(format: str | None, kind: str | None) -> str | None:
    """`kind` is a `format` that an array can have."""
    if kind not in (None, "points", "matrix"):
        raise InputError(f"kind is 'points' or 'matrix', not {kind!r}")
    if format and kind and format != kind:
        raise InputError(f"kind is {kind!r}, and format is {format!r}; give one of them")
    return format or kind


@dataclass
class Reading:
    """The options of the readers, which are those of the command."""

    format: str | None = None
    metric: str | None = None
    columns: Sequence[str | int] = ()
    decimal_comma: bool | None = None
    missing: str | float | None = None
    sheet: str | int | None = None
    stops: Path | None = None
    skip_incomplete: bool = False

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "Reading":
        """Takes the options of the readers out of a call's keyword arguments."""
        reading = cls(**{item.name: options.pop(item.name) for item in fields(cls) if item.name in options})
        return replace(reading, format=format_of(reading.format, options.pop("kind", None)))

    def members(self, source: Path | bytes) -> list[Instance | Exception]:
        """Each instance of a file or of its content, or what is wrong with it."""
        names = self.columns.split(",") if isinstance(self.columns, str) else [str(name) for name in self.columns]
        missing, sheet = (None if value is None else str(value) for value in (self.missing, self.sheet))
        found = _native.read_all(source, replace(self, columns=names, missing=missing, sheet=sheet))
        return [member if isinstance(member, Exception) else _from_fields(member) for member in found]

    def instances(self, source: Path | bytes) -> list[Instance]:
        instances = []
        for member in self.members(source):
            if isinstance(member, Exception):
                raise member
            instances.append(member)
        return instances

    def only(self, source: Path | bytes) -> Instance:
        instances = self.instances(source)
        if len(instances) != 1:
            raise InputError(f"{source!s}: the file holds {len(instances)} instances; use read_all or bound_many")
        return instances[0]


def _from_fields(found: dict[str, Any]) -> Instance:
    values = np.frombuffer(found.pop("values")).reshape(-1, found.pop("columns"))
    if found["metric"] and not values[:, 2].any():
        values = values[:, :2]
    return Instance(values.copy(), **found)


def read_all(
    path: Path,
    *,
    format: str | None = None,
    metric: str | None = None,
    columns: Sequence[str | int] = (),
    decimal_comma: bool | None = None,
    missing: str | float | None = None,
    sheet: str | int | None = None,
    stops: Path | None = None,
    skip_incomplete: bool = False,
) -> list[Instance]:
    """Reads every instance of a file. The options are those of the command; columns and sheets count from 1."""
    return Reading(format, metric, columns, decimal_comma, missing, sheet, stops, skip_incomplete).instances(path)


def read(
    path: Path,
    *,
    format: str | None = None,
    metric: str | None = None,
    columns: Sequence[str | int] = (),
    decimal_comma: bool | None = None,
    missing: str | float | None = None,
    sheet: str | int | None = None,
    stops: Path | None = None,
    skip_incomplete: bool = False,
) -> Instance:
    """Reads a file that holds one instance, in any format that the command takes."""
    return Reading(format, metric, columns, decimal_comma, missing, sheet, stops, skip_incomplete).only(path)


def as_instance(problem: Any, reading: Reading, revisit: bool = False, weight: str = "weight") -> Instance:
    if isinstance(problem, Instance):
        if (
            reading.metric not in (None, problem.metric)
            or replace(reading, format=None, metric=None, columns=()) != Reading()
        ):
            raise InputError("this instance has been read already; give the metric or missing, and all such, to read")
        instance = problem
    elif isinstance(problem, str | PathLike):
        instance = reading.only(problem)
    elif hasattr(problem, "tocoo"):
        roads, what = sparse_roads(problem)
        instance = _from_roads(roads, problem.shape[0], what, reading)
    elif reading.metric and isinstance(problem, Mapping) and _are_pairs(problem.values()):
        instance = replace(_from_array(list(problem.values()), reading), names=[str(name) for name in problem])
    elif (text := as_text(problem)) is not None:
        instance = _with_row_numbers(reading.only(text), row_numbers(problem))
    elif hasattr(problem, "is_directed") and hasattr(problem, "edges"):
        roads, names, ignored = graph_roads(problem, weight)
        what = "a graph" + (f", ignored: {', '.join(ignored)}" if ignored else "")
        instance = replace(_from_roads(roads, len(names), what, reading), names=names, ignored=ignored)
    else:
        instance = _from_array(as_array(problem), reading)
    return replace(instance, revisit=True) if revisit else instance


def _are_pairs(places: Iterable[Any]) -> bool:
    return all(np.shape(place) == (2,) for place in places)


def _with_row_numbers(instance: Instance, numbers: list[str] | None) -> Instance:
    """Where the rows of a data frame are the cities, those go by its index."""
    if numbers is None or instance.metric is None or len(numbers) != instance.cities:
        return instance
    return replace(instance, ids=instance.ids or numbers, names=instance.names or numbers)


def _check_is_for_arrays(reading: Reading) -> None:
    if reading.format not in (None, "points", "matrix"):
        raise InputError(f"an array holds points or a matrix, not the format {reading.format!r}")
    if replace(reading, format=None, metric=None, missing=None, columns=()) != Reading() or len(reading.columns):
        raise InputError("columns, sheet, decimal_comma, stops and skip_incomplete go with a file or a data frame")


def _as_weights(values: Floats, reading: Reading) -> Floats:
    if reading.metric is not None:
        raise InputError("a metric needs points, and this is a matrix")
    marker = np.nan if reading.missing is None else float(reading.missing)
    return np.where(np.isnan(values) | (values == np.finfo(np.float64).max) | (values == marker), np.inf, values)


def _from_roads(roads: Floats, cities: int, what: str, reading: Reading) -> Instance:
    _check_is_for_arrays(reading)
    roads[:, 2] = _as_weights(roads[:, 2], reading)
    return Instance(roads, size=cities, reading=f"{cities} cities, {what}")


def _from_array(array: Any, reading: Reading) -> Instance:
    _check_is_for_arrays(reading)
    kind, is_condensed = reading.format, getattr(array, "ndim", None) == 1 and len(array) > 0
    values = table(array[np.newaxis] if is_condensed else array, "the instance", masked=np.nan)
    if is_condensed:
        values, kind = uncondensed(values[0]), "matrix"
    rows, columns = values.shape
    warnings = [_INEXACT] if _has_inexact_integer(array, values) else []
    if kind is None and reading.metric is None and rows == columns:
        # Two or three points make a square too, but only a matrix has nothing on its diagonal.
        if rows in (2, 3) and not np.isin(np.nan_to_num(values.diagonal(), posinf=0), 0).all():
            raise InputError(f"a {rows} x {rows} array may be points or a matrix; say which with kind=")
        kind = "matrix"
    if kind == "matrix":
        if rows != columns:
            raise InputError(f"the matrix must be square, but its shape is {values.shape}")
        return Instance(_as_weights(values, reading), reading=f"{rows} cities, a full matrix", warnings=warnings)
    if columns not in (2, 3):
        raise InputError(f"an array of shape {values.shape} is neither points, with 2 or 3 columns, nor a matrix")
    metric = reading.metric or "euclidean"
    return Instance(values, metric, reading=f"{rows} cities, coordinates, {metric} distance", warnings=warnings)


_INEXACT = "an integer is too large for a double, and was rounded; the result is for the rounded one"


def _has_inexact_integer(array: Any, values: Floats) -> bool:
    if not (np.isfinite(values) & (np.abs(values) >= 2**53)).any():
        return False
    return any(isinstance(entry, int) and int(float(entry)) != entry for entry in np.array(array, dtype=object).flat)
