"""The basket, on a function whose valleys are the cells between the odd integers."""

import numpy as np
import pytest

from pynagdfo._global.testing import screen


@pytest.fixture
def waves(problem):
    return problem(lambda x: -np.cos(np.pi * x).sum(), [-5, -5], [5, 5])


def test_each_valley_keeps_its_best_point(waves):
    entries, _ = screen(waves, [[0.2, 0], [2, 0.1], [0, 0], [2, 0.3], [0, 2]], [0, 0.5])
    assert entries.tolist() == [[0, 0], [2, 0.1], [0, 2]]


@pytest.mark.parametrize("x", [-0.9, 0.3, 0.8, 1.6, 1.9, -2.2])
def test_only_a_candidate_in_a_known_valley_is_ruled_out(waves, x):
    _, start = screen(waves, [[0, 0]], [x, 0])
    assert (start is None) == (abs(x) < 1)
