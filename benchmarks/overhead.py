"""The time that a solver adds to each evaluation, through each interface and beside a peer."""

import argparse
import time
from collections.abc import Callable

import harness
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


def compare(
    name: str,
    ours: list[solvers.Solver],
    peer: solvers.Solver | None,
    problem: Problem,
    budget: int,
) -> list[str]:
    """The solvers take turns, so that a change in the machine's load reaches them all."""
    team = ours if peer is None else [*ours, peer]
    runs = [[added_time(solver, problem, budget) for solver in team] for _ in range(REPEATS)]
    least = np.min(runs, axis=0)
    if peer is None:
        return [name, *(f"{own:.2f}" for own in least)]
    return [name, *(f"{own:.2f} ({own / least[-1]:.2f})" for own in least[:-1]), f"{least[-1]:.2f}"]


def local(peers: bool) -> None:
    ours, peer = [solvers.e04jef, solvers.dfno], solvers.bobyqa if peers else None
    sizes = 2, 10, 30, 100
    rows = [compare(f"n = {n}", ours, peer, cube(valley, n), 200 + 15 * n) for n in sizes]
    harness.print_table(["Local solver", "`e04jef`", "`dfno`", *["NLopt BOBYQA"] * peers], rows)


def global_(peers: bool) -> None:
    ours = [solvers.e05jbf(), solvers.mcs, solvers.e05jbf("Local Searches Method = Triple Search")]
    peer = solvers.GLOBAL["NLopt MLSL+BOBYQA"] if peers else None
    rows = [
        compare(f"n = {n}, {budget:,} calls", ours, peer, cube(ripples, n), budget)
        for n in (4, 10)
        for budget in (5_000, 50_000)
    ]
    header = ["Global solver", "`e05jbf`", "`mcs`", "`e05jbf`, `Triple Search`"]
    harness.print_table([*header, *["NLopt MLSL+BOBYQA"] * peers], rows)


def main() -> None:
    # One process only: a second one would disturb the timings.
    tables = {"local": local, "global": global_}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solver", nargs="?", choices=tables, help="the default is both")
    parser.add_argument("--ours", action="store_true", help="run no peers")
    arguments = parser.parse_args()
    print("Microseconds added to an evaluation, and in brackets the ratio to the peer's\n")
    for name in [arguments.solver] if arguments.solver else tables:
        tables[name](not arguments.ours)


if __name__ == "__main__":
    main()
