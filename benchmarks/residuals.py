"""Score dfls beside MINPACK, SciPy's least_squares and DFO-LS. `time` compares whole fits."""

import argparse
import contextlib
import json
import re
import time
import timeit
import warnings
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import residual_problems as problems
from harness import print_table
from problems import Vector
from residual_problems import Squares
from residual_solvers import SOLVERS, Answer, errors_from
from scipy.optimize import least_squares
from solvers import Finished
from suites import OURS

import pynagdfo


class Suite(NamedTuple):
    catalogue: Callable[[], problems.Catalogue]
    accuracies: tuple[float, ...]  # in statistical units for a fit, else in shares of the first gap
    budgets: tuple[int, ...]  # times n + 1


class Trial(NamedTuple):
    costs: list[float]  # the evaluations that reach each accuracy, over n + 1
    calls: float  # until the solver stopped, over n + 1
    false: bool  # a success, although a point nearby is better by more than a unit
    wrong: bool  # a solved fit with a standard error that is missing or off by more than 10%


_UNITS, _SHARES, _BUDGETS = (100, 1, 0.01), (1e-1, 1e-3, 1e-5, 1e-7), (3, 5, 10, 25, 100)
SUITES = {
    "curves": Suite(problems.curves, _UNITS, _BUDGETS),
    "simulators": Suite(problems.simulators, _UNITS, _BUDGETS),
    "classic": Suite(problems.classic, _SHARES, _BUDGETS),
    "large": Suite(problems.large, _SHARES, (2, 3, 5, 10)),
    "jitter": Suite(problems.jitter, (1e-1, 1e-2, 1e-3, 1e-4), (100,)),
}
TIMED = (1, 100), (10, 400), (30, 2_000), (1, 100_000)  # the lines and channels of a spectrum
NEIGHBOURHOOD = 0.05


def _improvable(problem: Squares, x: Vector) -> bool:
    level = problem.value(x) - problem.unit
    if level <= problem.minimum or not np.isfinite(level):
        return not np.isfinite(level)
    reach = NEIGHBOURHOOD * np.maximum(np.abs(x), np.abs(problem.minimizer))
    box = np.clip([(problem.lower - x) / reach, (problem.upper - x) / reach], -1, 1)
    if not (box[0] < box[1]).all():
        return True  # the answer is far outside the bounds
    near = least_squares(
        lambda z: problem.residuals(x + z * reach) / problem.unit**0.5,
        np.clip(0 * x, *box),
        bounds=box,
    )
    return bool(2 * near.cost * problem.unit < level)


def _errors_are_wrong(problem: Squares, answer: Answer) -> bool:
    """Against central differences of the exact model at the answer."""
    x, steps = answer.x, 1e-6 * np.maximum(np.abs(answer.x), np.abs(problem.minimizer))
    changes = [problem.residuals(x + step) - problem.residuals(x - step) for step in np.diag(steps)]
    right = errors_from(np.transpose(changes) / (2 * steps))
    return answer.errors is None or not np.allclose(answer.errors, right, rtol=0.1, atol=0)


def run(name: str, label: str, problem: Squares) -> Trial:
    """A point counts once the solver has seen it as its best. With noise only the answer does."""
    suite, size, rng = SUITES[name], len(problem.start) + 1, np.random.default_rng(1)
    values, least, budget, answer = [], np.inf, suite.budgets[-1] * size, None

    def function(x: Vector) -> Vector:
        nonlocal least
        if len(values) == budget:
            raise Finished
        seen = problem.spoiled(rng, x) if problem.spoiled else problem.residuals(x)
        best = seen @ seen <= least and (x.clip(problem.lower, problem.upper) == x).all()
        least = seen @ seen if best else least
        values.append(problem.value(x) if best else np.inf)
        return seen

    crashes = () if label == OURS else (ValueError, np.linalg.LinAlgError)  # as after a NaN
    with contextlib.suppress(Finished, *crashes):
        answer = SOLVERS[label](function, problem, budget, name == "jitter")
    final = np.inf if answer is None else problem.value(answer.x)
    unit = problem.unit or problem.value(problem.start) - problem.minimum
    levels = problem.minimum + unit * np.array(suite.accuracies)
    reached = np.array([final] if name == "jitter" else values) <= levels[:, None]
    costs = [(row.argmax() + 1) / size if row.any() else np.inf for row in reached]
    judged = problem.unit is not None and answer is not None
    false = judged and answer.success and _improvable(problem, answer.x)
    wrong = judged and final <= levels[-1] and _errors_are_wrong(problem, answer)
    return Trial(costs, len(values) / size, bool(false), bool(wrong))


