"""Instances, from arrays and from files."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, Path, table
from ._instance import Instance
from ._objects import as_array, as_text, graph_roads, row_numbers, sparse_roads, uncondensed
from ._options import Reading, check_keywords
from ._request import KINDS, Request, limits_request, reading_request
from .errors import InputError

if TYPE_CHECKING:
    from typing_extensions import Unpack

Problem: TypeAlias = Instance | Path | ArrayLike | Mapping[Any, Any]
_OF_TEXT = ("columns", "sheet", "decimal_comma", "skip_incomplete")


def read_all(path: Path, **options: Unpack[Reading]) -> list[Instance]:
    """Reads every instance of a file. The options are those of the command; columns and sheets count from 1."""
    check_keywords("read_all", options, Reading)
    return [_raised(member) for member in members(path, options)]


def read(path: Path, **options: Unpack[Reading]) -> Instance:
    """Reads a file that holds one instance, in any format that the command takes."""
    check_keywords("read", options, Reading)
    return as_instance(path, options)


def members(problem: Any, options: Mapping[str, Any]) -> list[Instance | Exception]:
    """Each instance of a problem, or what is wrong with it."""
    request = reading_request(options)
    origin = origin_of(problem, request, options.get("weight", "weight"))
    if origin.instance is not None and not _asks_anything(request):
        return [origin.instance]
    found = _native.read_all(origin.native, request | limits_request(options))
    held = [item if isinstance(item, Exception) else Instance._holding(item, origin.instance) for item in found]
    return [_with_index(member, request["reading"]["listed"].get("row_labels")) for member in held]


def _with_index(member: Instance | Exception, index: list[str] | None) -> Instance | Exception:
    """The library drops ids that are 1, 2, 3 and so on, and a data frame's index stays whatever it is."""
    if isinstance(member, Instance) and index and member.metric and not member.ids and len(index) == member.cities:
        return replace(member, ids=index)
    return member


def as_instance(problem: Any, options: Mapping[str, Any]) -> Instance:
    instances = [_raised(member) for member in members(problem, options)]
    if len(instances) != 1:
        raise InputError(f"{problem!s}: the file holds {len(instances)} instances; use read_all or bound_many")
    return instances[0]


def _raised(member: Instance | Exception) -> Instance:
    if isinstance(member, Exception):
        raise member
    return member


def _asks_anything(request: Request) -> bool:
    """Whether there is more to it than how to read an array."""
    asked = {key: value for key, value in request["reading"].items() if key not in ("format", "metric", "missing")}
    return "speed" in asked or any(asked.values())


@dataclass
class Origin:
    """What the library reads instances from: a file, text, or an instance that is ready."""

    text: Path | bytes = b""
    instance: Instance | None = None

    @property
    def native(self) -> Path | bytes | _native.Instance:
        return self.text if self.instance is None else self.instance._native()


def origin_of(problem: Any, request: Request, weight: str) -> Origin:
    """The index of a data frame is added to the request."""
    reading = request["reading"]
    if isinstance(problem, Instance):
        is_reread = reading.get("metric") not in (None, problem.metric) or "missing" in reading
        if is_reread or any(reading.get(key) for key in _OF_TEXT if key != "columns") or "decimal_comma" in reading:
            raise InputError("this instance has been read already; give the metric or missing, and all such, to read")
        return Origin(instance=problem)
    if isinstance(problem, str | PathLike):
        return Origin(problem)
    if hasattr(problem, "tocoo"):
        roads, what = sparse_roads(problem)
        return Origin(instance=_from_roads(roads, problem.shape[0], what, reading))
    if reading.get("metric") and isinstance(problem, Mapping) and _are_pairs(problem.values()):
        points = _from_array(list(problem.values()), reading)
        return Origin(instance=replace(points, names=[str(name) for name in problem]))
    if (text := as_text(problem)) is not None:
        reading["listed"]["row_labels"] = row_numbers(problem)
        return Origin(text)
    if hasattr(problem, "is_directed") and hasattr(problem, "edges"):
        roads, names, ignored = graph_roads(problem, weight)
        what = "a graph" + (f", ignored: {', '.join(ignored)}" if ignored else "")
        return Origin(instance=replace(_from_roads(roads, len(names), what, reading), names=names, ignored=ignored))
    array = as_array(problem)
    if reading["format"] == "points" and (vectors := table(array, "the instance")).shape[1] > 3:
        return _of_vectors(vectors, reading)
    return Origin(instance=_from_array(array, reading))


