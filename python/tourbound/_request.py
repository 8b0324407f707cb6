"""From keyword arguments to the library's request. Only the types change here."""

import operator
from collections.abc import Iterable, Mapping
from os import PathLike, fspath
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Path, detached, table
from ._instance import City
from ._objects import as_array, frame_as_csv, is_frame
from ._options import Reading, among
from .errors import InputError

Request: TypeAlias = dict[str, Any]
KINDS = (None, "points", "matrix", "strokes")


def member_name(member: City) -> str:
    """A city, an item or a place as the library looks it up."""
    return member if isinstance(member, str) else f"index={operator.index(member)}"


def _words(words: Any) -> list[str]:
    return words.split(",") if isinstance(words, str) else [str(word) for word in words]


def _is_file(value: object) -> bool:
    return isinstance(value, str | PathLike)


def reading_request(options: Mapping[str, Any]) -> Request:
    """An option that needs no translation is passed on as it is."""
    given = {key: value for key, value in among(options, Reading).items() if value is not None}
    reading = {key: value.item() if isinstance(value, np.generic) else value for key, value in given.items()}
    reading.pop("weight", None)
    reading["format"] = _format(reading.get("format"), reading.pop("kind", None))
    reading["columns"] = _words(reading.get("columns", ()))
    for key in reading.keys() & {"missing", "sheet", "names", "osrm"}:
        reading[key] = str(reading[key])
    for key in reading.keys() & {
        "revisit",
        "skip_incomplete",
        "ignore_rules",
        "osrm_distances",
        "optional",
        "done_by_closing",
    }:
        reading[key] = bool(reading[key])

    if "minimize" in reading:
        reading["minimise"] = reading.pop("minimize")
    if isinstance(reading.get("speed"), str):
        reading["speed_with_unit"] = reading.pop("speed")

    listed: dict[str, Any] = {}
    if "visit" in reading and not _is_table(reading["visit"]):
        cities = [member_name(city) for city in reading["visit"]]
        if not cities:
            raise InputError("visit takes some of the cities")
        reading["visit"] = cities
    if "before" in reading and not _is_table(reading["before"]):
        listed["precedences"] = _pairs(reading.pop("before"))
    if "windows" in reading and _has_rows(reading["windows"]):
        listed["windows"] = _window_rows(reading.pop("windows"))
    reading["windows"] = _words(reading.get("windows", ()))
    for key in reading.keys() & {"prizes", "penalties", "groups", "tiers", "hours", "service"}:
        if isinstance(reading[key], str | int | float):
            reading[key] = str(reading[key])
        else:
            listed[key] = _hours(reading.pop(key)) if key == "hours" else _entries(key, reading.pop(key))
    files = _name_tables(reading)
    return {"reading": reading | {"listed": listed}, "files": files}


def _format(format: str | None, kind: str | None) -> str | None:
    """`kind` is a `format` that an array can have."""
    if kind not in KINDS:
        raise InputError(f"kind is 'points', 'matrix' or 'strokes', not {kind!r}")
    if format and kind and format != kind:
        raise InputError(f"kind is {kind!r}, and format is {format!r}; give one of them")
    return format or kind


def _is_table(value: object) -> bool:
    return _is_file(value) or is_frame(value)


def _name_tables(reading: dict[str, Any]) -> dict[str, str]:
    """Puts a name in the place of each side table. Returns the text of those that are data frames."""
    files = {}
    for key in ("stops", "before", "visit"):
        side = reading.get(key)
        if is_frame(side):
            name = f"<{key}>"
            files[name] = frame_as_csv(side, blank="")
        elif isinstance(side, str | PathLike):
            name = fspath(side)
        elif key == "stops" and side is not None:
            raise InputError(f"stops is a file or a data frame, not {type(side).__name__}")
        else:
            continue
        reading[key] = [name] if key == "visit" else name
    return files


def _entries(option: str, column: Any) -> list[Any]:
    """Groups as text and the others as numbers, with None for a blank."""
    if isinstance(column, Mapping | set) or not isinstance(column, Iterable):
        raise InputError(f"{option} is a column or a list with an entry for each city, not {type(column).__name__}")
    column = detached(column)
    entries = column.tolist() if hasattr(column, "tolist") else list(column)
    convert = _group_name if option == "groups" else float
    try:
        return [None if _is_blank(entry) else convert(entry) for entry in entries]
    except (TypeError, ValueError) as cause:
        raise InputError(f"{option} has an entry that is no number: {cause}") from cause


def _hours(cities: Any) -> list[list[list[float | None]]]:
    """A city has a list of windows, or None."""
    try:
        return [[_window(*window) for window in (() if own is None else own)] for own in cities]
    except (TypeError, ValueError) as cause:
        raise InputError(
            "hours is a column, or for each city a list of pairs: an opening and a closing time"
        ) from cause


def _window(opens: Any, closes: Any) -> list[float | None]:
    return [None if _is_blank(time) or time == np.inf else float(time) for time in (opens, closes)]


def _is_blank(entry: Any) -> bool:
    """NaN differs from itself, and pandas' NA does not say."""
    differs = entry != entry
    return entry is None or not isinstance(differs, bool | np.bool_) or bool(differs) or entry == ""


def _group_name(entry: Any) -> str:
    """1 and 1.0 are one group."""
    return str(int(entry)) if isinstance(entry, float) and entry.is_integer() else str(entry)


def _pairs(before: Any) -> list[list[str]]:
    pairs = [[member_name(city) for city in pair] for pair in before]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError("before takes pairs of cities, the earlier first")
    return pairs


def _has_rows(windows: Any) -> bool:
    return not all(isinstance(entry, str | int) for entry in getattr(windows, "values", windows))


def _window_rows(windows: Any) -> list[list[float | None]]:
    rows = table(as_array(windows), "windows", masked=np.nan)
    if rows.shape[1] not in (2, 3):
        raise InputError("a row of windows has an opening time, a closing time and perhaps a service time")
    return [[None if np.isnan(time) else time for time in [*row, 0.0][:3]] for row in rows.tolist()]


def limits_request(options: Mapping[str, Any]) -> Request:
    """The limits that reading heeds too. A bad one is refused when the run starts."""
    seconds, threads = options.get("time_limit"), options.get("threads")
    running: dict[str, float] = {}
    if seconds is not None:
        running["time_limit"] = float(seconds)
    if threads is not None and threads > 0:
        running["threads"] = operator.index(threads)
    return {"running": running}


def route_request(options: Mapping[str, Any]) -> Request:
    ends = {key: member_name(options[key]) for key in ("start", "end") if options.get(key) is not None}
    return {"route": ends | {"path": bool(options.get("path"))}}


def _placements(given: Any) -> list[list[str]]:
    pairs = given.items() if isinstance(given, Mapping) else given
    return [[member_name(item), member_name(place)] for item, place in pairs]


def form_request(options: Mapping[str, Any]) -> Request:
    """Without the costs, which `as_qap` reads."""
    return {
        "form": {
            "maximise": bool(options.get("maximise") or options.get("maximize")),
            "pin": _placements(options.get("pin", ())),
            "forbid": _placements(options.get("forbid", ())),
        }
    }


def as_solution(solution: Path | ArrayLike | None, what: str) -> Path | list[float] | None:
    """A file, or a plain list."""
    if solution is None or isinstance(solution, str | PathLike):
        return solution
    return list(table(np.asarray(detached(solution))[np.newaxis], what)[0].tolist())
