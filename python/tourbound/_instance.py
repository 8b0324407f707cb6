"""An instance as plain data."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from . import _native
from ._arrays import Floats, table
from .errors import InputError

Ends: TypeAlias = tuple[int | None, int | None]
City: TypeAlias = int | str
"""Counted from 0, or a name, or "id=7"."""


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
    """The city at which a round trip begins."""
    degrees: Sequence[Sequence[float]] | None = field(default=None, repr=False)
    """Beside weights: the latitude and longitude of each city."""
    drawing: Sequence[Sequence[float]] | None = field(default=None, repr=False)
    """Beside weights: where to draw each city."""
    strokes: bool = field(default=False, repr=False)
    """Whether the cities 2k and 2k + 1 are the ends of a stroke."""
    visit: Sequence[int] | None = field(default=None, repr=False)
    """The only cities that have to be visited."""
    before: Sequence[tuple[int, int]] = field(default=(), repr=False)
    """Pairs of an earlier and a later city."""
    windows: Sequence[Sequence[float]] | None = field(default=None, repr=False)
    """Opening time, closing time and service time of each city, or of each to visit in ascending order."""
    speed: float | None = field(default=None, repr=False)
    travel_times: Sequence[float] | None = field(default=None, repr=False)
    """Row by row, if the windows are not timed by the weights."""
    clock: float | None = field(default=None, repr=False)
    """If times are times of day: the seconds in their unit."""

    @property
    def cities(self) -> int:
        return len(self.values) if self.size is None else self.size

    def weights(self) -> Floats:
        """The full matrix of weights, between the cities to visit if those are only some."""
        order = self.cities if self.visit is None else len(set(self.visit))
        return np.frombuffer(self._native().weights()).reshape(order, order).copy()

    def _city(self, city: City) -> int:
        if not isinstance(city, str):
            if not 0 <= operator.index(city) < self.cities:
                raise InputError(f"there is no city {city}: they count from 0 to {self.cities - 1}")
            return operator.index(city)
        if city.startswith("id=") and city not in self._by_name:
            ids = list(self.ids or map(str, range(1, self.cities + 1)))
            if city.removeprefix("id=") not in ids:
                raise InputError(f"no city has the id {city.removeprefix('id=')!r}")
            return ids.index(city.removeprefix("id="))
        if len(self._by_name.get(city, ())) != 1:
            raise InputError(f"there is not exactly one city named {city!r}")
        return self._by_name[city][0]

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        cities: dict[str, list[int]] = {}
        for city, name in enumerate(self.names or ()):
            cities.setdefault(name, []).append(city)
        return cities

    def _without_rules(self) -> "Instance":
        """The same without precedences and windows, and with a note of that."""
        dropped = ["precedences"] * bool(len(self.before)) + ["time windows"] * (self.windows is not None)
        notes: dict[str, Any] = {"ignored": [*self.ignored, *dropped], "omissions": [*self.omissions, *dropped]}
        return replace(self, before=(), windows=None, speed=None, travel_times=None, clock=None, **notes)

    def _native(self, ends: Ends | None = None) -> _native.Instance:
        values = np.zeros((0, 3)) if self.size and not len(self.values) else table(self.values, "the instance")
        return _native.Instance(values.tobytes(), values.shape[1], self, ends or self.ends)
