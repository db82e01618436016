"""What workers gain on a slow objective, and how many evaluations must wait for the one before."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from overhead import ripples, valley
from problems import Function, Vector

from pynagdfo import dfno, mcs

DELAY = 0.01  # seconds of sleep in each evaluation, so that the count of cores does not matter
WORKERS = 8


def slow(function: Function, x: Vector) -> float:
    time.sleep(DELAY)
    return function(x)


def report(label: str, solve: Callable[..., object], function: Function) -> None:
    sizes = []

    def counting(task: Function, points: list[Vector]) -> Iterable[float]:
        sizes.append(len(points))
        return map(task, points)

    times = []
    with ThreadPoolExecutor(WORKERS) as pool:
        for workers in (counting, pool):
            begun = time.perf_counter()
            solve(partial(slow, function), workers=workers)
            times.append(time.perf_counter() - begun)
    alone = sizes.count(1) / sum(sizes)
    print(
        f"{label:22} {sum(sizes):5} calls, {alone:4.0%} alone, speed-up {times[0] / times[1]:.2f}"
    )


if __name__ == "__main__":
    for size in (4, 10):
        limit = {"maxfev": 50 * size}
        report(f"dfno, n = {size}", partial(dfno, x0=np.zeros(size), **limit), valley)
        noisy = partial(dfno, x0=np.zeros(size), noisy=True, rng=0, **limit)
        report(f"noisy dfno, n = {size}", noisy, valley)
        report(f"mcs, n = {size}", partial(mcs, bounds=[(-5, 5)] * size, **limit), ripples)
