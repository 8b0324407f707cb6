"""From whatever the caller has to plain arrays of doubles."""

from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

Path: TypeAlias = str | PathLike[str]
Floats: TypeAlias = NDArray[np.float64]


def detached(values: Any) -> Any:
    """A tensor as an array, whatever its device and its gradient. Anything else stays as it is."""
    if not (hasattr(values, "detach") and hasattr(values, "cpu")):
        return values
    tensor = values.detach().cpu()
    return (tensor.double() if tensor.is_floating_point() else tensor).numpy()


def table(values: ArrayLike, what: str, masked: float | None = None) -> Floats:
    """A two-dimensional copy in double precision. `masked` stands in for masked entries, if they are allowed."""
    try:
        array = np.asarray(detached(values))
        if array.dtype.kind not in "biufO":
            raise TypeError(f"it holds {array.dtype}")
        doubles = np.array(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError, RuntimeError) as cause:
        raise InputError(f"{what} must be a rectangular array of real numbers: {cause}") from None
    if np.ma.is_masked(values):  # type: ignore[no-untyped-call, unused-ignore]
        if masked is None:
            raise InputError(f"{what} has masked entries; fill them first")
        doubles[np.ma.getmaskarray(values)] = masked  # type: ignore[no-untyped-call, arg-type, unused-ignore]
    if doubles.ndim != 2 or doubles.size == 0:
        raise InputError(f"{what} must have rows and columns, but its shape is {doubles.shape}")
    return doubles


def square(values: ArrayLike, what: str) -> Floats:
    matrix = table(values, what)
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{what} must be square, but its shape is {matrix.shape}")
    return matrix


def unstacked(stack: tuple[int, bytes]) -> Floats:
    """Square matrices from the library, given their order and their entries."""
    order, entries = stack
    return np.frombuffer(entries).reshape(-1 if order else 0, order, order).copy()
