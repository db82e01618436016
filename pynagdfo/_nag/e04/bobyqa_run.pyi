from collections.abc import Callable, Sequence
from typing import Any, final

from numpy.typing import NDArray
from typing_extensions import disjoint_base

from pynagdfo._checks.native import Routine
from pynagdfo._local.driver import Solver

@disjoint_base
class Callback: ...

@final
class PythonCallback(Callback):
    def __init__(self, size: int, function: Callable[..., object], *user_data: object) -> None: ...

@final
class NativeCallback(Callback):
    def __init__(
        self, size: int, routine: Routine, iuser: NDArray[Any], ruser: NDArray[Any]
    ) -> None: ...

@final
class BobyqaRun:
    def __init__(
        self, solver: Solver, objective: Callback, monitor: Callback | None, radii: Sequence[float]
    ) -> None: ...
    @property
    def calls(self) -> int: ...
    def drive(self) -> None: ...
    def report_convergence(self) -> None: ...
