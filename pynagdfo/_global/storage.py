"""Growth of the arrays that hold points and boxes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

MAX_ROWS = 2**31 - 1  # rows are addressed by 32-bit integers


def enlarged(array: ArrayLike, rows: int) -> NDArray[Any]:
    """A copy with at least `rows` rows and at least twice as many as before; the new are unset."""
    if rows > MAX_ROWS:
        raise MemoryError
    old = np.asarray(array)
    new = np.empty((min(max(rows, 2 * len(old)), MAX_ROWS), *old.shape[1:]), old.dtype)
    new[: len(old)].view(np.uint8)[...] = old.view(np.uint8)  # bytes copy faster than records
    return new
