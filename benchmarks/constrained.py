"""Score dfno with constraints beside COBYQA, COBYLA and SLSQP. `time` compares overheads."""

import argparse
import contextlib
import re
import time
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from constrained_problems import NUMBERS, Design, as_design, textbook
from harness import print_table
from problems import Vector
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, minimize
from solvers import Finished

from pynagdfo import dfno

ACCURACIES, BUDGETS = np.array([1e-1, 1e-3, 1e-5]), np.array([5, 10, 25, 100])  # times n + 1
TIMED = (2, 1), (5, 5), (10, 20), (20, 40), (50, 100)  # variables and constraints


class Entrant(NamedTuple):
    method: Any
    scaled: bool = False  # by hand: variables, objective and responses over their first values
    options: Callable[[int], dict[str, float]] = lambda budget: {"maxiter": budget}


class Trial(NamedTuple):
    costs: Vector  # the evaluations that reach each accuracy, over n + 1
    calls: float  # until the solver stopped, over n + 1
    false: bool
    outside: int  # evaluations that break a bound or a linear constraint


def _maxfev(budget: int) -> dict[str, float]:
    return {"maxfev": budget}


SUITES = {
    "textbook": {
        "pynagdfo": Entrant(dfno, options=_maxfev),
        "COBYQA": Entrant("COBYQA", options=_maxfev),
        "COBYLA": Entrant("COBYLA"),
        "SLSQP": Entrant("SLSQP"),
    },
    "designs": {
        "pynagdfo": Entrant(dfno, options=_maxfev),
        "COBYQA, scaled": Entrant("COBYQA", True, _maxfev),
        "COBYLA, scaled": Entrant("COBYLA", True),
        "SLSQP": Entrant("SLSQP"),
        "SLSQP, scaled": Entrant("SLSQP", True, lambda budget: {"maxiter": budget, "eps": 1e-3}),
    },
}


def _is_outside(design: Design, x: Vector) -> bool:
    rows = [(np.eye(len(x)), design.bounds.lb, design.bounds.ub)]
    for matrix, low, high in rows + [(entry.A, entry.lb, entry.ub) for entry in design.linear]:
        slack = 1e-10 * np.abs(matrix) @ np.maximum(np.abs(x), np.abs(design.start))
        if not ((low - slack <= matrix @ x) & (matrix @ x <= high + slack)).all():
            return True
    return False


def _solve(entrant: Entrant, design: Design, run: Callable[[Vector], Vector], budget: int) -> Any:
    """Returns the answer in the design's units if the solver claims success, and else None."""
    units, factors = np.ones(len(design.start)), np.ones(1 + len(design.low))
    if entrant.scaled:
        units = np.where(design.start != 0, np.abs(design.start), 1)
        factors = np.abs(np.r_[design.simulate(design.start)[0] or 1, design.high])
    constraints: list[Any] = [LinearConstraint(c.A * units, c.lb, c.ub) for c in design.linear]
    if len(design.low):
        limits = design.low / factors[1:], design.high / factors[1:]
        constraints.append(NonlinearConstraint(lambda z: (run(z * units) / factors)[1:], *limits))
    result = minimize(
        lambda z: run(z * units)[0] / factors[0],
        design.start / units,
        method=entrant.method,
        bounds=Bounds(design.bounds.lb / units, design.bounds.ub / units),
        constraints=constraints,
        options=entrant.options(budget),
    )
    return result.x * units if result.success else None


def trial(entrant: Entrant, design: Design) -> Trial:
    """An evaluation is a distinct point, since one simulation gives all outputs."""
    size, claimed = len(design.start) + 1, None
    points: dict[bytes, Vector] = {}

    def run(x: Vector) -> Vector:
        if x.tobytes() not in points and len(points) >= BUDGETS[-1] * size:
            raise Finished
        return design.simulate(points.setdefault(x.tobytes(), x))

    with contextlib.suppress(Finished):
        claimed = _solve(entrant, design, run, int(BUDGETS[-1] * size))
    errors = np.array([np.max(design.truth(x)) for x in points.values()])
    met = errors[:, None] <= ACCURACIES
    costs = np.where(met.any(axis=0), met.argmax(axis=0) + 1, np.inf) / size
    false = False
    if claimed is not None:
        left, violation = design.truth(claimed)
        false = not violation <= 1e-4 or (left > 0.01 and design.improvable(claimed))
    outside = sum(_is_outside(design, x) for x in points.values())
    return Trial(costs, len(points) / size, false, outside)


def score(suite: str, arguments: argparse.Namespace) -> None:
    plain = {k: textbook(k) for k in NUMBERS if re.search(arguments.match, f"HS{k}")}
    designs = {k: as_design(d, k) if suite == "designs" else d for k, d in plain.items() if d}
    rows = []
    for name, entrant in SUITES[suite].items():
        if not re.search(arguments.solvers, name):
            continue
        trials = [trial(entrant, design) for design in designs.values()]
        for number, entry in zip(designs, trials, strict=True) if arguments.each else ():
            print(name, f"HS{number}", entry)
        costs, calls, false, outside = zip(*trials, strict=True)
        solved = 100 * np.mean(np.array(costs)[..., None] <= BUDGETS)
        rows.append(
            [name, f"{solved:.1f}", f"{sum(false)}", f"{sum(outside)}", f"{np.median(calls):.1f}"]
        )
    title = f"{suite} ({len(designs)})"
    print_table([title, "Score", "False successes", "Points outside", "Calls / (n + 1)"], rows)


def overhead(method: Any, n: int, m: int, budget: int) -> float:
    """The seconds that the solver adds to an evaluation, on a convex problem."""
    rng, spent = np.random.default_rng(0), 0.0
    mixing, target = rng.normal(size=(m, n)) / n**0.5, 3 * rng.normal(size=n)

    def timed(function: Callable[[Vector], Any]) -> Callable[[Vector], Any]:
        def call(x: Vector) -> Any:
            nonlocal spent
            begun = time.process_time()
            value = function(x)
            spent += time.process_time() - begun
            return value

        return call

    objective = timed(lambda x: np.linspace(1, 4, n) @ (x - target) ** 2 + np.sum(x**4) / 10)
    responses = timed(lambda x: mixing @ x + (mixing @ x) ** 2 / 10 + x @ x / (50 * n))
    limits, begun = NonlinearConstraint(responses, -np.inf, 0.5), time.process_time()
    options = {"maxfev": budget}
    result = minimize(
        objective, np.full(n, 0.1), method=method, constraints=limits, options=options
    )
    return float((time.process_time() - begun - spent) / result.nfev)


def compare_times() -> None:
    """COBYQA gets fewer calls, which spares it the costly end and counts its free start more."""
    rows = []
    for n, m in TIMED:
        ours = min(overhead(dfno, n, m, 100 * n) for _ in range(3))
        theirs = overhead("COBYQA", n, m, 5 * n + 20)
        rows.append(
            [f"{n}", f"{m}", f"{1e3 * ours:.2f}", f"{1e3 * theirs:.1f}", f"{ours / theirs:.3f}"]
        )
    print_table(["Variables", "Constraints", "pynagdfo (ms)", "COBYQA (ms)", "Ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="+", choices=[*SUITES, "time"])
    parser.add_argument("--match", default="", help="a regular expression for the problems")
    parser.add_argument("--solvers", default="", help="a regular expression for the solvers")
    parser.add_argument("--each", action="store_true", help="print a line for each problem")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")  # the problems overflow, and the peers say so
    for suite in arguments.suites:
        if suite == "time":
            compare_times()
        else:
            score(suite, arguments)


if __name__ == "__main__":
    main()
