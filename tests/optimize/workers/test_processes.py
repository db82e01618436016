"""`workers=N`: what reaches the processes, and what their failures cost."""

import os
import shutil
import subprocess
import sys
import textwrap
import threading
from concurrent.futures.process import BrokenProcessPool

import numpy as np
import pytest
from calls import bowl, rosenbrock

from pynagdfo import dfno, mcs, read_history

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and process groups")


def run_script(folder, source):
    script = folder / "script.py"
    script.write_text(textwrap.dedent(source))
    command = [sys.executable, script]
    done = subprocess.run(
        command, cwd=folder, start_new_session=True, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def held_here(function):
    """The same function, but with something that cannot be sent to a fresh interpreter."""
    lock = threading.Lock()
    return lambda x: lock and function(x)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("wrap", [lambda f: f, pytest.param(held_here, marks=linux_only)])
def test_the_result_is_the_serial_one(wrap):
    result, serial = (
        dfno(wrap(rosenbrock), [-1.2, 1, 0.5], maxfev=60, batch=3, workers=count)
        for count in (2, 1)
    )
    assert np.array_equal(result.x_history, serial.x_history) and result.fun == serial.fun


def test_an_exception_keeps_its_class_and_says_where_it_arose():
    class Diverged(Exception):
        pass

    def model(x, limit):
        if x[0, 0] < limit:
            raise Diverged(7)
        return x[0] ** 2

    with pytest.raises(Diverged, match="7") as caught:
        mcs(model, [(-1, 1)], (-0.5,), workers=2, vectorized=True)
    assert "in model" in str(caught.value.__cause__) and caught.value.partial_result.fun == 0


def test_without_fork_what_cannot_be_sent_is_refused(monkeypatch):
    monkeypatch.setattr("pynagdfo.optimize.workers.processes.FALLBACK", "spawn")
    with pytest.raises(ValueError, match=r"workers = 2 .*picklable"):
        dfno(held_here(bowl), [1, 1], workers=2)


@linux_only
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_worker_that_dies_costs_only_its_own_evaluation(tmp_path):
    def fun(x):
        if x[0] == 3 or (x[0] == -3 and not (tmp_path / "died").exists()):
            if x[0] == -3:
                (tmp_path / "died").touch()
            os._exit(9)
        return bowl(x)

    with pytest.warns(RuntimeWarning, match=r"died at x = \[3.0\].*exit code 9"):
        result = mcs(held_here(fun), [(-3, 3)], workers=2, history=tmp_path / "h.csv")
    expected = mcs(lambda x: np.nan if x[0] == 3 else bowl(x), [(-3, 3)])
    np.testing.assert_array_equal(result.fun_history, expected.fun_history)
    assert len(read_history(tmp_path / "h.csv").x) == result.nfev - 1
    with pytest.warns(RuntimeWarning), pytest.raises(BrokenProcessPool):
        mcs(held_here(lambda x: os._exit(9)), [(-3, 3)], workers=2)


@linux_only
@pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")
def test_a_script_without_a_guard_that_has_used_openmp_and_set_up_a_module(tmp_path):
    (tmp_path / "f.c").write_text(
        "double centre;\n"
        "double total(const double *x, int n) { double s = 0;\n"
        "#pragma omp parallel for reduction(+:s) num_threads(2)\n"
        "for (int i = 0; i < n; i++) s += (x[i] - centre) * (x[i] - centre);\n"
        "return s; }\n"
    )
    subprocess.run(
        ["gcc", "-fopenmp", "-shared", "-fPIC", "f.c", "-o", "f.so"], cwd=tmp_path, check=True
    )
    (tmp_path / "model.py").write_text(
        "import functools\n"
        "CENTRE = 0\n"
        "def fun(x): return (x[0] - CENTRE) ** 2\n"
        "@functools.cache\n"
        "def centre(): return CENTRE\n"
        "def cached(x): return (x[0] - centre()) ** 2\n"
    )
    source = """
        import ctypes
        import numpy as np
        import model
        from pynagdfo import dfno

        library = ctypes.CDLL("./f.so")
        library.total.restype = ctypes.c_double
        ctypes.c_double.in_dll(library, "centre").value = 2
        model.CENTRE = 3

        def fun(x):
            return library.total(ctypes.c_void_p(x.ctypes.data), len(x))

        fun(np.zeros(2))
        for function in (fun, model.fun, model.cached):
            print(dfno(function, [1], workers=2).x.round(4))
    """
    assert run_script(tmp_path, source).split() == ["[2.]", "[3.]", "[3.]"]


@linux_only
def test_after_ctrl_c_running_evaluations_are_kept_and_no_other_starts(tmp_path):
    source = """
        import os, pathlib, signal, threading, time
        from pynagdfo import dfno

        def wait_for(pattern, count):
            while len(list(pathlib.Path().glob(pattern))) < count:
                time.sleep(0.02)

        def fun(x):
            pathlib.Path(f"started-{os.getpid()}-{time.time_ns()}").touch()
            wait_for("pressed", 1)
            return float(x @ x)

        def press_ctrl_c():  # a terminal signals the whole group, which is this script's own
            wait_for("started-*", 2)
            time.sleep(0.2)
            os.killpg(os.getpid(), signal.SIGINT)

        def interrupt(*_):
            pathlib.Path("pressed").touch()
            raise KeyboardInterrupt

        signal.signal(signal.SIGINT, interrupt)
        threading.Thread(target=press_ctrl_c, daemon=True).start()
        try:
            dfno(fun, [1] * 6, workers=2, history="h.csv")
        except KeyboardInterrupt as error:
            print(error.partial_result.fun)
    """
    assert run_script(tmp_path, source).strip() == "6.0"
    assert len(list(tmp_path.glob("started-*"))) == len(read_history(tmp_path / "h.csv").x) == 2
