"""What a call asks of a route: the cities to visit, precedences and windows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from os import PathLike, fspath
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Path, table
from ._instance import City, Instance
from ._objects import as_array
from .errors import InputError

Visit: TypeAlias = Path | Iterable[City] | None
Before: TypeAlias = Path | Iterable[Sequence[City]] | None
Windows: TypeAlias = Sequence[str | int] | ArrayLike | None
"""Two or three columns of a table; or a row for each city with its opening time, closing time and perhaps service."""


@dataclass(frozen=True, eq=False)
class Rules:
    """What a call asks of a route. Files and columns are for the readers, and the rest is added to what they return."""

    visit: Visit = None
    before: Before = None
    windows: Windows = None
    speed: float | None = None
    ignore_rules: bool = False

    def for_readers(self) -> dict[str, Any]:
        columns: Any = self.windows.split(",") if isinstance(self.windows, str) else self.windows
        return {
            "visit": [fspath(self.visit)] if isinstance(self.visit, str | PathLike) else [],
            "before": self.before if isinstance(self.before, str | PathLike) else None,
            "windows": [] if columns is None or self._has_rows() else [str(column) for column in columns],
            "speed": None if self._has_rows() else self.speed,
            "ignore_rules": self.ignore_rules,
        }

    def _has_rows(self) -> bool:
        rows: Any = self.windows
        return rows is not None and not all(isinstance(entry, str | int) for entry in getattr(rows, "values", rows))

    def added_to(self, instance: Instance) -> Instance:
        if self.visit is not None and not isinstance(self.visit, str | PathLike):
            visit = [instance._city(city) for city in self.visit]
            instance = replace(instance, visit=visit, start=visit[0] if visit else 0, tour=None)
        if self.before is not None and not isinstance(self.before, str | PathLike):
            pairs = [[instance._city(city) for city in pair] for pair in self.before]
            if any(len(pair) != 2 for pair in pairs):
                raise InputError("before takes pairs of cities, the earlier first")
            instance = replace(instance, before=[*instance.before, *((first, second) for first, second in pairs)])
        if self._has_rows():
            instance = replace(instance, windows=self._rows(instance), speed=self.speed, travel_times=None, clock=None)
        return instance

    def _rows(self, instance: Instance) -> list[list[float]]:
        """A blank is no limit. Rows for just the cities to visit come in the order of those."""
        rows = table(as_array(self.windows), "windows", masked=np.nan)
        if rows.shape[1] not in (2, 3):
            raise InputError("a row of windows has an opening time, a closing time and perhaps a service time")
        rows = np.column_stack([rows, np.zeros(len(rows))])[:, :3]
        if instance.visit is not None and len(rows) == len(instance.visit) != instance.cities:
            rows = rows[np.argsort(instance.visit)]
        return np.where(np.isnan(rows), [0, np.inf, 0], rows).tolist()  # type: ignore[no-any-return]

    def added_without_reader(self, instance: Instance) -> Instance:
        asked = self.for_readers()
        if asked["visit"] or asked["before"] or asked["windows"]:
            raise InputError("files for visit and before, and columns for windows, go with a file or a data frame")
        instance = self.added_to(instance._without_rules() if self.ignore_rules else instance)
        if self.speed is not None and instance.windows is None:
            raise InputError("speed goes with windows")
        return instance if self.speed is None else replace(instance, speed=self.speed)
