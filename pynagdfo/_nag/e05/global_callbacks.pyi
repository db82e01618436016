from collections.abc import Callable
from typing import Any, final

from numpy.typing import NDArray

from pynagdfo._checks.native import Routine
from pynagdfo._core.objective import Objective
from pynagdfo._global.monitor import Monitor

@final
class PythonObjfun(Objective):
    def __init__(
        self, size: int, function: Callable[..., object], iuser: object, ruser: object
    ) -> None: ...

@final
class NativeObjfun(Objective):
    def __init__(
        self, size: int, routine: Routine, iuser: NDArray[Any], ruser: NDArray[Any]
    ) -> None: ...

@final
class PythonMonit(Monitor):
    def __init__(
        self, size: int, function: Callable[..., object], iuser: object, ruser: object
    ) -> None: ...

@final
class NativeMonit(Monitor):
    def __init__(
        self, size: int, routine: Routine, iuser: NDArray[Any], ruser: NDArray[Any]
    ) -> None: ...
