"""Data profiles: the share of problems that each solver has solved, against its effort."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from suites import OURS, SUITES, solved
from trials import Trial


def draw(name: str, results: dict[str, list[Trial]], path: Path) -> None:
    suite, figure = SUITES[name], Figure(figsize=(5.2, 3.6), layout="constrained")
    ax, budgets = figure.subplots(), np.geomspace(suite.budgets[-1] / 100, suite.budgets[-1], 300)
    for label, trials in results.items():
        style = {"color": "black", "linewidth": 2.2} if label == OURS else {"linewidth": 1.2}
        if suite.noisy:
            shares = 100 * np.isfinite([trial.costs for trial in trials]).mean(axis=0)
            ax.semilogx(suite.accuracies, shares, "o-", label=label, **style)
        else:
            ax.semilogx(budgets, solved(trials, budgets), label=label, **style)
    effort = f"evaluations / {'(n + 1)' if suite.extra else 'n'}"
    ax.set(title=name, xlabel="accuracy" if suite.noisy else effort, ylabel="% solved")
    ax.set(ylim=(0, 100))
    ax.grid(alpha=0.3)
    ax.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2)
    figure.savefig(path, dpi=100)
