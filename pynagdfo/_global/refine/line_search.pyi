from typing import final

import numpy as np
from numpy.typing import NDArray

from pynagdfo._global.evaluations import Evaluations

def sample_line(
    problem: Evaluations,
    origin: NDArray[np.float64],
    direction: NDArray[np.float64],
    wanted: int,
    limit: int,
) -> tuple[NDArray[np.float64], NDArray[np.float64], int]: ...

@final
class LineSearch:
    def __init__(self, problem: Evaluations) -> None: ...
