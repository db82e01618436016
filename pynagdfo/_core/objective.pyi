from collections.abc import Callable
from typing import final

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import disjoint_base

@disjoint_base
class Objective:
    @property
    def native(self) -> bool: ...
    @property
    def width(self) -> int: ...

@final
class PlainObjective(Objective):
    def __init__(
        self,
        size: int,
        function: Callable[[NDArray[np.float64]], ArrayLike | None],
        prepare: Callable[[NDArray[np.float64]], object] | None = None,
        width: int = 1,
    ) -> None: ...
