import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from pynagdfo._core.polytope import Polytope

@disjoint_base
class Problem:
    def __init__(
        self,
        start: NDArray[np.float64],
        lower: NDArray[np.float64],
        upper: NDArray[np.float64],
        maximize: bool,
        largest: float = ...,
        polytope: Polytope | None = None,
    ) -> None: ...
    @property
    def n(self) -> int: ...
    @property
    def length(self) -> int: ...
    @property
    def incumbent_value(self) -> float: ...
    @property
    def best_x(self) -> NDArray[np.float64]: ...
    @property
    def polytope(self) -> Polytope | None: ...