def report(name: str, arguments: argparse.Namespace) -> None:
    """The peers' trials are kept for the next run."""
    suite, rows = SUITES[name], []
    loaders = {
        key: cache(load) for key, load in suite.catalogue() if re.search(arguments.match, key)
    }
    for label in filter(partial(re.search, arguments.solvers), SOLVERS):
        path = arguments.output / f"residuals {name} {label}.json"
        kept = json.loads(path.read_text()) if label != OURS and path.exists() else {}
        for key in (key for key in loaders if key not in kept):
            kept[key] = run(name, label, loaders[key]())
            path.write_text(json.dumps(kept))
        trials = [Trial(*kept[key]) for key in loaders]
        if arguments.each:
            for key, trial in zip(loaders, trials, strict=True):
                costs = "".join(f"{cost:7.1f}" for cost in (*trial.costs, trial.calls))
                print(
                    f"{key:32}{costs} {'FALSE' * trial.false:5} {'WRONG' * trial.wrong:5} {label}"
                )
        costs, calls, false, wrong = map(np.array, zip(*trials, strict=True))
        score = 100 * np.mean(costs[..., None] <= suite.budgets)
        claims = [str(false.sum()), str(wrong.sum())] * (suite.accuracies == _UNITS)
        rows.append([label, f"{score:.1f}", f"{np.exp(np.log(calls).mean()):.1f}", *claims])
    claims = ["False claims", "Wrong errors"] * (suite.accuracies == _UNITS)
    print_table([f"`{name}`, {len(loaders)} problems", "Score", "Calls", *claims], rows)


def report_times() -> None:
    """The least processor time of a few alternating runs."""
    rows = []
    for lines, channels in TIMED:
        problem = problems.spectrum(lines, channels)
        fits = [
            partial(s, problem.residuals, problem.start) for s in (pynagdfo.dfls, least_squares)
        ]
        if any(2 * fit().cost > problem.minimum * (1 + 0.01 / channels) for fit in fits):
            raise SystemExit(f"a solver missed the minimum with {lines} lines")
        repeats = range(50 if channels * lines < 1000 else 5)
        times = [
            [timeit.timeit(f, timer=time.process_time, number=1) for f in fits] for _ in repeats
        ]
        ours, theirs = 1e3 * np.min(times, axis=0)
        sizes = str(len(problem.start)), f"{channels:,}"
        rows.append([*sizes, f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.2f}"])
    print_table(["Parameters", "Residuals", "`dfls`, ms", "`least_squares`, ms", "Ratio"], rows)


def main() -> None:
    parser, known = argparse.ArgumentParser(description=__doc__), [*SUITES, "time"]
    add = parser.add_argument
    add("suites", nargs="*", default=known, help=f"of {', '.join(known)}")
    add("--match", default="", help="run only problems whose names match this regular expression")
    add("--solvers", default="", help="the same for the solvers")
    add("--each", action="store_true", help="print a line for each problem")
    kept = "the folder for the peers' results; empty it when a problem changes"
    add("--output", type=Path, default=Path("build-benchmarks"), help=kept)
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(known):
        parser.error(f"no suite is called {min(unknown)}")
    arguments.output.mkdir(exist_ok=True)
    warnings.simplefilter("ignore")  # the problems overflow, and the peers say so
    for name in arguments.suites:
        report_times() if name == "time" else report(name, arguments)


if __name__ == "__main__":
    main()
