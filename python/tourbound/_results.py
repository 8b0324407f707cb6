"""What the calls return: plain data that prints, pickles and draws itself."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any, Literal, TypeAlias
from warnings import warn

import numpy as np

from . import _native
from ._arrays import Floats, Path, unstacked
from ._instance import Ends, Instance

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TourMethod: TypeAlias = Literal["branch-and-cut", "held-karp", "cvetkovic", "scheme", "combined", "anchored", "qap"]
QapMethod: TypeAlias = Literal["branch-and-bound", "regional", "qap", "scheme", "gilmore-lawler"]
PointMethod: TypeAlias = Literal["scheme", "cvetkovic", "held-karp"]
Method: TypeAlias = TourMethod | QapMethod
Objective: TypeAlias = Literal["length", "prize", "cost", "return", "duration"]
Status: TypeAlias = Literal["optimal", "converged", "time_limit", "interrupted", "stalled", "infeasible"]


@dataclass(frozen=True)
class Certificate:
    """The proof of a bound, for `verify` here or on the command line."""

    json: str = field(repr=False)

    def save(self, path: Path) -> None:
        """Writes it atomically, gzipped if the name ends in .gz."""
        _native.Proof(self.json, 1.0).save(path)


@dataclass(frozen=True)
class Call:
    """A route's arrival at a city: the leg that leads there, the total so far, and with windows the times."""

    city: int
    leg: float
    total: float
    arrival: float | None
    wait: float | None


class _Row:
    def to_dict(self) -> dict[str, Any]:
        """The fields that fit in a table: `pandas.DataFrame(result.to_dict() for result in results)`."""
        return {item.name: getattr(self, item.name) for item in fields(self) if item.repr}  # type: ignore[arg-type]


class _Proved(_Row):
    certificate: Certificate

    @cached_property
    def duals(self) -> Floats:
        """The dual matrix of each semidefinite block of the certificate. Empty for linear bounds and for trees."""
        return unstacked(_native.Proof(self.certificate.json, 1.0).duals())


