"""What an interface tells the global solver, and how a search can end."""

from enum import IntEnum, IntFlag, auto
from typing import NamedTuple

MAX_VARIABLES = 1_000  # a local search keeps a few n by n matrices
MAX_LEVEL = 1_000_000
MAX_LIST_SIZE = 10_000


class Initialization(IntEnum):
    """Where the initialization list comes from, numbered as IINIT."""

    BOUNDARY = 0
    OFF_BOUNDARY = 1
    LINE_SEARCH = 2
    GIVEN = 3
    RANDOM = 4


class Mechanism(IntFlag):
    """What the default method adds to MCS. Each can be turned off, to measure what it earns."""

    SAMPLING = auto()
    SCANNING = auto()
    EVOLUTION = auto()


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
    disabled: Mechanism = Mechanism(0)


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
