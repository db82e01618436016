"""Count the evaluations that pynagdfo and its peers need, and draw their data profiles."""

import argparse
import contextlib
import json
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import problems
import solvers
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from problems import Problem, Vector
from solvers import Finished

NOISE = 1e-3  # standard deviation, as a share of f(start) - minimum
NEVER = float("inf")


class Suite(NamedTuple):
    catalogue: Callable[[], problems.Catalogue]
    solvers: dict[str, solvers.Solver]
    accuracies: tuple[float, ...]  # local: shares of f(start) - minimum; global: absolute
    budgets: tuple[int, ...]  # local: in units of n + 1; global: of n
    local: bool = True
    noisy: bool = False


_SMOOTH = (1e-1, 1e-3, 1e-5, 1e-7), (10, 25, 50, 100)
_WITH_PY_BOBYQA = solvers.LOCAL | {"Py-BOBYQA": solvers.py_bobyqa}
SUITES = {
    "local": Suite(problems.cutest, _WITH_PY_BOBYQA, *_SMOOTH),
    "wide": Suite(problems.scalable, solvers.LOCAL, *_SMOOTH),
    "noisy": Suite(problems.cutest, _WITH_PY_BOBYQA, (1e-1, 1e-2, 1e-3, 1e-4), (100,), noisy=True),
    "bbob": Suite(
        problems.bbob, solvers.GLOBAL, (10, 1, 0.1, 1e-2, 1e-4, 1e-6), (50, 150, 500), False
    ),
    "gkls": Suite(problems.gkls, solvers.GLOBAL, (0.1, 1e-2, 1e-4, 1e-6), (50, 150, 500), False),
}


def costs(suite: Suite, solver: solvers.Solver, problem: Problem) -> list[float]:
    """For each accuracy, the evaluations that reach it, in the suite's unit."""
    unit = problem.size + suite.local
    budget = suite.budgets[-1] * unit
    gap = problem.function(problem.start) - problem.minimum if suite.local else 1.0
    levels = problem.minimum + gap * np.array(suite.accuracies)
    values: list[float] = []
    rng = np.random.default_rng(1)

    def objective(x: Vector) -> float:
        if not suite.noisy and values and (len(values) == budget or values[-1] <= levels[-1]):
            raise Finished
        values.append(float(problem.function(np.array(x))))
        return values[-1] + (NOISE * gap * rng.normal() if suite.noisy else 0)

    answer = None
    with contextlib.suppress(Finished, np.linalg.LinAlgError):
        answer = solver(objective, problem, budget, suite.noisy)
    if suite.noisy:  # judged by the true value at the point returned
        final = NEVER if answer is None else problem.function(answer)
        return [min(len(values), budget) / unit if final <= level else NEVER for level in levels]
    reached = np.array(values) <= levels[:, None]
    return [(row.argmax() + 1) / unit if row.any() else NEVER for row in reached]


def measure(name: str, label: str, folder: Path) -> Vector:
    """The costs of one solver, by problem and accuracy. A peer's are kept for the next run."""
    suite, path = SUITES[name], folder / f"{name} {label}.json"
    if label.startswith("pynagdfo") or not path.exists():
        table = {key: costs(suite, suite.solvers[label], load()) for key, load in suite.catalogue()}
        path.write_text(json.dumps(table))
    return np.array(list(json.loads(path.read_text()).values()))


def solved(table: Vector, budgets: Vector) -> Vector:
    return 100 * (table.ravel() <= np.array(budgets)[:, None]).mean(axis=1)


def draw(ax: Axes, name: str, tables: dict[str, Vector]) -> None:
    suite = SUITES[name]
    budgets = np.geomspace(suite.budgets[-1] / 100, suite.budgets[-1], 300)
    for label, table in tables.items():
        style = {"color": "black", "linewidth": 2.2} if label == "pynagdfo" else {"linewidth": 1.2}
        if suite.noisy:
            ax.semilogx(
                suite.accuracies, 100 * np.isfinite(table).mean(axis=0), "o-", label=label, **style
            )
        else:
            ax.semilogx(budgets, solved(table, budgets), label=label, **style)
    effort = f"evaluations / {'(n + 1)' if suite.local else 'n'}"
    ax.set(title=name, xlabel="accuracy" if suite.noisy else effort, ylabel="% solved")
    ax.set(ylim=(0, 100))
    ax.grid(alpha=0.3)
    ax.legend(fontsize="small", loc="best")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", default=list(SUITES), help=", ".join(SUITES))
    parser.add_argument("--output", type=Path, default=Path("build-benchmarks"))
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no suite is called {unknown.pop()}")
    arguments.output.mkdir(exist_ok=True)
    warnings.simplefilter("ignore")  # the problems overflow, and the peers say so
    for name in arguments.suites:
        tables = {label: measure(name, label, arguments.output) for label in SUITES[name].solvers}
        for label, table in tables.items():
            print(
                f"{name:6} {solved(table, SUITES[name].budgets).mean():5.1f}  {label}", flush=True
            )
        figure = Figure(figsize=(5.2, 3.6), layout="constrained")
        draw(figure.subplots(), name, tables)
        figure.savefig(arguments.output / f"profile-{name}.png", dpi=100)


if __name__ == "__main__":
    main()
