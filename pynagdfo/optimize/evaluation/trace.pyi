from collections.abc import Callable, Sequence
from typing import final

from typing_extensions import disjoint_base

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.native import PlainRoutine
from pynagdfo._core.objective import Objective

@final
class Block: ...

@disjoint_base
class Trace(Objective):
    def add(self, point: Floats, value: float) -> None: ...
    def take(self) -> tuple[Floats, Floats]: ...
    @property
    def out_of_memory(self) -> bool: ...

@final
class PythonTrace(Trace):
    def __init__(
        self,
        size: int,
        function: Callable[..., object],
        args: tuple[object, ...],
        convert: Callable[[object], float],
    ) -> None: ...

@final
class BatchTrace(Trace):
    def __init__(self, size: int, function: Callable[[Floats], Sequence[float]]) -> None: ...

@final
class CompiledFunction:
    def __init__(self, routine: PlainRoutine) -> None: ...
    def __call__(self, x: Floats) -> float: ...
    @property
    def routine(self) -> PlainRoutine: ...

@final
class CompiledTrace(Trace):
    def __init__(self, size: int, function: CompiledFunction) -> None: ...
