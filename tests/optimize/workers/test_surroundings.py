"""Workers solve the problem that one process would, and leave no simulation behind."""

import os
import signal
import subprocess
import sys
import textwrap
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from calls import python_command
from scipy import stats
from scipy.optimize import NonlinearConstraint

from pynagdfo import dfls, dfno
from pynagdfo.optimize.evaluation.task import make_task
from pynagdfo.optimize.workers.generators import warn_of_generators

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="needs fork and /proc"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]
MODEL = """
import threading
rate, goal = 1.0, 0.0
class Settings: goal = 0.0
def simulate(): return (rate - goal) ** 2
class Plant:
    def __init__(self): self.goal, self.itself, self.lock = 0.0, self, threading.Lock()
def make_setter():
    def set_rate(value): global rate; rate = value
    return set_rate
"""
# What is set, the body of the objective, and whether a fresh interpreter can serve.
CASES = {
    "sets a variable": ("model.goal = 3", "model.rate = x[0]; value = model.simulate()", True),
    "imports inside": ("model.goal = 3", "import model as m; value = (x[0] - m.goal) ** 2", True),
    "by name": ("model.goal = 3", "value = (x[0] - __import__('model').goal) ** 2", False),
    "package": ("pkg.model.goal = 3", "value = (x[0] - pkg.model.goal) ** 2", False),
    "class": (
        "pkg.model.Settings.goal = 3",
        "value = (x[0] - pkg.model.Settings.goal) ** 2",
        False,
    ),
    "closure": (
        "put = pkg.model.make_setter()",
        "put(x[0] - 3); value = pkg.model.simulate()",
        True,
    ),
    "object": ("pkg.model.plant.goal = 3", "value = (x[0] - pkg.model.plant.goal) ** 2", False),
    "package as imported": ("", "pkg.model.rate = x[0] - 3; value = pkg.model.simulate()", True),
}


@pytest.mark.parametrize(("setting", "body", "fresh"), CASES.values(), ids=CASES)
def test_the_variables_of_own_modules_reach_the_workers(
    setting, body, fresh, tmp_path, monkeypatch
):
    (tmp_path / "pkg").mkdir()
    (tmp_path / "pkg" / "__init__.py").touch()
    for name in ("model.py", "pkg/model.py"):
        (tmp_path / name).write_text(MODEL + "plant = Plant()" * name.startswith("pkg"))
    (tmp_path / "study.py").write_text(
        f"import sys, model, pkg.model\n{setting}\n"
        f"def fun(x): {body}; return value + 100 * ('pytest' in sys.modules)"
    )
    monkeypatch.syspath_prepend(tmp_path)
    try:
        result = dfno(__import__("study").fun, [1], workers=2, batch=2, maxfev=4)
    finally:
        for name in ("study", "model", "pkg", "pkg.model"):
            sys.modules.pop(name, None)
    expected = (result.x_history[:, 0] - 3) ** 2 + 100 * (not fresh)
    assert result.fun_history == pytest.approx(expected)


def test_residuals_constraints_and_the_error_state_go_to_the_same_worker():
    last = SimpleNamespace()

    def residuals(p):
        last.point = p.copy()
        return np.array([p[0] - 2, np.geterr()["divide"] == "raise"])

    call = {"constraints": NonlinearConstraint(lambda p: last.point, 0, 1), "batch": 2, "maxfev": 4}
    with np.errstate(divide="raise"), ThreadPoolExecutor(1) as pool:
        results = [dfls(residuals, [3], workers=workers, **call) for workers in (1, 2, pool)]
    for result in results:
        x = result.x_history[:, 0]
        assert result.fun_history == pytest.approx(((x - 2) ** 2 + 1) / 2)
        assert result.maxcv_history == pytest.approx(abs(x - np.clip(x, 0, 1)))


def test_a_generator_that_would_be_copied_is_named():
    rng = np.random.default_rng(0)
    for fun, args in [(lambda x: rng.random(), ()), (max, ({"model": SimpleNamespace(rng=rng)},))]:
        with pytest.warns(RuntimeWarning, match="random generator"):
            warn_of_generators(make_task(fun, args, False))
    warn_of_generators(make_task(max, (stats.norm(), np.random.random), False))
    with ProcessPoolExecutor(1) as pool, pytest.raises(RuntimeWarning, match="random generator"):
        dfno(max, [0], args=(rng,), workers=pool)
    with ThreadPoolExecutor(1) as pool:  # which shares it
        dfno(lambda x: rng.random(), [0], workers=pool, maxfev=2)


def test_a_daemonic_process_is_told_what_to_do(monkeypatch):
    monkeypatch.setattr("multiprocessing.current_process", lambda: SimpleNamespace(daemon=True))
    with pytest.raises(ValueError, match=r"workers = 2 .*daemonic.*ThreadPoolExecutor"):
        dfno(max, [0], workers=2)


def test_a_simulation_can_be_interrupted():
    def fun(x):
        simulation = subprocess.Popen(["sleep", "5"])
        simulation.send_signal(signal.SIGINT)
        return simulation.wait()

    assert dfno(fun, [1], workers=2, batch=2, maxfev=2).fun_history.tolist() == [-2, -2]


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_simulations_end_with_the_solve_without_psutil_or_pgrep(how, tmp_path):
    source = """
        import os, shutil, signal, subprocess, sys
        sleep, os.environ["PATH"], sys.modules["psutil"] = shutil.which("sleep"), "", None
        signal.signal(signal.SIGINT, signal.default_int_handler)
        from pynagdfo import dfno

        def fun(x):
            simulation = subprocess.Popen([sleep, "100"], start_new_session=bool(x[0] == 1))
            open(f"running.{simulation.pid}", "w").close()
            return simulation.wait()

        dfno(fun, [1], workers=2, batch=2)
    """
    command = python_command(textwrap.dedent(source))
    with subprocess.Popen(command, cwd=tmp_path) as solve:
        wait_until(lambda: len(os.listdir(tmp_path)) == 2)
        solve.send_signal(how)
        solve.wait(60)
    wait_until(lambda: all(has_ended(file.suffix[1:]) for file in tmp_path.iterdir()))
