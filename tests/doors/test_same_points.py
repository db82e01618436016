"""All doors evaluate the same points for the same settings."""

import any_door
import pytest
from calls import QUARTIC_BOUNDS, QUARTIC_START, Recorder, noisy, peaks, quartic


def path(door, function, *arguments):
    calls = Recorder(function)
    answer = any_door.solve(door, calls, *arguments)
    return calls.path(), answer.x.tolist(), answer[1:]


@pytest.mark.parametrize("door", any_door.LOCAL[1:])
@pytest.mark.parametrize("level", [0, 1e-3])
def test_local_doors(door, level):
    options = ["DFO Noisy Problem = YES", "DFO Random Seed = 5"] if level else []
    arguments = *QUARTIC_BOUNDS, QUARTIC_START, options
    expected = path("e04jef", noisy(quartic, level), *arguments)
    assert path(door, noisy(quartic, level), *arguments) == expected


@pytest.mark.parametrize("door", any_door.GLOBAL[1:])
@pytest.mark.parametrize("options", [[], ["Maximize", "Local Searches Method = Triple Search"]])
def test_global_doors(door, options):
    arguments = peaks, (-3, -3), (3, 3), None, options
    assert path(door, *arguments) == path("e05jbf", *arguments)
