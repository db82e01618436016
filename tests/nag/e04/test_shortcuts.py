"""The quick set-up of a handle leaves what the general one leaves."""

import itertools

import numpy as np
import pytest

import pynagdfo as nag
from pynagdfo._nag.e04 import local_solve, shortcuts
from pynagdfo._nag.options.local_options import LOCAL_OPTIONS
from pynagdfo._outcomes.codes import Refusal

EDGES = [-np.inf, -1e20, -2e3, 0.0, 2e3, 1e20, np.inf, np.nan]


@pytest.mark.parametrize("option", ["Defaults", "Infinite Bound Size = 2000"])
def test_bounds_as_arrays_and_as_lists(option):
    for low in EDGES:
        for high in EDGES:
            outcomes = []
            for form in (list, np.array, lambda values: np.repeat(values, 2)[::2]):
                handle = nag.e04rac(None, 2, None)
                nag.e04zmf(handle, option, 0)
                ifail = nag.e04rhf(handle, 2, form([-1.0, low]), form([1.0, high]), 1)
                outcomes.append((ifail, np.array(handle.bounds).tolist()))
            assert outcomes[0] == outcomes[1] == outcomes[2]


@pytest.mark.parametrize("form", [list, np.array, tuple])
@pytest.mark.parametrize(
    ("indices", "ifail"), [([1, 2], 0), ([2, 1], 7), ([0, 1], 7), ([1, 3], 7), ([1.0, 2.0], 0)]
)
def test_indices(form, indices, ifail):
    handle = nag.e04rac(None, 2, None)
    assert nag.e04rgf(handle, 2, form(indices), 1) == ifail
    assert handle.has_objective == (ifail == 0)


def passes_the_general_checks(handle, start):
    try:
        local_solve.check(handle, handle.options())
        local_solve.checked_start(start)
    except Refusal:
        return False
    return True


@pytest.mark.parametrize(
    "option",
    [
        "Defaults",
        "DFO Trust Region Tolerance = 0.1",
        "DFO Trust Region Slow Tol = 1e-9",
        "DFO Number Interp Points = 2",
        "DFO Number Initial Points = 4",
    ],
)
def test_the_quick_check_of_a_solve_agrees_with_the_general_one(option):
    widths, starts = [None, 0, 0.19, 0.2, np.inf], [1.0, np.inf, np.nan]
    for width, last, declared in itertools.product(widths, starts, [True, False]):
        handle, start = nag.e04rac(None, 3, None), np.array([0, 0, last])
        nag.e04zmf(handle, option, 0)
        if declared:
            nag.e04rgf(handle, 3, [1, 2, 3], 0)
        if width is not None:
            nag.e04rhf(handle, 3, [0, 0, 0], [1, 1, width], 0)
        quick = shortcuts.may_start(handle, handle.options(), start)
        assert quick == passes_the_general_checks(handle, start)


def test_a_string_acts_the_same_the_second_time():
    for _ in range(2):
        handle = nag.e04rac(None, 2, None)
        for line, chosen in [("Task=Maximize", {"Task": "MAXIMIZE"}), ("Task=Default", {})] * 2:
            assert (nag.e04zmf(handle, line, 1), handle.chosen) == (0, chosen)
        nag.e04rzf(handle, 0)
        assert nag.e04zmf(handle, "Task=Maximize", 1) == 1


def test_few_strings_are_remembered():
    handle = nag.e04rac(None, 2, None)
    for limit in range(1, 1000):
        nag.e04zmf(handle, f"Time Limit = {limit}", 0)
    assert handle.chosen == {"Time Limit": 999} and len(LOCAL_OPTIONS.parsed) <= 200
