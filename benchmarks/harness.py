"""What the scripts share: their command line, their processes and their tables."""

import argparse
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from typing import TypeVar

from problems import Problem
from suites import loaders
from threadpoolctl import threadpool_limits

Result = TypeVar("Result")


def parser(
    description: str, names: Iterable[str], repeats: bool = False
) -> argparse.ArgumentParser:
    """The arguments of a script that runs suites, and perhaps repeats each many times."""
    known = list(names)

    def suite(name: str) -> str:
        if name not in known:
            raise argparse.ArgumentTypeError(f"no suite is called {name}")
        return name

    result = argparse.ArgumentParser(description=description)
    add = result.add_argument
    add("suites", nargs="*", type=suite, default=known, help=f"of {', '.join(known)}")
    add("--jobs", type=int, default=1, help="the number of processes")
    add("--match", default="", help="run only problems whose names match this regular expression")
    add("--each", action="store_true", help="print a line for each problem")
    seeds = "each seed but 0 moves the start, or a global solver's box, by a rounding error"
    add("--seeds", type=int, nargs="+", default=[0], help=f"average over these; {seeds}")
    result.set_defaults(all=not repeats)
    if repeats:
        add("--all", action="store_true", help="run all of noisy, not every third problem")
    return result


def chosen(name: str, arguments: argparse.Namespace) -> list[str]:
    # A noisy solve spends its whole budget, and S2MPJ takes milliseconds for each value.
    stride = 3 if name == "noisy" and not (arguments.all or arguments.match) else 1
    keys = [key for key in list(loaders(name))[::stride] if re.search(arguments.match, key)]
    if not keys:
        raise SystemExit(f"no problem in {name} matches {arguments.match}")
    return keys


@cache
def _load(name: str, key: str) -> Problem:
    return loaders(name)[key]()


def _run(task: Callable[[str, Problem], Result], name: str, key: str) -> Result:
    # The problems overflow, and the peers say so.
    with warnings.catch_warnings(action="ignore"):
        return task(name, _load(name, key))


def each_problem(
    task: Callable[[str, Problem], Result], name: str, keys: Sequence[str], jobs: int
) -> Iterator[tuple[str, Result]]:
    """Each key with the result of task(name, problem), in order."""
    run = partial(_run, task, name)
    if jobs == 1:
        yield from zip(keys, map(run, keys), strict=True)
        return
    with ProcessPoolExecutor(jobs, initializer=threadpool_limits, initargs=(1,)) as pool:
        yield from zip(keys, pool.map(run, keys), strict=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """In Markdown, ready for the manual."""
    lines = [header, ["---"] * len(header), *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("|", " | ".join(map(str.ljust, line, widths)), "|")
    print(flush=True)
