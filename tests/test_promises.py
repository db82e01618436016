"""What was released keeps working: stored files open, and the public names stay as they were."""

import inspect
import shutil

import numpy as np
import pytest
from calls import DATA, Global, bowl, get_option, new_comm, new_handle

import pynagdfo as nag
from pynagdfo.base import utils
from pynagdfo.library import file, glopt, info, machine, math, opt, time


def test_a_comm_of_layout_1():
    comm = np.load(DATA / "comm-1.npy")
    stored = {
        nag.e05jkf: {
            "Function Evaluations Limit": 321,
            "Local Searches Limit": 7,
            "Splits Limit": 17,
            "Static Limit": 4,
        },
        nag.e05jlf: {
            "Infinite Bound Size": 1e100,
            "Local Searches Tolerance": 1e-9,
            "Target Objective Error": 0.01,
            "Target Objective Safeguard": 0.001,
            "Target Objective Value": 8.1,
        },
        nag.e05jjf: {
            "Local Searches": "OFF",
            "Local Searches Method": "TRIPLE SEARCH",
            "Maximize": "ON",
            "Nolist": "ON",
            "Repeatability": "ON",
        },
    }
    for getter, values in stored.items():
        for name, value in values.items():
            assert getter(name, None, comm, 100, 0)[0] == value
            assert nag.e05jhf(name, comm, 100, 0)[0] == 1
    drawn = Global(comm=comm, iinit=4).run().list
    assert np.array_equal(drawn, Global(options=["Repeatability ON"], iinit=4).run().list)


def test_options_files():
    comm, handle = new_comm(2), new_handle(2)
    nag.e05jcf(DATA / "global-1.opt", comm, 100, 0)
    lines = "Static Limit 4", "Local Searches Tolerance 1e-9", "Local Searches Method Triple Search"
    assert np.array_equal(comm, new_comm(2, *lines, "Maximize"))
    nag.e04zpf(handle, DATA / "local-1.opt", 0)
    names = "DFO Noise Level", "Print Solution", "Stats Time", "DFO Max Objective Calls"
    assert [get_option(handle, name) for name in names] == [0.1234567891, "YES", "WALL CLOCK", 77]


def test_a_history_file_of_format_1(tmp_path):
    path = shutil.copy(DATA / "history-1.csv", tmp_path)
    recorded = nag.read_history(path)
    assert recorded.fun.tolist() == [bowl(x) for x in recorded.x] and len(recorded.fun) == 12
    result = nag.mcs(bowl, [(-3, 3)] * 2, maxfev=5, history=path)
    assert (result.replayed, result.fun) == (5, recorded.fun.min())


def describe(item):
    """The names, kinds and defaults of a function's arguments; the ancestors of a class."""
    if inspect.isclass(item):
        return "class " + " ".join(
            [*getattr(item, "_fields", ()), *(k.__name__ for k in item.__bases__)]
        )
    if not callable(item):
        return repr(item)
    parameters = inspect.signature(item).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))


def public_names():
    modules = {nag: nag.__all__, utils: utils.__all__}
    for module in (glopt, opt, file, info, machine, math, time):
        homes = module.__name__, "pynagdfo.library._older", "pynagdfo.library._sqp"
        own = vars(module).items()
        modules[module] = [n for n, v in own if getattr(v, "__module__", "") in homes]
    modules[utils.FileObjManager] = [*dir(utils.FileObjManager), "init"]
    for owner, names in modules.items():
        for name in sorted(names):
            if not name.startswith("_"):
                item = getattr(owner, "__init__" if name == "init" else name)
                yield f"{owner.__name__}.{name}", item


def test_public_names_and_signatures():
    # A line may be added to the file, or gain an optional argument at its end. None may go.
    lines = [f"{name} {describe(item)}" for name, item in public_names()]
    assert lines == (DATA / "public-names.txt").read_text().splitlines()


@pytest.mark.parametrize("name", [name for name in nag.__all__ if callable(getattr(nag, name))])
def test_every_public_routine_has_a_docstring(name):
    assert len(inspect.getdoc(getattr(nag, name))) > 20
