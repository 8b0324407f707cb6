"""The calls of pyconcorde, scipy and networkx, answered by tourbound."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, Path, square
from ._calls.single import qap, solve
from ._instance import Instance
from ._reading import read
from .errors import InputError

__all__ = ["AssignmentResult", "ComputedTour", "TSPSolver", "networkx_method", "quadratic_assignment"]

_TUNING_OPTIONS = frozenset({"rng", "P0", "shuffle_input", "maxiter", "tol", "partial_guess"})
_LARGEST_TREE = 64
_SECONDS = 10.0


class ComputedTour(NamedTuple):
    tour: NDArray[np.intp]
    optimal_value: float
    success: bool
    """Whether the tour is proved optimal."""
    found_tour: bool
    hit_timebound: bool


@dataclass(frozen=True)
class TSPSolver:
    """In place of pyconcorde's class of this name."""

    instance: Instance

    @classmethod
    def from_data(cls, xs: ArrayLike, ys: ArrayLike, norm: str, name: str | None = None) -> "TSPSolver":
        """`norm` is one of TSPLIB's, such as EUC_2D. As in Concorde, those round each distance to a whole number."""
        if np.shape(xs) != np.shape(ys) or np.ndim(xs) != 1:
            raise InputError(
                f"xs and ys must be lists of one length, but have the shapes {np.shape(xs)} and {np.shape(ys)}"
            )
        return cls(Instance(np.column_stack([np.asarray(xs), np.asarray(ys)]), norm, name or "unnamed"))

    @classmethod
    def from_tspfile(cls, fname: Path) -> "TSPSolver":
        instance = read(fname)
        if instance.omissions:
            raise InputError(f"{fname!s}: tourbound does not support {', '.join(instance.omissions)}")
        return cls(instance)

    @property
    def x(self) -> Floats | None:
        return self._axis(0)

    @property
    def y(self) -> Floats | None:
        return self._axis(1)

    @property
    def z(self) -> Floats | None:
        return self._axis(2)

    def _axis(self, axis: int) -> Floats | None:
        """None where the instance has no such coordinate."""
        points = self.instance.values
        return points[:, axis].copy() if self.instance.metric and axis < points.shape[1] else None

    def solve(self, time_bound: float = -1, verbose: bool = True, random_seed: int = 0) -> ComputedTour:
        seed = int(random_seed) % 2**64
        result = solve(self.instance, time_limit=time_bound if time_bound > 0 else None, seed=seed)
        if verbose:
            print(result)
        length = np.inf if result.tour_length is None else float(result.tour_length)
        is_optimal, is_late = result.status == "optimal", result.status == "time_limit"
        return ComputedTour(np.array(result.tour, dtype=np.intp), length, is_optimal, bool(result.tour), is_late)


class AssignmentResult(dict[str, Any]):
    """As scipy's results are: a dictionary whose keys are attributes too."""

    def __getattr__(self, key: str) -> Any:
        try:
            return self[key]
        except KeyError:
            raise AttributeError(key) from None


def quadratic_assignment(
    A: ArrayLike, B: ArrayLike, method: str = "faq", options: Mapping[str, Any] | None = None
) -> AssignmentResult:
    """In place of scipy's function of this name. It takes ten seconds at most, or `options["time_limit"]`.

    Beside `col_ind`, `fun` and `nit`, the result has the certified `bound`, and whether `fun` is proved `optimal`.
    """
    own = dict(options or {})
    maximise, pins, seconds = (
        own.pop("maximize", False),
        own.pop("partial_match", None),
        own.pop("time_limit", _SECONDS),
    )
    if method.lower() not in ("faq", "2opt"):
        raise InputError(f"the method is 'faq' or '2opt', not {method!r}")
    if unknown := sorted(own.keys() - _TUNING_OPTIONS):
        raise InputError(f"tourbound does not support the option {unknown[0]!r}")
    if np.shape(A) == np.shape(B) == (0, 0):
        return AssignmentResult(col_ind=np.zeros(0, dtype=np.intp), fun=0.0, nit=0, bound=0.0, optimal=True)
    flows, distances = square(np.atleast_2d(A), "A"), square(np.atleast_2d(B), "B")
    if flows.shape != distances.shape:
        raise InputError(f"A and B must be of one size, but have {len(flows)} and {len(distances)} rows")
    pairs = np.atleast_2d([] if pins is None else pins)
    if pairs.size and (pairs.shape[1:] != (2,) or (pairs != pairs.astype(np.intp)).any()):
        raise InputError("partial_match must have two columns of whole numbers")
    pin = [(int(item), int(place)) for item, place in pairs.reshape(-1, 2)]
    tree: Literal["branch-and-bound", "auto"] = "branch-and-bound" if len(flows) <= _LARGEST_TREE else "auto"
    result = qap(flows, distances, maximise=bool(maximise), pin=pin, method=tree, time_limit=seconds)
    found = {"col_ind": np.array(result.assignment, dtype=np.intp), "fun": result.cost, "nit": result.iterations}
    return AssignmentResult(found, bound=result.bound, optimal=result.status == "optimal")


def networkx_method(
    G: Any, weight: str = "weight", source: Hashable | None = None, time_limit: float | None = None
) -> list[Hashable]:
    """A shortest cycle, for the `method` of networkx's `traveling_salesman_problem`. It ends where it begins."""
    nodes = list(G)
    if source is not None and source not in G:
        raise InputError(f"the source {source!r} is not in the graph")
    # Some versions of networkx pass on the caller's name for the distances, and store them as "weight".
    if not any(weight in fields for _, _, fields in G.edges(data=True)):
        weight = "weight"
    start = None if source is None else nodes.index(source)
    tour = solve(G, weight=weight, start=start, time_limit=time_limit).tour if nodes else []
    if nodes and not tour:
        raise InputError("no cycle through all the nodes was found")
    return [nodes[city] for city in tour + tour[:1]]
