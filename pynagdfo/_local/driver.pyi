from typing import final

from pynagdfo._local.evaluations import Evaluations

@final
class Solver(Evaluations):
    def step(self) -> int: ...
    @property
    def points(self) -> int: ...
    @property
    def slow(self) -> bool: ...
