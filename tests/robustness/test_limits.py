"""Sizes past the stated limits, memory that runs out, and Ctrl-C in compiled code."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from calls import Global, Local, bowl, run_python

import pynagdfo as nag
from pynagdfo._global import settings as global_limits
from pynagdfo._local import settings as local_limits

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's process controls")
no_sanitizer = pytest.mark.skipif(
    "asan" in os.environ.get("LD_PRELOAD", ""), reason="the sanitizer needs all address space"
)


def test_sizes_past_the_limits_are_refused():
    size = global_limits.MAX_VARIABLES + 1
    past = {
        f"n = {size}": {"lower": [0] * size, "upper": [1] * size},
        "sdlist = ": {"sdlist": global_limits.MAX_LIST_SIZE + 1},
        "Splits Limit = ": {"options": [f"Splits Limit = {global_limits.MAX_LEVEL + 1}"]},
    }
    for message, arguments in past.items():
        with pytest.raises(nag.NagFailure, match=f"ifail = 2.*{message}.*<= "):
            Global(**arguments, ifail=0).run()
    assert nag.e04raf(None, local_limits.MAX_VARIABLES + 1, 1) == (None, 6)
    option = f"DFO Number Interp Points = {local_limits.MAX_POINTS + 1}"
    assert Local(bowl, np.zeros(500), [option]).run().ifail == 6


def test_sizes_at_the_limits_are_accepted():
    size = global_limits.MAX_VARIABLES
    short = "Function Evaluations Limit = 50"
    assert Global(bowl, [0] * size, [1] * size, [short]).run().ifail == 5
    assert Global(options=[short, f"Splits Limit = {global_limits.MAX_LEVEL}"]).run().ifail == 5
    longest = global_limits.MAX_LIST_SIZE
    random_list = {"iinit": 4, "sdlist": longest, "list": np.zeros((2, longest))}
    assert Global(options=[short, "Repeatability = ON"], **random_list).run().ifail == 5


CAP = """
    import resource
    import numpy as np
    import pynagdfo as nag
    from calls import Global, Local

    def cap(room):
        pages = int(open("/proc/self/statm").read().split()[0])
        resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + room, -1))

    best, count = [np.inf, None], 0

    def function(x):
        global count
        count += 1
        value = float(np.cos(9 * x).sum() + x @ x)
        if value < best[0]:
            best[:] = value, x.tolist()
        return value
"""


@linux_only
@no_sanitizer
def test_the_global_solver_out_of_memory_returns_its_best_pair():
    source = """
    options = ["Function Evaluations Limit 100000000", "Static Limit 100000000", "Splits Limit 200"]
    call = Global(sum, [-3] * 6, [4] * 6, options, objfun=lambda n, x, *_: function(x))
    Global().run()
    cap(16 << 20)
    call.run()
    print(call.ifail, count > 1000, [call.obj, call.x.tolist()] == best)
    """
    assert run_python(CAP + source).split() == ["-999", "True", "True"]


@linux_only
@no_sanitizer
def test_the_local_solver_without_memory_to_start():
    source = """
    solves = [Local(function, np.ones(1500)) for _ in range(2)]
    cap(4 << 20)
    print(solves[0].run("e04jdf").ifail, solves[1].run("e04jec").fail.code.name, count)
    """
    assert run_python(CAP + source).split() == ["-999", "NE_ALLOC_FAIL", "0"]


@linux_only
@no_sanitizer
def test_a_local_solve_under_way_needs_no_more_memory():
    source = """
    solve = Local(function, np.ones(40), ["DFO Max Objective Calls = 90"]).advance(1)
    cap(4 << 20)
    print(solve.run().ifail, count, [solve.f[0], solve.best.tolist()] == best)
    """
    assert run_python(CAP + source).split() == ["21", "90", "True"]


@linux_only
@no_sanitizer
def test_the_local_solver_out_of_memory_returns_its_best_pair():
    # A batch that goes into a list needs memory for each of its numbers.
    source = """
    n, width = 1000, 500
    solve = Local(function, np.ones(n), ["DFO Max Objective Calls = 9999"], maxeval=width)
    x = [1.0] * (n * width)
    solve.call(x=x)
    solve.f[:] = [function(point) for point in np.reshape(x, (width, n))]
    cap(2 << 20)
    print(solve.call(x=x), solve.ifail, count, [solve.f[0], x[:n]] == best)
    """
    assert run_python(CAP + source).split() == ["0", "-999", "500", "True"]


OBJECTIVES = r"""
#include <math.h>

static double rugged(int n, const double *x) {
    double sum = 0;
    for (int i = 0; i < n; i++) sum += (i + 1) * x[i] * x[i] + cos(9 * x[i] + x[0]);
    return sum;
}

void for_e05jbf(int *n, double *x, double *f, int *nstate, int *calls, double *r, int *inform) {
    ++*calls;
    *f = rugged(*n, x);
}

void for_e04jdf(int *n, double *x, double *f, int *inform, int *calls, double *r, void **p) {
    ++*calls;
    *f = rugged(*n, x);
}
"""
ENDLESS = {
    "e05jbf": """
    limits = ["Function Evaluations Limit 10000000000", "Static Limit 10000000000"]
    call = Global(sum, [-3] * 40, [4] * 40, limits, objfun=library.for_e05jbf, **user)
    solve, x = call.run, call.x
    """,
    "e04jdf": """
    call = Local(sum, np.linspace(1, 9, 400), ["DFO Max Objective Calls = 10000000"])
    solve, x = lambda: call.run("e04jdf", objfun=library.for_e04jdf, monit=None, **user), call.best
    """,
}


@linux_only
@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize("routine", ENDLESS)
def test_a_compiled_objective_runs_without_the_gil_and_ctrl_c_stops_it(routine, tmp_path):
    source, library = tmp_path / "objectives.c", tmp_path / "objectives.so"
    source.write_text(OBJECTIVES)
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", library, "-lm"], check=True)
    setup = f"""
    import ctypes, os, signal, threading
    import numpy as np
    from calls import Global, Local

    signal.signal(signal.SIGINT, signal.default_int_handler)
    library = ctypes.CDLL({str(library)!r})
    user = {{"iuser": np.zeros(1, np.int32), "ruser": np.zeros(1)}}
    """
    finish = """
    def interrupt():  # this thread sees the count rise only if the solve has released the GIL
        while user["iuser"][0] < 450:
            pass
        os.kill(os.getpid(), signal.SIGINT)

    before = x.copy()
    threading.Thread(target=interrupt).start()
    try:
        solve()
    except KeyboardInterrupt:
        print("interrupted", (x != before).any())
    """
    assert run_python(setup + ENDLESS[routine] + finish).split() == ["interrupted", "True"]


@linux_only
def test_ctrl_c_gets_into_the_solvers_own_work():
    source = """
    import signal
    import numpy as np
    from calls import Local, bowl

    n = 800
    options = ["DFO Max Objective Calls = 9999", f"DFO Number Interp Points = {2 * n + 1}"]
    solve = Local(bowl, np.ones(n), options, maxeval=2 * n + 1).advance(1)
    signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)  # of processor time, so load cannot shift it
        solve.call()  # builds the first model, and calls no Python
    except KeyboardInterrupt:
        # Had the signal waited for the call to return, x would hold the next point to evaluate.
        solve.calls.assert_best(solve.best, solve.f[0])
        print("interrupted")
    """
    assert run_python(source).strip() == "interrupted"
