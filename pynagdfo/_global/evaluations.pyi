from typing import final

from numpy.typing import ArrayLike

from pynagdfo._core.merit import Merit
from pynagdfo._core.objective import Objective
from pynagdfo._core.problem import Problem
from pynagdfo._global.settings import Settings

class SearchEnded(Exception): ...

@final
class Evaluations(Problem):
    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        settings: Settings,
        objective: Objective,
        rule: Merit | None = None,
    ) -> None: ...
    def recall(self, points: ArrayLike, outputs: ArrayLike) -> None: ...
    def unknown(self, points: list[int]) -> list[int]: ...
    def settle(self, points: list[int]) -> None: ...
