from typing import final

import numpy as np
from numpy.typing import ArrayLike, NDArray

@final
class QuadraticProgram:
    def __init__(self, n: int, capacity: int) -> None: ...

def solve_program(
    hessian: ArrayLike,
    gradient: ArrayLike,
    rows: ArrayLike,
    low: ArrayLike,
    high: ArrayLike,
    prices: ArrayLike = ...,
    slack: float = 0,
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.intp]]: ...