def _of_vectors(points: Floats, reading: dict[str, Any]) -> Origin:
    """Points of many dimensions become a matrix, as they do from a file."""
    _check_is_for_arrays(reading)
    reading.update(format="points", columns=[f"1-{points.shape[1]}"])
    return Origin("\n".join(",".join(map(repr, point)) for point in points.tolist()).encode())


def _are_pairs(places: Iterable[Any]) -> bool:
    return all(np.shape(place) == (2,) for place in places)


def _check_is_for_arrays(reading: Mapping[str, Any]) -> None:
    if reading["format"] not in KINDS:
        raise InputError(f"an array holds points, strokes or a matrix, not the format {reading['format']!r}")
    if any(reading.get(key) for key in _OF_TEXT) or "decimal_comma" in reading:
        raise InputError("columns, sheet, decimal_comma and skip_incomplete go with a file or a data frame")


def _as_weights(values: Floats, reading: Mapping[str, Any]) -> Floats:
    if reading.get("metric") is not None:
        raise InputError("a metric needs points, and this is a matrix")
    marker = float(reading.get("missing", np.nan))
    return np.where(np.isnan(values) | (values == np.finfo(np.float64).max) | (values == marker), np.inf, values)


def _from_roads(roads: Floats, cities: int, what: str, reading: Mapping[str, Any]) -> Instance:
    _check_is_for_arrays(reading)
    roads[:, 2] = _as_weights(roads[:, 2], reading)
    return Instance(roads, size=cities, reading=f"{cities} cities, {what}")


def _from_array(array: Any, reading: Mapping[str, Any]) -> Instance:
    _check_is_for_arrays(reading)
    kind, is_condensed = reading["format"], getattr(array, "ndim", None) == 1 and len(array) > 0
    values = table(array[np.newaxis] if is_condensed else array, "the instance", masked=np.nan)
    if is_condensed:
        values, kind = uncondensed(values[0]), "matrix"
    rows, columns = values.shape
    warnings = [_INEXACT] if _has_inexact_integer(array, values) else []
    if kind is None and reading.get("metric") is None and rows == columns:
        # Two or three points make a square too, but only a matrix has nothing on its diagonal.
        if rows in (2, 3) and not np.isin(np.nan_to_num(values.diagonal(), posinf=0), 0).all():
            raise InputError(f"a {rows} x {rows} array may be points or a matrix; say which with kind=")
        kind = "matrix"
    if kind == "strokes":
        if columns != 4:
            raise InputError(f"a stroke is a row of x1, y1, x2 and y2, but the shape is {values.shape}")
        ends, metric = values.reshape(-1, 2), reading.get("metric") or "euclidean"
        return Instance(ends, metric, reading=f"{rows} strokes, {metric} distance", strokes=True, warnings=warnings)
    if kind == "matrix":
        if rows != columns:
            raise InputError(f"the matrix must be square, but its shape is {values.shape}")
        return Instance(_as_weights(values, reading), reading=f"{rows} cities, a full matrix", warnings=warnings)
    if columns not in (2, 3):
        raise InputError(
            f"an array of shape {values.shape} is neither points, with 2 or 3 columns, nor a matrix; "
            'for points of more dimensions, add kind="points"'
        )
    metric = reading.get("metric") or "euclidean"
    return Instance(values, metric, reading=f"{rows} cities, coordinates, {metric} distance", warnings=warnings)


_INEXACT = "an integer is too large for a double, and was rounded; the result is for the rounded one"


def _has_inexact_integer(array: Any, values: Floats) -> bool:
    if not (np.isfinite(values) & (np.abs(values) >= 2**53)).any():
        return False
    return any(isinstance(entry, int) and int(float(entry)) != entry for entry in np.array(array, dtype=object).flat)
