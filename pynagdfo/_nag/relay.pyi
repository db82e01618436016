from collections.abc import Callable
from typing import Any, final

from typing_extensions import disjoint_base

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.native import Routine
from pynagdfo._core.objective import Objective
from pynagdfo._nag.forms import Form

@disjoint_base
class Relay:
    def __init__(
        self, name: str, form: Form, function: object, user_data: tuple[object, ...]
    ) -> None: ...
    def __call__(self, *arguments: object) -> tuple[Any, ...]: ...

@final
class NativeRelay(Relay):
    def __init__(
        self, name: str, form: Form, routine: Routine, user_data: tuple[object, ...]
    ) -> None: ...

def bind(key: str, callback: object, *user_data: object) -> Relay: ...

@final
class Outputs(Objective):
    def __init__(
        self, size: int, width: int, function: Callable[[Floats], Floats | float | bool | None]
    ) -> None: ...
