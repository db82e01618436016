from collections.abc import Callable
from typing import Any, final

from numpy.typing import NDArray

from pynagdfo._checks.native import Routine
from pynagdfo._core.objective import Objective
from pynagdfo._nag.e04.local_run import StepMonitor

@final
class PythonObjfun(Objective):
    def __init__(self, size: int, function: Callable[..., object], *user_data: object) -> None: ...

@final
class PythonMonit(StepMonitor):
    def __init__(self, function: Callable[..., object], *user_data: object) -> None: ...

@final
class Arguments:
    def __init__(
        self, size: int, routine: Routine, iuser: NDArray[Any], ruser: NDArray[Any], cpuser: int
    ) -> None: ...

@final
class NativeObjfun(Objective):
    def __init__(self, size: int, routine: Routine, *user_data: object) -> None: ...

@final
class NativeMonit(StepMonitor):
    def __init__(self, size: int, routine: Routine, *user_data: object) -> None: ...
