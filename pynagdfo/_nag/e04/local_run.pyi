from typing import Any

from typing_extensions import disjoint_base

from pynagdfo._checks.arrays import Floats
from pynagdfo._core.objective import Objective
from pynagdfo._local.driver import Solver
from pynagdfo._local.loop import Loop
from pynagdfo._nag.e04.handle import Handle
from pynagdfo._nag.io.log import Log

MEASURES: int

@disjoint_base
class LocalRun(Loop):
    def __init__(
        self,
        solver: Solver,
        size: int,
        options: dict[str, Any],
        log: Log | None,
        residuals: int = 0,
    ) -> None: ...
    def claim(self, handle: Handle) -> None: ...
    def drive(
        self, objective: Objective, monitor: StepMonitor | None, whole_batches: bool
    ) -> None: ...
    def measures(self) -> tuple[Floats, Floats]: ...
    @property
    def best_outputs(self) -> Floats: ...
    @property
    def residuals(self) -> int: ...
    @property
    def log(self) -> Log | None: ...
    @property
    def busy(self) -> bool: ...

@disjoint_base
class StepMonitor:
    @property
    def native(self) -> bool: ...
