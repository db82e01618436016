import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

@disjoint_base
class Problem:
    def __init__(
        self,
        start: NDArray[np.float64],
        lower: NDArray[np.float64],
        upper: NDArray[np.float64],
        maximize: bool,
        largest: float = ...,
    ) -> None: ...
    @property
    def n(self) -> int: ...
    @property
    def length(self) -> int: ...
    @property
    def incumbent_value(self) -> float: ...
    @property
    def best_x(self) -> NDArray[np.float64]: ...
