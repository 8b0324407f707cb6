"""An instance as plain data, which holds the library's own."""

import pickle
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _native
from ._arrays import Floats, table

Ends: TypeAlias = tuple[int | None, int | None]
Minimise: TypeAlias = Literal["travel", "return", "duration"]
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
    placeholder_legs: Sequence[tuple[int, int]] = field(default=(), repr=False)
    """Legs against a precedence, whose cells in the file held its mark and no weight."""
    prizes: Sequence[float | None] | None = field(default=None, repr=False)
    """For each city, or for each to visit in ascending order. They need a budget, a quota or windows."""
    budget: float | None = field(default=None, repr=False)
    quota: float | None = field(default=None, repr=False)
    penalties: Sequence[float | None] | None = field(default=None, repr=False)
    groups: Sequence[int] | None = field(default=None, repr=False)
    """A number for each city, which is the same within a group."""
    start_is_fixed: bool = field(default=False, repr=False)
    """With groups: whether a round trip has to visit `start`."""
    breaks: Sequence[Sequence[Sequence[float]]] | None = field(default=None, repr=False)
    """For each window: the times at which its city closes within it, each with the time that it opens again."""
    done_by_closing: bool = field(default=False, repr=False)
    minimise: Minimise = field(default="travel", repr=False)

    @property
    def cities(self) -> int:
        return len(self.values) if self.size is None else self.size

    def weights(self) -> Floats:
        """The full matrix of weights, between the cities to visit if those are only some."""
        data, order = self._native().weights()
        return np.frombuffer(data).reshape(order, order).copy()

    @classmethod
    def _holding(cls, native: _native.Instance, earlier: "Instance | None" = None) -> "Instance":
        """The fields of a native instance. It may have the values of an earlier one."""
        if earlier is not None and native.shares_values(earlier._native()):
            values, size = earlier.values, earlier.size
        else:
            data, columns, size = native.values()
            values = np.frombuffer(data).reshape(-1, columns).copy()
        fields: dict[str, Any] = native.fields() | {"size": size}
        if earlier is None and fields["metric"] and not values[:, 2].any():
            values = values[:, :2].copy()
        if earlier is not None and fields["ids"] is None:
            fields["ids"] = earlier.ids
        instance = cls(values, **fields)
        vars(instance)["_held"] = (instance._checksum(), native)
        return instance

    def _native(self) -> _native.Instance:
        """It is built once, and again only if an array or a list has been changed in place."""
        checksum = self._checksum()
        if vars(self).get("_held", (None,))[0] != checksum:
            values = np.zeros((0, 3)) if self.size and not len(self.values) else table(self.values, "the instance")
            vars(self)["_held"] = (checksum, _native.Instance(values.tobytes(), values.shape[1], self))
        native: _native.Instance = vars(self)["_held"][1]
        return native

    def _checksum(self) -> int:
        arrays: list[pickle.PickleBuffer] = []
        checksum = zlib.crc32(pickle.dumps(self.__getstate__(), 5, buffer_callback=arrays.append))
        for array in arrays:
            checksum = zlib.crc32(array.raw(), checksum)
        return checksum

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_held"}
