"""What an interface tells the global solver, and how a search can end."""

from enum import IntEnum, IntFlag, auto
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from pynagdfo._core.polytope import Polytope

MAX_VARIABLES = 1_000  # a local search then holds 0.6 GB
MAX_LEVEL = 1_000_000
MAX_LIST_SIZE = 10_000
BRIEF_SWEEPS = 30  # times n: a Static Limit that leaves exploration little time


class Initialization(IntEnum):
    """Where the initialization list comes from, numbered as IINIT."""

    BOUNDARY = 0
    OFF_BOUNDARY = 1
    LINE_SEARCH = 2
    GIVEN = 3
    RANDOM = 4


class Mechanism(IntFlag):
    """What the default method adds to MCS. Each can be turned off, to measure what it earns."""

    WHOLE_QUADRATIC = auto()  # the first descent, and those near a minimum, keep one
    GIVING_UP = auto()  # a local search that cannot win
    CONVERGENCE_CHECK = auto()  # of the best point, which also calls for fresh starts
    MULTISTART = auto()
    SAMPLING = auto()
    SCANNING = auto()
    EVOLUTION = auto()
    SURROGATE = auto()  # the quadratic that guides evolution
    REWARD = auto()  # a tactic's share grows with its recent gains
    DOUBT = auto()  # the default stop waits while there are signs of other minima
    OPENING = auto()  # in rounds, a descent from the initial point begins at once


class Settings(NamedTuple):
    """The interface has checked every field."""

    initialization: Initialization
    max_list_size: int  # SDLIST
    max_calls: int
    max_level: int  # Splits Limit
    static_limit: int | None  # None: the default stop, which weighs the evidence
    infinity: float  # no list value or evaluated coordinate may reach this size
    maximize: bool
    target: float | None  # in the user's sign; replaces the static rule
    target_tolerance: float  # absolute
    local_searches: bool
    classic_local_search: bool  # the documented coordinate and triple search
    local_limit: int
    local_tolerance: float
    batch: int = 1  # the points to choose for each round of evaluations
    polytope: "Polytope | None" = None  # the linear constraints
    disabled: Mechanism = Mechanism(0)

    @property
    def explores(self) -> bool:
        """Whether this is the default method, with all that it adds to MCS."""
        return self.local_searches and not self.classic_local_search

    def is_brief(self, n: int) -> bool:
        """Whether few sweeps without gain may end the search. It then keeps to NAG's order."""
        return self.target is None and (self.static_limit or 0) <= BRIEF_SWEEPS * n


class Status(IntEnum):
    RUNNING = 0
    STATIC = 1
    TARGET = 2
    EXHAUSTED = 3  # every box has reached the highest level
    BUDGET = 4
    STOPPED_IN_OBJECTIVE = 5
    STOPPED_IN_MONITOR = 6
    INFINITE_LIST = 7  # no finite initialization list could be made
    NO_FINITE_VALUE = 8
    CANNOT_SPLIT = 9  # no box can be split in floating point
    OUT_OF_MEMORY = 10
    SETTLED = 11  # the default stop
    SETTLED_AT_BUDGET = 12  # the same, but the budget has ended a search for further minima
    PLATEAU = 13  # the default stop has found the best value over most of the box
    INFEASIBLE = 14  # a stopping rule fired, and no point was feasible
    LINEAR_INFEASIBLE = 15  # the linear constraints contradict each other or the bounds
