"""The keyword arguments of the calls. Each has the name and the meaning of the command's flag."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from ._arrays import Path
from ._instance import City, Minimise
from ._results import Certificate, Progress


class Frame(Protocol):
    """A data frame of pandas or polars. It is read as its CSV."""

    @property
    def columns(self) -> Any: ...


Kind: TypeAlias = Literal["points", "matrix", "strokes"]
Column: TypeAlias = str | int | Iterable[Any]
"""A column of the table, or an entry for each city with None or NaN for a blank."""
Pins: TypeAlias = Mapping[Any, Any] | Iterable[tuple[int | str, int | str]]


class Reading(TypedDict, total=False):
    """How a problem is read, and which rules it has. Columns and sheets count from 1."""

    format: str | None
    kind: Kind | None
    metric: str | None
    columns: Sequence[str | int]
    names: str | int | None
    osrm: Path | None
    osrm_distances: bool
    decimal_comma: bool | None
    missing: str | float | None
    sheet: str | int | None
    skip_incomplete: bool
    weight: str
    stops: Path | Frame | None
    revisit: bool
    visit: Path | Frame | Iterable[City] | None
    before: Path | Frame | Iterable[Sequence[City]] | None
    windows: Sequence[str | int] | ArrayLike | None
    hours: Column | None
    service: Column | float | None
    done_by_closing: bool
    tiers: Column | None
    minimise: Minimise | None
    minimize: Minimise | None
    speed: float | str | None
    ignore_rules: bool
    prizes: Column | None
    optional: bool
    budget: float | None
    quota: float | None
    penalties: Column | None
    groups: Column | None


class Route(TypedDict, total=False):
    """Where a route begins and ends."""

    path: bool
    start: City | None
    end: City | None


class Form(TypedDict, total=False):
    """How an assignment problem differs from the plain one."""

    maximise: bool
    maximize: bool
    pin: Pins
    forbid: Pins
    costs: Path | Frame | None


class Running(TypedDict, total=False):
    """How long a run takes, and what it tells and saves on the way."""

    gap: float
    tolerance: float
    time_limit: float | None
    threads: int | None
    resume: Certificate | Path | None
    checkpoint: Path | None
    seed: int
    log: bool
    progress: Callable[[Progress], object] | None


class SolveOptions(Reading, Route, Running, total=False):
    write_matrix: Path | None


class BoundOptions(SolveOptions, total=False):
    tree_cut: bool


class QapOptions(Form, Running, total=False):
    metric: str | None


class VerifyOptions(Reading, Route, Form, total=False):
    pass


def check_keywords(call: str, options: Mapping[str, Any], known: type) -> None:
    for key in options.keys() - known.__annotations__.keys():
        raise TypeError(f"{call}() got an unexpected keyword argument {key!r}")


def among(options: Mapping[str, Any], group: type) -> dict[str, Any]:
    """Those of one group."""
    return {key: value for key, value in options.items() if key in group.__annotations__}


def besides(options: Mapping[str, Any], group: type) -> dict[str, Any]:
    return {key: value for key, value in options.items() if key not in group.__annotations__}
