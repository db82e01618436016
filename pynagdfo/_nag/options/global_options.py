"""The options of E05JBF."""

from pynagdfo._checks.machine import DIGITS, EPSILON, LARGEST
from pynagdfo._nag.errors import outcomes
from pynagdfo._nag.options.table import Faults, Option, Table, word_option

# The position of an option is its place in a saved COMM: add new ones at the end.
GLOBAL_OPTIONS = Table(
    [
        Option("Function Evaluations Limit", int, lambda n: 100 * n**2, least=1),
        Option("Infinite Bound Size", float, LARGEST**0.25, LARGEST**0.25, LARGEST**0.5),
        word_option("Local Searches", "ON", "OFF"),
        Option("Local Searches Limit", int, 50, least=1),
        Option("Local Searches Tolerance", float, 2 * EPSILON, least=2 * EPSILON),
        Option("Direction", str, "MINIMIZE", words=("MINIMIZE", "MAXIMIZE"), bare=True),
        Option("Echo", str, "NOLIST", words=("NOLIST", "LIST"), bare=True),
        word_option("Repeatability", "OFF", "ON"),
        # Its range depends on the number of free variables, so the solver checks it.
        Option("Splits Limit", int, lambda n: DIGITS * (n + 2) // 3),
        Option("Static Limit", int, lambda n: 3 * n, least=1),
        Option("Target Objective Error", float, EPSILON**0.25, least=2 * EPSILON),
        Option("Target Objective Safeguard", float, EPSILON**0.5, least=2 * EPSILON),
        Option("Target Objective Value", float, None),
        Option(
            "Local Searches Method",
            str,
            "QUASI NEWTON",
            words=("QUASI NEWTON", "TRIPLE SEARCH"),
            synonyms={"QUASI-NEWTON": "QUASI NEWTON"},
        ),
    ],
    Faults(
        unknown=outcomes.MCS_BAD_OPTION,
        no_equals_sign=None,
        not_a_number=outcomes.MCS_NOT_A_NUMBER,
        out_of_range=dict.fromkeys((int, float, str), outcomes.MCS_BAD_VALUE),
        unreadable=outcomes.MCS_BAD_FILE,
        no_begin=outcomes.MCS_BAD_FILE,
        no_end=outcomes.MCS_BAD_FILE,
    ),
)
