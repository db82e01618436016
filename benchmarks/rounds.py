"""Count the rounds of simultaneous evaluations that a solve needs, for several sizes of batch.

With slow evaluations and enough workers, rounds are what a user waits for. A speed-up is the
geometric mean, over the problems that both solve, of pynagdfo's calls one by one over the rounds.
"""

import argparse
import contextlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import harness
import numpy as np
import solvers
import trials
from problems import Function, Problem, Vector
from scipy.optimize import minimize
from solvers import Finished
from suites import OURS, SUITES, Suite

ACCURACY = {"local": 1e-5, "wide": 1e-5, "noisy": 1e-2, "bbob": 1e-2, "gkls": 1e-2}
PEER = "parallel L-BFGS-B"
# A solve gets as many rounds as its suite allows calls. Large batches would then spend most of
# this script's time on problems that nobody solves, so the calls have a limit too.
MOST_BUDGETS = 16


@dataclass
class Cluster:
    """A map for `workers` that counts rounds, and ends the solve at the level or the limit."""

    size: int
    limit: int
    level: float
    noisy: bool
    rounds: int = 0
    needed: float = trials.NEVER

    @property
    def budget(self) -> int:
        return self.limit * min(self.size, MOST_BUDGETS)

    def __call__(self, function: Function, points: Iterable[Vector]) -> list[float]:
        waiting, values = list(points), []
        for first in range(0, len(waiting), self.size):
            if self.rounds == self.limit:
                raise Finished
            self.rounds += 1
            for x in waiting[first : first + self.size]:
                values.append(function(x))
                if not self.noisy:
                    self.judge(values[-1])
        return values

    def judge(self, value: float) -> None:
        if value <= self.level:
            self.needed = self.rounds
            raise Finished


def ours(suite: Suite, problem: Problem, cluster: Cluster) -> None:
    keywords = {"workers": cluster} | ({"batch": cluster.size} if cluster.size > 1 else {})

    def judge(xk: Vector) -> None:
        """With noise, a good point is of no use until the solver takes it for its best."""
        cluster.judge(problem.function(xk))

    if suite.noisy:
        function = trials.with_noise(problem)
        judge(solvers.dfno(function, problem, cluster.budget, True, callback=judge, **keywords))
    else:
        solver = solvers.dfno if suite.local else solvers.mcs
        solver(problem.function, problem, cluster.budget, **keywords)


def differences(suite: Suite, problem: Problem, cluster: Cluster) -> None:
    """L-BFGS-B, with a point and its n forward differences evaluated together."""

    def value_and_gradient(x: Vector) -> tuple[float, Vector]:
        forward = np.sqrt(np.finfo(float).eps) * np.abs(x).clip(min=1)
        step = np.where(x + forward <= problem.upper, forward, -forward)
        values = np.array(cluster(problem.function, x + np.eye(len(x) + 1, len(x), -1) * step))
        return values[0], (values[1:] - values[0]) / step

    keywords = {"method": "L-BFGS-B", "bounds": problem.bounds, "jac": True, "tol": 0}
    minimize(value_and_gradient, problem.start, **keywords)


SOLVERS: dict[str, Callable[[Suite, Problem, Cluster], None]] = {OURS: ours, PEER: differences}


def count(cases: list[tuple[str, int]], seeds: list[int], name: str, problem: Problem) -> Vector:
    """The rounds that reach the suite's accuracy, by seed and by (solver, size of batch)."""
    suite, problem = SUITES[name], problem.remembering()
    level = float(suite.levels(problem, ACCURACY[name]))
    limit = suite.budgets[-1] * (problem.size + suite.extra)

    def needed(label: str, size: int, seed: int) -> float:
        cluster = Cluster(size, limit, level, suite.noisy)
        with contextlib.suppress(Finished):
            SOLVERS[label](suite, problem.perturbed(seed, suite.local), cluster)
        return cluster.needed

    return np.array([[needed(*case, seed) for case in cases] for seed in seeds])


def cell(serial: Vector, rounds: Vector, repeats: int) -> str:
    both = np.isfinite(serial) & np.isfinite(rounds)
    speed_up = np.exp(np.log(serial[both] / rounds[both]).mean()) if both.any() else np.nan
    return f"{speed_up:.2f} ({np.isfinite(rounds).sum() / repeats:.3g})"


def measure(name: str, sizes: list[int], arguments: argparse.Namespace) -> list[list[str]]:
    """The suite's rows of the table."""
    suite, keys = SUITES[name], harness.chosen(name, arguments)
    labels = [OURS] if arguments.ours or suite.noisy or not suite.local else [OURS, PEER]
    task = partial(count, [(label, size) for label in labels for size in sizes], arguments.seeds)
    tables = []
    for key, table in harness.each_problem(task, name, keys, arguments.jobs):
        tables.append(table)
        if arguments.each:
            for line in table:
                print(f"{key:14}", *(f"{rounds:5.0f}" for rounds in line), flush=True)
    rounds = np.vstack(tables).T.reshape(len(labels), len(sizes), -1)
    summary = partial(cell, rounds[0, 0], repeats=len(arguments.seeds))
    return [
        [f"`{name}`, {len(keys)} problems", label, *map(summary, by_size)]
        for label, by_size in zip(labels, rounds, strict=True)
    ]


def main() -> None:
    parser = harness.parser(__doc__, ACCURACY, repeats=True)
    parser.add_argument("--ours", action="store_true", help="leave out L-BFGS-B")
    parser.add_argument("--batches", type=int, nargs="+", default=[2, 4, 8, 32, 128])
    arguments = parser.parse_args()
    sizes = sorted({1, *arguments.batches})
    rows = [row for name in arguments.suites for row in measure(name, sizes, arguments)]
    print("The speed-up, and in brackets the number of problems solved\n")
    harness.print_table(["Suite", "Solver", *(f"`batch={size}`" for size in sizes)], rows)


if __name__ == "__main__":
    main()
