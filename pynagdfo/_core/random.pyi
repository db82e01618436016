from typing import Self, final

@final
class Generator:
    state: tuple[int, ...]
    def __new__(cls, seed: int = 0) -> Self: ...
    def random(self) -> float: ...
