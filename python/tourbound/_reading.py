"""Instances, from arrays and from files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from os import PathLike
from types import SimpleNamespace
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, Path, table
from ._instance import Instance
from ._objects import as_array, as_text, graph_roads, row_numbers, sparse_roads, uncondensed
from ._rules import Before, Rules, Visit, Windows
from .errors import InputError

Kind: TypeAlias = Literal["points", "matrix", "strokes"]
_KINDS = (None, "points", "matrix", "strokes")
Problem: TypeAlias = Instance | Path | ArrayLike | Mapping[Any, Any]


def format_of(format: str | None, kind: str | None) -> str | None:
    """`kind` is a `format` that an array can have."""
    if kind not in _KINDS:
        raise InputError(f"kind is 'points', 'matrix' or 'strokes', not {kind!r}")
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
    rules: Rules = field(default=Rules(), compare=False)

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "Reading":
        """Takes the options of the readers out of a call's keyword arguments."""
        reading = cls(**{item.name: options.pop(item.name) for item in fields(cls) if item.name in options})
        rules = Rules(**{item.name: options.pop(item.name) for item in fields(Rules) if item.name in options})
        return replace(reading, format=format_of(reading.format, options.pop("kind", None)), rules=rules)

    def members(self, source: Path | bytes) -> list[Instance | Exception]:
        """Each instance of a file or of its content, or what is wrong with it."""
        names = self.columns.split(",") if isinstance(self.columns, str) else [str(name) for name in self.columns]
        missing, sheet = (None if value is None else str(value) for value in (self.missing, self.sheet))
        options = vars(replace(self, columns=names, missing=missing, sheet=sheet)) | self.rules.for_readers()
        found = _native.read_all(source, SimpleNamespace(**options))
        return [item if isinstance(item, Exception) else self.rules.added_to(_from_fields(item)) for item in found]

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
    visit: Visit = None,
    before: Before = None,
    windows: Windows = None,
    speed: float | None = None,
    ignore_rules: bool = False,
) -> list[Instance]:
    """Reads every instance of a file. The options are those of the command; columns and sheets count from 1."""
    rules = Rules(visit, before, windows, speed, ignore_rules)
    return Reading(format, metric, columns, decimal_comma, missing, sheet, stops, skip_incomplete, rules).instances(
        path
    )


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
    visit: Visit = None,
    before: Before = None,
    windows: Windows = None,
    speed: float | None = None,
    ignore_rules: bool = False,
) -> Instance:
    """Reads a file that holds one instance, in any format that the command takes."""
    rules = Rules(visit, before, windows, speed, ignore_rules)
    return Reading(format, metric, columns, decimal_comma, missing, sheet, stops, skip_incomplete, rules).only(path)


def as_instance(problem: Any, reading: Reading, revisit: bool = False, weight: str = "weight") -> Instance:
    stated = reading.rules.added_without_reader
    if isinstance(problem, Instance):
        if (
            reading.metric not in (None, problem.metric)
            or replace(reading, format=None, metric=None, columns=()) != Reading()
        ):
            raise InputError("this instance has been read already; give the metric or missing, and all such, to read")
        instance = stated(problem)
    elif isinstance(problem, str | PathLike):
        instance = reading.only(problem)
    elif hasattr(problem, "tocoo"):
        roads, what = sparse_roads(problem)
        instance = stated(_from_roads(roads, problem.shape[0], what, reading))
    elif reading.metric and isinstance(problem, Mapping) and _are_pairs(problem.values()):
        instance = stated(replace(_from_array(list(problem.values()), reading), names=[str(name) for name in problem]))
    elif (text := as_text(problem)) is not None:
        instance = _with_row_numbers(reading.only(text), row_numbers(problem))
    elif hasattr(problem, "is_directed") and hasattr(problem, "edges"):
        roads, names, ignored = graph_roads(problem, weight)
        what = "a graph" + (f", ignored: {', '.join(ignored)}" if ignored else "")
        instance = stated(replace(_from_roads(roads, len(names), what, reading), names=names, ignored=ignored))
    else:
        instance = stated(_from_array(as_array(problem), reading))
    return replace(instance, revisit=True) if revisit else instance


def _are_pairs(places: Iterable[Any]) -> bool:
    return all(np.shape(place) == (2,) for place in places)


def _with_row_numbers(instance: Instance, numbers: list[str] | None) -> Instance:
    """Where the rows of a data frame are the cities, those go by its index."""
    if numbers is None or instance.metric is None or len(numbers) != instance.cities:
        return instance
    return replace(instance, ids=instance.ids or numbers, names=instance.names or numbers)


def _check_is_for_arrays(reading: Reading) -> None:
    if reading.format not in _KINDS:
        raise InputError(f"an array holds points, strokes or a matrix, not the format {reading.format!r}")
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
    if kind == "strokes":
        if columns != 4:
            raise InputError(f"a stroke is a row of x1, y1, x2 and y2, but the shape is {values.shape}")
        ends, metric = values.reshape(-1, 2), reading.metric or "euclidean"
        return Instance(ends, metric, reading=f"{rows} strokes, {metric} distance", strokes=True, warnings=warnings)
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
