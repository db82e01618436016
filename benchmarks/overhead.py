"""The time that a solver adds to each evaluation, as a ratio to a compiled peer's in this run."""

import time
from collections.abc import Callable

import numpy as np
import solvers
from problems import Function, Problem, Vector

REPEATS = 7


def valley(x: Vector) -> float:
    return float(np.sum(100 * np.square(x[1:] - np.square(x[:-1]))) + np.sum(np.square(1 - x)))


def ripples(x: Vector) -> float:
    return float(np.sum(np.square(x - 0.7) - 8 * np.cos(5.9 * x - 0.5 * x[-1])))


def cube(function: Function, size: int) -> Problem:
    upper = np.full(size, 5.0)
    return Problem(function, -1 + 0.2 * np.cos(np.arange(size)), -upper, upper, np.nan)


def added_time(solver: solvers.Solver, problem: Problem, budget: int) -> float:
    """Microseconds per evaluation outside the objective, with the set-up included."""
    clock: Callable[[], float] = time.perf_counter
    inside, calls = 0.0, 0

    def objective(x: Vector) -> float:
        nonlocal inside, calls
        inside -= clock()
        value = problem.function(x)
        calls += 1
        inside += clock()
        return value

    begun = clock()
    solver(objective, problem, budget, False)
    return 1e6 * (clock() - begun - inside) / calls


def compare(label: str, pair: tuple[solvers.Solver, ...], problem: Problem, budget: int) -> None:
    runs = [[added_time(solver, problem, budget) for solver in pair] for _ in range(REPEATS)]
    ours, peer = np.min(runs, axis=0)
    print(f"{label:48} {ours:8.2f} us {peer:8.2f} us {ours / peer:6.2f}", flush=True)


def main() -> None:
    print(f"{'':48} {'pynagdfo':>11} {'peer':>11} {'ratio':>6}")
    for size in (2, 10, 30, 100):
        label = f"local, n = {size}; NLopt BOBYQA"
        compare(label, (solvers.e04jef, solvers.bobyqa), cube(valley, size), 200 + 15 * size)
    for method in ("Quasi Newton", "Triple Search"):
        pair = solvers.e05jbf(f"Local Searches Method = {method}"), solvers.direct
        for size in (4, 10):
            for budget in (5_000, 50_000):
                label = f"{method.lower()}, n = {size}, {budget} calls; SciPy direct"
                compare(label, pair, cube(ripples, size), budget)


if __name__ == "__main__":
    main()