@dataclass(frozen=True, repr=False)
class Result(_Proved):
    """A tour, a certified bound and the gap between them. The fields are named as in `--json`."""

    name: str
    cities: int
    method: TourMethod
    bound: float
    integer_bound: int | None
    tour_length: float | None
    """None if no route is known."""
    gap: float | None
    given_length: float | None
    given_gap: float | None
    status: Status
    seconds: float = field(compare=False)
    iterations: int
    warnings: list[str]
    tour: list[int]
    """Counted from 0, and not closed."""
    certificate: Certificate = field(repr=False, compare=False)
    edges: list[tuple[int, int, float]] = field(repr=False, compare=False)
    """The relaxation's fractional solution: two cities, and the value of the edge between them."""
    matrices: Floats = field(repr=False, compare=False)
    """X^(1), ..., X^(d) for the scheme and combined methods, and otherwise empty."""
    instance: Instance = field(repr=False, compare=False)
    ends: Ends | None = field(repr=False, compare=False)
    """The start and the end that were asked of a path, or None for a closed tour."""
    nodes: int | None = None
    """The size of the proof's tree, if it has one."""
    unit: str | None = None
    walk: list[int] | None = None
    """If routes may revisit: every city that the tour passes through, to the end of its last leg."""
    open_leaves: list[int] = field(default_factory=list, repr=False, compare=False)
    """The positions, among the nodes of the certificate, of the leaves that are not settled."""
    optimal_within: float | None = field(default=None, repr=False)
    """The relative gap that `optimal` leaves open, if the weights are neither integers nor decimals."""
    arrivals: list[float] | None = field(default=None, repr=False)
    """With windows: the time of arrival at each city of the tour."""
    strokes: list[tuple[int, bool]] | None = field(default=None, repr=False)
    """Each stroke in the order of drawing, and whether it is reversed."""
    _given: list[int] | None = field(default=None, repr=False, compare=False)
    _chart: str = field(default="", repr=False, compare=False)
    _line: str = field(default="", repr=False, compare=False)
    _answer: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    """The keys of `--json` that are no fields."""

    @property
    def objective(self) -> Objective:
        """What `bound` and the gaps speak of. For a prize, the bound is an upper bound."""
        objective: Objective = self._answer.get("objective", "length")
        return objective

    @property
    def value(self) -> float | None:
        """The tour's length, prize, cost or time, as the objective is."""
        return self._answer.get("value")

    @property
    def given_value(self) -> float | None:
        return self.given_length if self.objective == "length" else self._answer["given_value"]

    @property
    def prize(self) -> float | None:
        return self._answer.get("prize")

    @property
    def skipped(self) -> list[int]:
        """The cities that the tour leaves out, counted from 0."""
        return [city - 1 for city in self._answer.get("skipped", ())]

    @property
    def skipped_names(self) -> list[str] | None:
        return self._answer.get("skipped_names")

    @property
    def latest_departure(self) -> float | None:
        """With windows: the last time at which the tour can begin, and still be back as early."""
        return self._answer.get("latest_departure")

    def to_dict(self) -> dict[str, Any]:
        """The fields that fit in a table. Unless all stops count and only the length, that has what was chosen too."""
        chosen = ("objective", "value", "prize", "skipped") if "given_value" in self._answer else ()
        return super().to_dict() | {key: getattr(self, key) for key in chosen}

    @property
    def tour_names(self) -> list[str] | None:
        return self._answer.get("tour_names")

    @property
    def walk_names(self) -> list[str] | None:
        return self._answer.get("walk_names")

    @property
    def tour_ids(self) -> list[str] | None:
        ids = self.instance.ids
        return None if ids is None else [ids[city] for city in self.tour]

    @property
    def reading(self) -> str:
        return self.instance.reading

    @property
    def ignored(self) -> list[str]:
        return list(self.instance.ignored)

    @property
    def routes(self) -> str:
        """The routes that the bound holds for, in words."""
        return str(self._answer["routes"])

    def schedule(self) -> list[Call]:
        """A call for each city of the tour, and for a round trip one more back at the start."""
        return [Call(*call) for call in self._routed().schedule(self.tour)]

    @cached_property
    def streets(self) -> list[list[float]]:
        """The latitudes and longitudes along the route, from the `osrm` server. Empty without one."""
        line, failures = self._routed().streets(self.tour)
        for failure in failures:
            warn(failure, stacklevel=3)
        return line

    def _routed(self) -> _native.Instance:
        """The native instance, with the ends that were asked for."""
        if self.ends is None:
            return self.instance._native()
        start, end = (None if city is None else f"index={city}" for city in self.ends)
        return self.instance._native().routed({"route": {"path": True, "start": start, "end": end}})

    def _open_edges(self) -> list[tuple[int, int, float]]:
        return self.edges if self._answer["has_gap"] else []

    def edge_matrix(self) -> Floats:
        """The fractional solution as a symmetric matrix, for any method."""
        matrix = np.zeros((self.instance.cities, self.instance.cities))
        for u, v, value in self.edges:
            matrix[[u, v], [v, u]] += value
        return matrix

    def __repr__(self) -> str:
        return self._line

    def _repr_html_(self) -> str:
        if not self.tour:
            return f"<p>{escape(repr(self))}</p>"
        edges = self._open_edges()
        picture = self._routed().svg(self.tour, edges, self._given or self.tour, self.streets)
        legend = "Blue is the best tour" + (", and orange the bound." if edges or self._chart else ".")
        legend += " Dashed red marks the legs of your tour that differ." if self._given else ""
        return f"<p>{escape(repr(self))}</p>{picture}{self._chart}<p>{legend}</p>"

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the tour with matplotlib, over the fractional solution if a gap remains. Your own legs are dashed."""
        try:
            from matplotlib import pyplot
            from matplotlib.collections import LineCollection
        except ImportError as cause:
            raise ImportError("plotting needs matplotlib: pip install 'tourbound[plot]'") from cause
        ax = ax or pyplot.subplots()[1]
        native, tour, edges = self._routed(), self.tour, self._open_edges()
        places = np.zeros((self.instance.cities, 2))
        for city, place in native.positions():
            places[city] = place
        shades = [(0.94, 0.63, 0.29, 0.7 * min(value, 1.0)) for _, _, value in edges]
        ax.add_collection(LineCollection([places[[u, v]] for u, v, _ in edges], colors=shades, linewidths=5))
        route = places[tour + (tour[:1] if self.ends is None else [])]
        ax.plot(route[:, 0], route[:, 1], "o" if self.streets else "o-", color="#2668c5", markersize=3, linewidth=1.2)
        if self.streets:
            ax.plot(*np.transpose(native.flattened(self.streets)), color="#2668c5", linewidth=1.2)
        for leg in native.other_legs(self._given, tour) if self._given else []:
            ax.plot(places[leg, 0], places[leg, 1], "--", color="#d43d3d", linewidth=1.2)
        ax.set_title(f"{self.name}: gap {self._answer['gap_in_words']} ({self.method})", parse_math=False)
        ax.set_aspect("equal")
        return ax


@dataclass(frozen=True, repr=False)
class QapResult(_Proved):
    """An assignment, a certified bound and the gap between them."""

    name: str
    size: int
    method: QapMethod
    bound: float
    integer_bound: int | None
    cost: float
    gap: float | None
    given_cost: float | None
    given_gap: float | None
    status: Status
    seconds: float = field(compare=False)
    iterations: int
    warnings: list[str]
    assignment: list[int]
    """Each item's place, counted from 0."""
    certificate: Certificate = field(repr=False, compare=False)
    nodes: int | None = None
    """The size of the proof's tree, if it has one."""
    open_leaves: list[int] = field(default_factory=list, repr=False, compare=False)
    """The positions, among the nodes of the certificate, of the leaves that are not settled."""
    places: int | None = field(default=None, repr=False)
    maximise: bool = field(default=False, repr=False)
    """If so, `bound` is an upper bound."""
    pins: list[tuple[int, int]] = field(default_factory=list, repr=False)
    item_names: list[str] | None = field(default=None, repr=False)
    assignment_names: list[str] | None = field(default=None, repr=False)
    """The name of each item's place, if places have names."""
    optimal_within: float | None = field(default=None, repr=False)
    """The relative gap that `optimal` leaves open, if the data are neither integers nor decimals."""
    _line: str = field(default="", repr=False, compare=False)
    matrices: Floats = field(default_factory=lambda: np.zeros((0, 0, 0)), repr=False, compare=False)
    """For the scheme method, X^(k) for each distance from the least up, and otherwise empty."""

    def __repr__(self) -> str:
        return self._line


