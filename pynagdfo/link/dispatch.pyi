from typing import final

from pynagdfo.link.arguments import OUT as OUT
from pynagdfo.link.arguments import Routine
from pynagdfo.link.routines import DIGEST as DIGEST
from pynagdfo.link.routines import ROUTINES as ROUTINES

@final
class Slot:
    def __init__(self, routine: Routine, position: int) -> None: ...

@final
class Plan:
    def __init__(self, routine: Routine) -> None: ...

@final
class Program:
    def caller(self) -> int: ...
    def message_unit(self, advisory: bool, default: int) -> int: ...
    def transfer(
        self, operation: int, unit: int, text: bytes = b"", mode: int = 0
    ) -> tuple[int, bytes]: ...

def connect(services: int, digest: int) -> int: ...
