from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pynagdfo._core.merit import Merit
from pynagdfo._core.objective import Objective
from pynagdfo._core.random import Generator
from pynagdfo._global.monitor import Monitor
from pynagdfo._global.settings import Settings, Status

@final
class Search:
    def __init__(
        self,
        lower: NDArray[np.float64],
        upper: NDArray[np.float64],
        settings: Settings,
        objective: Objective,
        monitor: Monitor | None,
        generator: Generator,
        lists: Sequence[Sequence[float]] | None = None,
        start: Sequence[int] | None = None,
        merit: Merit | None = None,
    ) -> None: ...
    def recall(self, points: ArrayLike, outputs: ArrayLike) -> None: ...
    def run(self) -> Status: ...
    @property
    def calls(self) -> int: ...
    @property
    def best_value(self) -> float: ...
    @property
    def best_point(self) -> NDArray[np.float64]: ...
    @property
    def best_outputs(self) -> NDArray[np.float64]: ...
    @property
    def multipliers(self) -> tuple[NDArray[np.float64], ...] | None: ...
    @property
    def counters(self) -> tuple[int, ...]: ...
    def initialization_list(
        self,
    ) -> tuple[NDArray[np.float64], NDArray[np.intc], NDArray[np.intc]]: ...
    def minima(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
    def boxes(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
