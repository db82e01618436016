from collections.abc import Callable
from typing import Any, Protocol, type_check_only

from typing_extensions import disjoint_base

from pynagdfo._checks.arrays import Floats
from pynagdfo._core.objective import Objective
from pynagdfo._local.driver import Solver

@type_check_only
class StepLog(Protocol):
    frequency: int
    def step(self, step: int, value: float, rho: float, calls: int, slow: bool) -> None: ...
    def end(self, status: str, run: Any) -> None: ...

@disjoint_base
class Loop:
    def __init__(
        self,
        solver: Solver,
        size: int,
        time_limit: float = ...,
        monitor_frequency: int = 1,
        log: StepLog | None = None,
        cpu_clock: bool = False,
    ) -> None: ...
    def stop(self, status: int) -> None: ...
    def run(
        self,
        objective: Objective,
        callback: Callable[[Floats, float, int, int], bool] | None = None,
        max_steps: int | None = None,
    ) -> None: ...
    @property
    def size(self) -> int: ...
    @property
    def log(self) -> StepLog | None: ...
    @property
    def status(self) -> int: ...
    @property
    def calls(self) -> int: ...
    @property
    def steps(self) -> int: ...
    @property
    def best_value(self) -> float: ...
    @property
    def best_point(self) -> Floats: ...
