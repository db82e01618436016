from collections import deque
from collections.abc import Callable, Iterable
from typing import final

from typing_extensions import disjoint_base

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.native import PlainRoutine
from pynagdfo._core.objective import Objective
from pynagdfo.optimize.evaluation.outputs import Outputs, Shape
from pynagdfo.optimize.evaluation.task import Task

@final
class Block: ...

@disjoint_base
class Trace(Objective):
    def __init__(self, size: int, shape: Shape) -> None: ...
    def add(self, point: Floats, outputs: Outputs) -> None: ...
    def take(self) -> tuple[Floats, Floats, Floats | None]: ...
    @property
    def out_of_memory(self) -> bool: ...
    @property
    def unseen(self) -> deque[tuple[Floats, Outputs]]: ...

@final
class PythonTrace(Trace):
    def __init__(
        self,
        size: int,
        shape: Shape,
        function: Callable[..., object],
        args: tuple[object, ...],
        convert: Callable[[object], float],
    ) -> None: ...

@final
class VectorTrace(Trace):
    def __init__(
        self, size: int, shape: Shape, task: Task, convert: Callable[[int, object], Floats]
    ) -> None: ...

@final
class BatchTrace(Trace):
    def __init__(
        self, size: int, shape: Shape, function: Callable[[Floats], Iterable[Outputs]]
    ) -> None: ...

@final
class CompiledFunction:
    def __init__(self, routine: PlainRoutine, length: int) -> None: ...
    def __call__(self, x: Floats) -> Outputs: ...
    @property
    def routine(self) -> PlainRoutine: ...

@final
class CompiledTrace(Trace):
    def __init__(self, size: int, shape: Shape, function: CompiledFunction) -> None: ...
