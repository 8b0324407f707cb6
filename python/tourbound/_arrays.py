"""From whatever the caller has to plain arrays of doubles, and lists of indices."""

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


def permutation(values: ArrayLike, size: int, what: str, spare: int = 0) -> list[int]:
    """Each of 0 to size - 1 once, or `size` of so many more. The first may be repeated at the end."""
    array = table(np.asarray(detached(values))[np.newaxis], what)[0]
    if len(array) == size + 1 and array[0] == array[-1]:
        array = array[:-1]
    for entry in array[(array < 0) | (array >= size + spare) | (array != np.round(array))][:1]:
        raise InputError(f"{what} has {entry:g}, but it counts from 0 to {size + spare - 1}")
    order = array.astype(np.int64)
    counts = np.bincount(order, minlength=size)
    faults = [f"repeats {index}" for index in np.flatnonzero(counts > 1)[:1]]
    faults += [f"is missing {index}" for index in np.flatnonzero(counts == 0)[:1] if not spare]
    if faults:
        raise InputError(f"{what} {' and '.join(faults)}")
    return [int(index) for index in order]
