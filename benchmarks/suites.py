"""The suites: their problems, solvers, accuracies and budgets, and the score."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import default_solvers
import fit_problems
import numpy as np
import problems
import solvers
import trials
from numpy.typing import ArrayLike
from problems import Problem, Vector
from trials import Trial

OURS = "pynagdfo"


class Suite(NamedTuple):
    catalogue: Callable[[], problems.Catalogue]
    solvers: Mapping[str, Callable[..., Any]]
    accuracies: tuple[float, ...]  # above the minimum; `levels` has the unit
    budgets: tuple[int, ...]  # in units of n + `extra`
    trial: Callable[..., Trial] = trials.exact
    local: bool = True

    @property
    def noisy(self) -> bool:
        return self.trial is trials.noisy

    @property
    def real(self) -> bool:
        return self.trial is trials.with_defaults

    @property
    def extra(self) -> int:
        """Budgets count in units of n plus this."""
        return int(self.local or self.real)

    def levels(self, problem: Problem, accuracies: ArrayLike) -> Vector:
        """Accuracies are in statistical units, in shares of the first gap, or else absolute."""
        unit = problem.unit if self.real else problem.gap if self.local else 1.0
        return problem.minimum + unit * np.array(accuracies)

    def run(self, label: str, problem: Problem, seed: int) -> Trial:
        """One solver's trial, with its costs in the unit of the budgets."""
        problem, unit = problem.perturbed(seed, self.local), problem.size + self.extra
        levels = self.levels(problem, self.accuracies)
        trial = self.trial(self.solvers[label], problem, levels, self.budgets[-1] * unit)
        return trial._replace(costs=[cost / unit for cost in trial.costs])

    def score(self, results: Sequence[Trial]) -> float:
        """The percentage of (problem, accuracy, budget) triples that are met."""
        return float(solved(results, self.budgets).mean())


def solved(results: Sequence[Trial], budgets: ArrayLike) -> Vector:
    costs = np.ravel([trial.costs for trial in results])
    return 100 * (costs <= np.array(budgets)[:, None]).mean(axis=1)


_SMOOTH = (1e-1, 1e-3, 1e-5, 1e-7), (10, 25, 50, 100)
_WITH_PY_BOBYQA = solvers.LOCAL | {"Py-BOBYQA": solvers.py_bobyqa}
_GLOBAL_BUDGETS = 50, 150, 500
_UNITS = 100, 1, 0.01
_LOCAL_FITS = default_solvers.LOCAL, _UNITS, (10, 25, 75, 250), trials.with_defaults
_GLOBAL_FITS = default_solvers.GLOBAL, _UNITS, (75, 250, 1000), trials.with_defaults
SUITES = {
    "fits": Suite(fit_problems.smooth, *_LOCAL_FITS),
    "rough": Suite(fit_problems.rough, *_LOCAL_FITS),
    "boxes": Suite(fit_problems.boxes, *_GLOBAL_FITS, local=False),
    "local": Suite(problems.cutest, _WITH_PY_BOBYQA, *_SMOOTH),
    "wide": Suite(problems.scalable, solvers.LOCAL, *_SMOOTH),
    "noisy": Suite(problems.cutest, _WITH_PY_BOBYQA, (0.1, 1e-2, 1e-3, 1e-4), (100,), trials.noisy),
    "bbob": Suite(
        problems.bbob, solvers.GLOBAL, (10, 1, 0.1, 1e-2, 1e-4, 1e-6), _GLOBAL_BUDGETS, local=False
    ),
    "gkls": Suite(
        problems.gkls, solvers.GLOBAL, (0.1, 1e-2, 1e-4, 1e-6), _GLOBAL_BUDGETS, local=False
    ),
}


@cache
def loaders(name: str) -> dict[str, Callable[[], Problem]]:
    """A suite's problems by key, which is all that another process needs to build one."""
    return dict(SUITES[name].catalogue())
