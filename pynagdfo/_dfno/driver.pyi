from collections.abc import Iterable
from typing import final

from numpy.typing import ArrayLike

from pynagdfo._dfno.ledger import Ledger

@final
class Solver(Ledger):
    def step(self) -> int: ...
    def restart(
        self,
        start: ArrayLike,
        value: float,
        start_radius: float,
        final_radius: float,
        offers: Iterable[tuple[ArrayLike, float]] = (),
    ) -> None: ...
    @property
    def points(self) -> int: ...
    @property
    def slow(self) -> bool: ...
