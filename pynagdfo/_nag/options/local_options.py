"""The options of the handle and its solvers."""

import itertools
import math
from dataclasses import replace
from typing import Any

from pynagdfo._checks.machine import EPSILON, LARGEST
from pynagdfo._local.scaling import DEFAULT_RADII
from pynagdfo._nag.errors import outcomes
from pynagdfo._nag.options.global_options import GLOBAL_OPTIONS
from pynagdfo._nag.options.table import Faults, Option, Table, word_option

START_RADIUS = "DFO Starting Trust Region"
SLOW_RADIUS = "DFO Trust Region Slow Tol"
FINAL_RADIUS = "DFO Trust Region Tolerance"
BATCH_SIZE = "DFO Batch Size"
SMALL_RESIDUALS = "DFLS Small Residuals Tol"
INITIALIZATION = "MCS Initialization Method"


def _radius(name: str, default: float) -> Option:
    return Option(name, float, default, least=EPSILON, exclusive=True)


# The groups of the printed list, in its order.
LISTED = (
    (
        Option("Print File", int, None, least=-1),  # the default is the advisory unit
        Option("Print Level", int, 2, 0, 5),
        word_option("Print Options", "YES", "NO"),
        Option("Print Solution", str, "NO", words=("NO", "YES", "X"), synonyms={"ALL": "YES"}),
        Option("Monitoring File", int, -1, least=-1),
        Option("Monitoring Level", int, 4, 0, 5),
        Option("DFO Print Frequency", int, 1, least=0),
        Option("DFO Monitor Frequency", int, 0, least=0),
    ),
    (
        Option("Infinite Bound Size", float, 1e20, 1000.0, math.inf),
        word_option("Task", "MINIMIZE", "MAXIMIZE", "FEASIBLE POINT"),
        word_option("Stats Time", "NO", "YES", "CPU", "WALL CLOCK"),
        Option("Time Limit", float, 1e6, 0.0, math.inf, exclusive=True),
    ),
    (
        Option("DFO Max Objective Calls", int, 500, least=1),
        Option("DFO Max Soft Restarts", int, 5, least=1),
        Option("DFO Max Unsucc Soft Restarts", int, 3, least=1),
        Option("DFO Maximum Slow Steps", int, 20, least=0),
        Option("DFO Noise Level", float, 0.0, least=0.0),
        word_option("DFO Noisy Problem", "NO", "YES"),
        Option("DFO Number Initial Points", int, 0, least=0),
        Option("DFO Number Interp Points", int, 0, least=0),
        Option("DFO Number Soft Restarts Pts", int, 3, least=1),
        Option("DFO Random Seed", int, -1, least=-1),
        _radius(START_RADIUS, DEFAULT_RADII[0]),
        _radius(SLOW_RADIUS, DEFAULT_RADII[1]),
        _radius(FINAL_RADIUS, DEFAULT_RADII[2]),
        word_option("DFO Initial Interp Points", "COORDINATE", "RANDOM"),
        word_option("DFNO Detect Unbounded", "YES", "NO"),
        Option("DFNO Objective Limit", float, -math.inf, -math.inf, math.inf),
    ),
)

# Each option of e05kbf that e05jbf has too, with its name there.
MCS_TWINS = {
    "MCS Max Objective Calls": "Function Evaluations Limit",
    **{
        f"MCS {option.name}": option.name
        for option in GLOBAL_OPTIONS.options
        if option.name.startswith(("Local", "Repeatability", "Splits", "Static", "Target"))
    },
}


def _twin(name: str, **changes: Any) -> Option:
    return replace(GLOBAL_OPTIONS.find(MCS_TWINS[name]), name=name, **changes)


# The list that e05kbf prints. A limit of 0 stands for the default at the problem's size.
MCS_LISTED = (
    tuple(option for option in LISTED[0] if not option.name.startswith("DFO")),
    tuple(option for option in LISTED[1] if option.name != "Time Limit"),
    (
        word_option(INITIALIZATION, "SIMPLE BOUNDS", "SIMPLE OFF-BOUNDS", "LINESEARCH", "RANDOM"),
        _twin("MCS Local Searches"),
        _twin("MCS Local Searches Limit"),
        _twin("MCS Local Searches Tolerance"),
        _twin("MCS Max Objective Calls", default=0, least=0),
        Option("MCS Monitor Frequency", int, 0, least=0),
        _twin("MCS Repeatability"),
        _twin("MCS Splits Limit", default=0, least=0),
        _twin("MCS Static Limit", default=0, least=0),
        _twin("MCS Target Objective Error"),
        _twin("MCS Target Objective Safeguard"),
        _twin("MCS Target Objective Value", default=-LARGEST, least=-math.inf),
        Option("MCS Print Frequency", int, 1, least=0),
    ),
)

# NAG has neither, so they are listed only once they are set.
_OUR_OWN = (Option(BATCH_SIZE, int, 1, least=1), _twin("MCS Local Searches Method"))

_FOR_SQUARES = (
    word_option("DFO Version", "LATEST", "26"),  # without effect
    Option(SMALL_RESIDUALS, float, EPSILON**0.75, least=EPSILON**2, exclusive=True),
)
# The list that e04fff and e04fgf print.
SQUARES_LISTED = (
    LISTED[0],
    tuple(option for option in LISTED[1] if option.name != "Task"),
    (
        *sorted((x for x in LISTED[2] if x.name.startswith("DFO")), key=lambda x: x.name.lower()),
        *_FOR_SQUARES,
    ),
)


def _with_old_prefix(option: Option) -> Option:
    if option.name.startswith("DFO "):
        return replace(option, old_names=("DFLS" + option.name.removeprefix("DFO"),))
    return option


LOCAL_OPTIONS = Table(
    map(_with_old_prefix, itertools.chain(*LISTED, MCS_LISTED[-1], _OUR_OWN, _FOR_SQUARES)),
    Faults(
        unknown=outcomes.UNKNOWN_OPTION,
        no_equals_sign=outcomes.NO_EQUALS_SIGN,
        not_a_number=outcomes.NOT_A_NUMBER,
        out_of_range={
            int: outcomes.INTEGER_RANGE,
            float: outcomes.REAL_RANGE,
            str: outcomes.BAD_WORD,
        },
        unreadable=outcomes.UNREADABLE_FILE,
        no_begin=outcomes.NO_BEGIN,
        no_end=outcomes.NO_END,
    ),
)
