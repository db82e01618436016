"""How time per evaluation and memory grow, and what threads do to them."""

import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import solvers
from numba import carray, cfunc, types
from overhead import added_time, cube, ripples, valley
from threadpoolctl import threadpool_limits

INTEGER, REAL = types.CPointer(types.int32), types.CPointer(types.float64)
# Options, numbers of variables and budgets. Without local searches the cache answers most splits.
MODES = {
    "default": ((), (4, 10, 50), (10**4, 10**6)),
    "no local search": (("Local Searches OFF",), (4, 10), (10**3, 10**4)),
}


@cfunc(types.void(INTEGER, REAL, REAL, INTEGER, INTEGER, REAL, INTEGER))
def compiled(n: Any, x: Any, f: Any, nstate: Any, iuser: Any, ruser: Any, inform: Any) -> None:
    """A rugged function that costs a few nanoseconds for each variable."""
    point, total = carray(x, n[0]), 0.0
    for value in point:
        wave = 0.94 * value - 0.08 * point[-1]
        total += (value - 0.7) ** 2 + 64 * (wave - np.floor(wave) - 0.5) ** 2
    f[0] = total


@cfunc(types.void(*(INTEGER if kind == "i" else REAL for kind in "iiriiriiirrriiri")))
def counting_monit(
    n: Any, ncall: Any, xbest: Any, icount: Any, ninit: Any, list: Any, numpts: Any, initpt: Any,
    nbaskt: Any, xbaskt: Any, boxl: Any, boxu: Any, nstate: Any, iuser: Any, ruser: Any,
    inform: Any,
) -> None:  # fmt: skip
    iuser[0], iuser[1] = ncall[0], icount[0]


def seconds(task: Callable[[], object], repeats: int = 3) -> float:
    def once() -> float:
        begun = time.perf_counter()
        task()
        return time.perf_counter() - begun

    return min(once() for _ in range(repeats))


def peak_bytes(task: Callable[[], object]) -> int:
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def local_growth() -> None:
    print("Local solver, n + 300 evaluations; the time is for each one after the first n")
    for size in (100, 300, 1000):
        problem, budget = cube(valley, size), size + 300
        added = added_time(solvers.e04jef, problem, budget) * budget / 300
        memory = peak_bytes(partial(solvers.e04jef, valley, problem, size + 10))
        print(f"  n = {size:4}: {1e3 * added / size**2:.1f} n^2 ns, {memory / size**2:.0f} n^2 B")


def search(size: int, budget: int, *options: str, **keywords: object) -> None:
    solvers.call_e05jbf(compiled, cube(ripples, size), budget, *options, **keywords)


def global_growth() -> None:
    print("Global solver with a compiled objective, whose time is included")
    for mode, (options, sizes, budgets) in MODES.items():
        for size in sizes:
            for budget in budgets:
                counts, task = np.zeros(2, np.int32), partial(search, size, budget, *options)
                memory = peak_bytes(partial(task, monit=counting_monit, iuser=counts))
                calls, boxes = counts.tolist()
                print(
                    f"  {mode:16} n = {size:2} {calls:8} calls {boxes:9} boxes:"
                    f"{1e6 * seconds(task, 2 if budget == 10**6 else 9) / calls:7.2f} us a call,"
                    f"{memory / 1e6:7.1f} MB",
                    flush=True,
                )


def threads() -> None:
    print("Time with default BLAS threading over time on one thread")
    cases = [(solvers.e04jef, cube(valley, n), 300 + n) for n in (2, 10, 30, 100, 300)]
    cases += [(solvers.e05jbf(), cube(ripples, n), 10_000) for n in (4, 10, 50)]
    for solver, problem, budget in cases:
        times = []
        for limit in (None, 1) * 5:
            with threadpool_limits(limit):
                times.append(added_time(solver, problem, budget))
        kind = "local " if solver is solvers.e04jef else "global"
        print(f"  {kind} n = {problem.size:3}: {min(times[::2]) / min(times[1::2]):.2f}")
    task = partial(search, 4, 300_000)
    with ThreadPoolExecutor(2) as pool:
        together = seconds(lambda: list(pool.map(lambda _: task(), range(2))), 7)
    print(
        f"Two compiled searches on two threads: {2 * seconds(task, 7) / together:.2f} times as fast"
    )


if __name__ == "__main__":
    local_growth()
    global_growth()
    threads()
