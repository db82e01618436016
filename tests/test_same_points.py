"""All interfaces evaluate the same points for the same settings."""

import any_interface
import pytest
from calls import QUARTIC_BOUNDS, QUARTIC_START, Recorder, noisy, peaks, quartic


def path(interface, function, *arguments):
    calls = Recorder(function)
    answer = any_interface.solve(interface, calls, *arguments)
    return calls.path(), answer.x.tolist(), answer[1:]


@pytest.mark.parametrize("interface", any_interface.LOCAL[1:])
@pytest.mark.parametrize("level", [0, 1e-3])
def test_local_interfaces(interface, level):
    options = ["DFO Noisy Problem = YES", "DFO Random Seed = 5"] if level else []
    arguments = *QUARTIC_BOUNDS, QUARTIC_START, options
    expected = path("e04jef", noisy(quartic, level), *arguments)
    assert path(interface, noisy(quartic, level), *arguments) == expected


@pytest.mark.parametrize("interface", any_interface.GLOBAL[1:])
@pytest.mark.parametrize("options", [[], ["Maximize", "Local Searches Method = Triple Search"]])
def test_global_interfaces(interface, options):
    arguments = peaks, (-3, -3), (3, 3), None, options
    assert path(interface, *arguments) == path("e05jbf", *arguments)
