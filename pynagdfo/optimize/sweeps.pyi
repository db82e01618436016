from collections.abc import Callable
from typing import final

from pynagdfo._checks.arrays import Floats
from pynagdfo._global.monitor import Monitor

@final
class SweepWatch(Monitor):
    def __init__(
        self,
        size: int,
        callback: Callable[[Floats, float, int, int], bool] | None,
        max_sweeps: int | None,
    ) -> None: ...
    @property
    def sweeps(self) -> int: ...
    @property
    def halted(self) -> bool: ...
