from collections.abc import Callable, Sequence
from typing import Any, final

from numpy.typing import NDArray
from typing_extensions import disjoint_base

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.native import Routine
from pynagdfo._global.monitor import Monitor
from pynagdfo._nag.io.log import GlobalLog

@disjoint_base
class Watch(Monitor):
    def __init__(self, size: int) -> None: ...
    @property
    def out_of_time(self) -> bool: ...
    def begin(self, log: GlobalLog | None, monitor_frequency: int, time_limit: float) -> None: ...
    def measures(self) -> tuple[Floats, Floats]: ...
    def note(self, value: float, calls: int, counters: Sequence[int]) -> None: ...

@final
class PythonWatch(Watch):
    def __init__(self, size: int, function: Callable[..., object], *user_data: object) -> None: ...

@final
class NativeWatch(Watch):
    def __init__(
        self, size: int, routine: Routine, iuser: NDArray[Any], ruser: NDArray[Any], cpuser: int
    ) -> None: ...
