from typing import final

from pynagdfo._dfno.ledger import Ledger

@final
class Solver(Ledger):
    def step(self) -> int: ...
    @property
    def points(self) -> int: ...
    @property
    def slow(self) -> bool: ...