@dataclass(frozen=True)
class SchemeResult(_Proved):
    """A certified bound on the permutations that meet the cuts, and the solution of the relaxation."""

    bound: float
    integer_bound: int | None
    status: Status
    """`infeasible` if it is proved that no permutation meets the cuts."""
    seconds: float = field(compare=False)
    iterations: int
    matrices: Floats = field(repr=False, compare=False)
    """X^(k) for each class."""
    cut_multipliers: Floats = field(repr=False, compare=False)
    """For each cut, about what a unit more on its right side would add to the bound."""
    certificate: Certificate = field(repr=False, compare=False)


@dataclass(frozen=True)
class Membership(_Row):
    """Where a point lies. Outside is proved; inside only says that the distance is under the tolerance."""

    method: PointMethod
    member: bool | None
    """None if the run ended before it could tell."""
    distance: float
    tolerance: float
    weights: Floats | None = field(repr=False, compare=False)
    """For a point outside: all of the relaxation has sum(weights[u, v] * x[u, v], u < v) >= right_side."""
    right_side: float | None = field(repr=False, compare=False)
    certificate: Certificate | None = field(repr=False, compare=False)


@dataclass(frozen=True)
class Verified(_Row):
    """What the checker derived from a certificate, and what that says of its solution and of yours."""

    method: Method
    bound: float
    integer_bound: int | None
    status: Literal["optimal", "bounded", "infeasible"] | None = None
    """`optimal` or `bounded` if there is a solution to judge, and `infeasible` if there can be none."""
    tour_length: float | None = None
    cost: float | None = None
    """For a QAP, in place of `tour_length`."""
    gap: float | None = None
    given_length: float | None = None
    given_gap: float | None = None
    optimal_within: float | None = field(default=None, repr=False)
    warnings: list[str] = field(default_factory=list, repr=False, compare=False)
    """Those of the reader."""
    ignored: list[str] = field(default_factory=list, repr=False, compare=False)
    maximise: bool = field(default=False, repr=False)
    """For a QAP: whether `bound` is an upper bound."""
    pins: list[tuple[int, int]] = field(default_factory=list, repr=False)
    """For a QAP: the items and places that the bound takes as fixed."""
    objective: Objective | None = field(default=None, repr=False)
    """For routes: what `bound` and the gaps speak of. `value` is that of the better route."""
    value: float | None = field(default=None, repr=False)
    prize: float | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Progress:
    """The state of a run. `estimate` is the solver's view of its bound, and is not certified."""

    method: Method
    seconds: float
    iterations: int
    estimate: float
    cost: float | None
    open_nodes: int | None
