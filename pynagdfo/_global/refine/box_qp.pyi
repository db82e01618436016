from typing import final

import numpy as np
from numpy.typing import NDArray

def minimize_quadratic(
    gradient: NDArray[np.float64],
    hessian: NDArray[np.float64],
    lower: NDArray[np.float64],
    upper: NDArray[np.float64],
) -> tuple[NDArray[np.float64], float]: ...

@final
class BoxQP:
    def __init__(self, n: int) -> None: ...
