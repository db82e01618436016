"""Score pynagdfo and its peers by the evaluations that they need, and draw their data profiles.

On the real fits (fits, rough, boxes) it also counts false and missed claims of success.
"""

import argparse
import json
from functools import partial
from pathlib import Path

import harness
import numpy as np
import profiles
from default_solvers import NEVER_STOP
from problems import Problem
from suites import OURS, SUITES
from trials import Trial


def run(label: str, seed: int, name: str, problem: Problem) -> Trial:
    return SUITES[name].run(label, problem, seed)


def measure(name: str, label: str, seed: int, arguments: argparse.Namespace) -> list[Trial]:
    """One solver's trials. A peer's are kept for the next run."""
    path, keys = arguments.output / f"{name} {label} {seed}.json", harness.chosen(name, arguments)
    peer = not label.startswith(OURS)
    kept = json.loads(path.read_text()) if peer and path.exists() else {}
    missing = [key for key in keys if key not in kept]
    kept.update(harness.each_problem(partial(run, label, seed), name, missing, arguments.jobs))
    if peer:
        path.write_text(json.dumps(kept))
    trials = [Trial(*kept[key]) for key in keys]
    if arguments.each:
        for key, trial in zip(keys, trials, strict=True):
            costs = "".join(f"{cost:7.1f}" for cost in trial.costs)
            print(f"{key:26}{costs} {'FALSE' * trial.false + 'missed' * trial.missed:6} {label}")
    return trials


def summary(name: str, label: str, runs: list[list[Trial]]) -> list[str]:
    """The score and the counts of claims: their mean over the seeds, and their range."""
    cells, suite = [], SUITES[name]
    columns = [([suite.score(trials) for trials in runs], ".1f")]
    if suite.real:
        columns.append(([sum(trial.false for trial in trials) for trials in runs], ".3g"))
        columns.append(([sum(trial.missed for trial in trials) for trials in runs], ".3g"))
    for values, form in columns:
        spread = f" ({min(values):{form}} to {max(values):{form}})" if len(runs) > 1 else ""
        cells.append(f"{np.mean(values):{form}}{spread}")
    return [cells[0], "no claims", "no claims"] if suite.real and label in NEVER_STOP else cells


def report(name: str, arguments: argparse.Namespace) -> None:
    suite, rows, results = SUITES[name], [], {}
    for label in suite.solvers:
        ours = label.startswith(OURS)
        if ours or not arguments.ours:
            seeds = arguments.seeds if ours else [0]  # the peers are too slow to repeat
            runs = [measure(name, label, seed, arguments) for seed in seeds]
            rows.append([label, *summary(name, label, runs)])
            results[label] = [trial for trials in runs for trial in trials]
    title = f"`{name}`, {len(harness.chosen(name, arguments))} problems"
    harness.print_table([title, "Score", *["False", "Missed"] * suite.real], rows)
    if not (arguments.ours or arguments.match):
        profiles.draw(name, results, arguments.output / f"profile-{name}.png")


def main() -> None:
    parser = harness.parser(__doc__, SUITES)
    parser.add_argument("--ours", action="store_true", help="run no peers")
    kept = "the folder for the profiles and the peers' results; empty it when a problem changes"
    parser.add_argument("--output", type=Path, default=Path("build-benchmarks"), help=kept)
    arguments = parser.parse_args()
    arguments.output.mkdir(exist_ok=True)
    for name in arguments.suites:
        report(name, arguments)


if __name__ == "__main__":
    main()
