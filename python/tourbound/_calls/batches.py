"""Many instances, one to a thread."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from os import PathLike
from typing import Any, Literal, overload

from numpy.typing import ArrayLike

from .. import _native
from .._arrays import Path
from .._options import Reading, besides
from .._reading import Problem, members
from .._results import Result
from ..errors import InputError, TourboundError
from .running import BATCH, check_threads
from .single import bound


@overload
def bound_many(
    problems: Path | Iterable[Problem],
    *,
    tours: Iterable[Path | ArrayLike | None] | None = None,
    threads: int | None = None,
    errors: Literal["raise"] = "raise",
    **options: Any,
) -> list[Result]: ...
@overload
def bound_many(
    problems: Path | Iterable[Problem],
    *,
    tours: Iterable[Path | ArrayLike | None] | None = None,
    threads: int | None = None,
    errors: Literal["return"],
    **options: Any,
) -> list[Result | Exception]: ...
def bound_many(
    problems: Path | Iterable[Problem],
    *,
    tours: Iterable[Path | ArrayLike | None] | None = None,
    threads: int | None = None,
    errors: Literal["raise", "return"] = "raise",
    **options: Any,
) -> list[Result] | list[Result | Exception]:
    """`bound` for each problem of a list, a stacked array or a many-instance file, one to a thread.

    With `errors="return"`, a bad member's exception takes the place of its result.
    """
    check_threads(threads)
    if errors not in ("raise", "return"):
        raise InputError(f"errors is 'raise' or 'return', not {errors!r}")
    if options.get("write_matrix") is not None:
        raise InputError("write_matrix names one file, and a batch has a matrix for each problem: call solve for each")
    each: list[Problem | Exception]
    if isinstance(problems, str | PathLike):
        each = list(members(problems, options))
        options = besides(options, Reading)
    else:
        each = list(problems)
    given = [None] * len(each) if tours is None else list(tours)
    if len(given) != len(each):
        raise InputError(f"there are {len(given)} tours for {len(each)} problems")

    def run(index: int) -> Result | Exception:
        member = each[index]
        try:
            if isinstance(member, Exception):
                raise member
            return bound(member, tour=given[index], threads=1, **options)
        except (TourboundError, OSError) as error:
            if errors == "raise":
                if isinstance(error, OSError):
                    raise
                raise type(error)(f"problem {index}: {error}") from None
            return error

    stop = _native.Stop()
    with ThreadPoolExecutor(threads or _native.cores(), initializer=BATCH.set, initargs=(stop,)) as pool:
        try:
            return list(pool.map(run, range(len(each))))
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)


def solve_many(problems: Path | Iterable[Problem], **options: Any) -> list[Any]:
    """`solve` for each problem, one to a thread. The arguments and the results are those of `bound_many`."""
    return bound_many(problems, method="branch-and-cut", **options)
