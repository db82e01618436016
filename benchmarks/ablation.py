"""Turn each mechanism of the solvers off in turn, and print what that does to each suite's score.

A negative change is what the mechanism earns. In brackets is the change in false claims of success,
and "same" means that no problem's result changed. The suites run one point at a time, so the global
solver's opening is left out.
"""

import argparse
import contextlib
from collections.abc import Iterator
from enum import IntFlag
from functools import partial
from types import ModuleType

import harness
from problems import Problem
from suites import OURS, SUITES
from trials import Trial

from pynagdfo._global import settings as global_settings
from pynagdfo._local import settings as local_settings


def settings_of(name: str) -> ModuleType:
    return local_settings if SUITES[name].local else global_settings


@contextlib.contextmanager
def without(settings: ModuleType, mechanism: int) -> Iterator[None]:
    """No interface sets `disabled`, so its default reaches the solver through all of them."""
    constructor, usual = settings.Settings.__new__, settings.Settings._field_defaults
    constructor.__defaults__ = tuple((usual | {"disabled": mechanism}).values())
    try:
        yield
    finally:
        constructor.__defaults__ = tuple(usual.values())


def run(
    mechanisms: list[IntFlag], seeds: list[int], name: str, problem: Problem
) -> list[list[Trial]]:
    """The trials by mechanism and seed."""
    problem, results = problem.remembering(), []
    for mechanism in mechanisms:
        with without(settings_of(name), mechanism):
            results.append([SUITES[name].run(OURS, problem, seed) for seed in seeds])
    return results


def title(mechanism: IntFlag) -> str:
    return mechanism.name.lower().replace("_", " ") if mechanism else "nothing"


def column(name: str, mechanisms: list[IntFlag], arguments: argparse.Namespace) -> list[str]:
    """The heading, the score with nothing turned off, and the change for each later mechanism."""
    suite, keys = SUITES[name], harness.chosen(name, arguments)
    pooled: list[list[Trial]] = [[] for _ in mechanisms]
    task = partial(run, mechanisms, arguments.seeds)
    for key, results in harness.each_problem(task, name, keys, arguments.jobs):
        for mechanism, trials, pool in zip(mechanisms, results, pooled, strict=True):
            pool += trials
            change = suite.score(trials) - suite.score(results[0])
            if arguments.each and change:
                print(f"{name} {key:26} {change:+6.1f} without {title(mechanism)}", flush=True)

    def cell(trials: list[Trial], base: list[Trial] | None = None) -> str:
        score, false = suite.score(trials), sum(trial.false for trial in trials)
        if base:
            score, false = score - suite.score(base), false - sum(trial.false for trial in base)
        sign = "+" if base else ""
        claims = f" ({false / len(arguments.seeds):{sign}.3g})" if suite.real else ""
        return "same" if trials == base else f"{score:{sign}.1f}{claims}"

    changes = (cell(trials, pooled[0]) for trials in pooled[1:])
    return [f"`{name}` ({len(keys)})", cell(pooled[0]), *changes]


def main() -> None:
    parser = harness.parser(__doc__, SUITES, repeats=True)
    parser.add_argument("--only", nargs="+", type=str.upper, help="the mechanisms to turn off")
    arguments = parser.parse_args()
    for settings in dict.fromkeys(map(settings_of, arguments.suites)):
        off = [one for one in settings.Mechanism if one.name in (arguments.only or [one.name])]
        off = [one for one in off if one is not global_settings.Mechanism.OPENING]
        if not off:
            print("This solver's mechanisms are", *(one.name for one in settings.Mechanism))
            continue
        mechanisms = [settings.Mechanism(0), *off]
        names = [name for name in arguments.suites if settings_of(name) is settings]
        columns = [column(name, mechanisms, arguments) for name in names]
        header, *rows = zip(["Turned off", *map(title, mechanisms)], *columns, strict=True)
        harness.print_table(header, rows)


if __name__ == "__main__":
    main()
