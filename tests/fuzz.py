"""Fuzz one of our parsers with atheris: python tests/fuzz.py TARGET [libFuzzer's options].

Each target must give a result or its documented refusal, and a refusal must change nothing.
The test suite runs the same targets on a few inputs.
"""

import contextlib
import io
import sys
import tempfile
from pathlib import Path

import numpy as np
from calls import DATA, bowl, new_comm

import pynagdfo as nag
from pynagdfo._nag.e05 import comm as comm_layout

FRESH_COMM = new_comm(2)


def _with_both(set_global, set_local):
    comm, (handle, _) = FRESH_COMM.copy(), nag.e04raf(None, 2, 0)
    before = comm.copy(), dict(handle.chosen)
    with contextlib.redirect_stdout(io.StringIO()):
        ifail = set_global(comm)
    assert ifail == 0 or (ifail in (2, 3, 5) and np.array_equal(comm, before[0]))
    assert ifail != 0 or nag.e05jhf("List", comm, 100, 1)[1] == 0
    ifail = set_local(handle)
    assert ifail == 0 or (ifail in (6, 7, 8, 11, 12, 13, 15, 16, 17) and handle.chosen == before[1])
    if ifail == 0:  # whatever was accepted can be listed and read back
        listing = io.StringIO()
        nag.e04ryf(handle, listing, "Options", 0)
        nag.e04zpf(handle, io.StringIO(listing.getvalue()), 0)


def option_string(data):
    line = data.decode(errors="surrogateescape")
    _with_both(lambda comm: nag.e05jdf(line, comm, 100, 1), lambda h: nag.e04zmf(h, line, 1))


def option_file(data):
    _with_both(
        lambda comm: nag.e05jcf(io.BytesIO(data), comm, 100, 1),
        lambda handle: nag.e04zpf(handle, io.BytesIO(data), 1),
    )


def comm(data):
    places = np.frombuffer(data[:800].ljust(800, b"\0")).copy()
    places[2] = comm_layout._checksum(places)  # or the fuzzer would never get past it
    assert nag.e05jkf("Static Limit", 0, places, 100, 1)[1] in (0, 1)
    with contextlib.redirect_stdout(io.StringIO()):
        assert nag.e05jdf("Static Limit = 3", places, 100, 1) in (0, 1)


def history(data):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "history.csv")
        path.write_bytes(data)
        try:
            result = nag.mcs(bowl, [(-3, 3)] * 2, maxfev=8, history=path)
        except ValueError as error:
            assert "history.csv" in str(error) and path.read_bytes() == data
            return
        recorded = nag.read_history(path)
    assert len(recorded.fun) >= result.nfev
    assert recorded.fun.tolist() == [bowl(x) for x in recorded.x]


def history_of_vectors(data):
    def fun(x):
        return x[0] + x[1], x[0] * x[0] + x[1] * x[1], x[0]

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "history.csv")
        path.write_bytes(data)
        try:
            limits = [(None, 9), (-1, None)]
            result = nag.mcs(fun, [(-3, 3)] * 2, response_bounds=limits, maxfev=8, history=path)
        except ValueError as error:
            assert "history.csv" in str(error) and path.read_bytes() == data
            return
        recorded = nag.read_history(path)
    assert len(recorded.fun) >= result.nfev
    for x, outputs in zip(recorded.x, recorded.outputs, strict=True):
        assert tuple(outputs) == fun(x) or (np.isnan(outputs).all() and not x.any())


SEEDS = {
    option_string: [
        b"Static Limit 5",
        b"Maximize",
        b"DFO Noise Level = 1.5D-3 * x",
        b"Task=default",
    ],
    option_file: [(DATA / name).read_bytes() for name in ("global-1.opt", "local-1.opt")],
    comm: [np.load(DATA / "comm-1.npy").tobytes()],
    history: [(DATA / "history-1.csv").read_bytes()[:1000]],
    history_of_vectors: [(DATA / "history-2.csv").read_bytes()[:1200]],
}

if __name__ == "__main__":
    import atheris

    target = {function.__name__: function for function in SEEDS}[sys.argv.pop(1)]
    for name, module in list(sys.modules.items()):
        if name.startswith("pynagdfo") and str(module.__file__).endswith(".py"):
            for item in vars(module).values():
                for function in vars(item).values() if isinstance(item, type) else [item]:
                    if getattr(function, "__module__", None) == name and hasattr(
                        function, "__code__"
                    ):
                        atheris.instrument_func(function)
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(SEEDS[target]):
            Path(corpus, str(number)).write_bytes(seed)
        atheris.Setup([*sys.argv, corpus], target)
        atheris.Fuzz()
