from typing import final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pynagdfo._local.evaluations import Evaluations

@final
class Solver(Evaluations):
    def step(self) -> int: ...
    def recall(self, points: ArrayLike, values: ArrayLike) -> None: ...
    @property
    def scales(self) -> NDArray[np.float64]: ...
    @property
    def points(self) -> int: ...
    @property
    def slow(self) -> bool: ...
