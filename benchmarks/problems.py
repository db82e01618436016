"""The test problems of the literature.

CUTEst is by Gould, Orban and Toint, here in Gratton and Toint's S2MPJ translation; BBOB is by
Hansen and others; the GKLS generator is by Gaviano, Kvasov, Lera and Sergeyev.
"""

import csv
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, minimize

Vector = NDArray[np.float64]
Function = Callable[[Vector], float]

INSTANCE = 77  # of BBOB
GKLS_SEEDS = range(7001, 7016)


@dataclass
class Problem:
    function: Function
    start: Vector
    lower: Vector
    upper: Vector
    minimum: float

    @property
    def size(self) -> int:
        return len(self.start)

    @property
    def radius(self) -> float:
        """The first radius of every local solver."""
        return float(min(max(1, *abs(self.start)) / 10, *0.49 * (self.upper - self.lower)))

    @property
    def bounds(self) -> Bounds:
        return Bounds(self.lower, self.upper)

    @property
    def gap(self) -> float:
        return self.function(self.start) - self.minimum

    def remembering(self) -> Self:
        """With a cache of values, for a series of solves whose paths coincide in part."""
        value = cache(lambda key: self.function(np.frombuffer(key).copy()))
        return replace(self, function=lambda x: value(np.asarray(x, dtype=float).tobytes()))

    def perturbed(self, seed: int, local: bool) -> Self:
        """With the start, or else the box, moved by a rounding error. Seed 0 moves nothing."""
        if seed == 0:
            return self
        shift = 1e-14 * np.random.default_rng(seed).uniform(-1, 1, self.size)
        if local:
            return replace(self, start=(self.start * (1 + shift)).clip(self.lower, self.upper))
        return replace(self, upper=self.upper - np.abs(shift) * (self.upper - self.lower))


Catalogue = Iterator[tuple[str, Callable[[], Problem]]]


def cutest() -> Catalogue:
    """Problems in 2 to 12 variables, with bounds or without."""
    from optiprofiler.problem_libs.s2mpj import s2mpj_load

    def load(name: str, minimum: float) -> Problem:
        source = s2mpj_load(name)
        return Problem(
            source.fun, source.x0.clip(source.xl, source.xu), source.xl, source.xu, minimum
        )

    with Path(__file__).with_name("cutest_minima.csv").open() as file:
        for name, minimum in list(csv.reader(file))[1:]:
            yield name, partial(load, name, float(minimum))


def _scalable_function(kind: str, size: int, rng: np.random.Generator) -> Function:
    rotation = np.linalg.svd(rng.normal(size=(size, size)))[0]
    stretched = np.geomspace(1, 20, size)[:, None] * rotation
    centre, mixing = rng.uniform(-1, 1, size), rng.normal(size=(2 * size, size))

    def broyden(x: Vector) -> float:
        padded = np.pad(x, 1)
        return np.sum(((3 - 2 * x) * x - padded[:-2] - 2 * padded[2:] + 1) ** 2)

    return {
        "ellipsoid": lambda x: np.sum((stretched @ (x - centre)) ** 2),
        "valley": lambda x: np.sum(10 * (x[1:] - x[:-1] ** 2) ** 2 + (x[1:] - 1) ** 2),
        "broyden": broyden,
        "network": lambda x: np.sum((np.tanh(mixing @ x / 9) - np.tanh(mixing @ centre / 9)) ** 2),
        "quartic": lambda x: np.sum((x[:-1] ** 2 + x[1:] ** 2) ** 2 - 4 * x[:-1]),
        "bounded": lambda x: np.sum(np.logaddexp(mixing @ (x - centre), -mixing @ (x - centre))),
    }[kind]


def _scalable(kind: str, size: int) -> Problem:
    rng = np.random.default_rng(size)
    function = _scalable_function(kind, size, rng)
    upper = np.full(size, 0.7 if kind == "bounded" else np.inf)
    start = rng.uniform(0.2, 0.6, size) * (-1 if kind == "broyden" else 1)
    tight = {"ftol": 0, "gtol": 1e-12, "maxfun": 10**6}
    least = minimize(
        function,
        start,
        method="L-BFGS-B",
        jac="3-point",
        bounds=Bounds(-upper, upper),
        options=tight,
    )
    return Problem(function, start, -upper, upper, least.fun)


def scalable() -> Catalogue:
    """Six smooth functions in 20 and 40 variables; L-BFGS-B finds each reference value."""
    for kind in ("ellipsoid", "valley", "broyden", "network", "quartic", "bounded"):
        for size in (20, 40):
            yield f"{kind}-{size}", partial(_scalable, kind, size)


def _cube(function: Function, size: int, half_width: float, minimum: float) -> Problem:
    upper = np.full(size, half_width)
    return Problem(function, np.zeros(size), -upper, upper, minimum)


def bbob() -> Catalogue:
    """The 24 noiseless functions in 2, 3, 5 and 10 variables."""
    import cocoex

    def load(number: int, size: int) -> Problem:
        function = cocoex.BareProblem("bbob", number, size, INSTANCE)
        return _cube(function, size, 5.0, function.best_value())

    for number in range(1, 25):
        for size in (2, 3, 5, 10):
            yield f"f{number}-{size}", partial(load, number, size)


def gkls() -> Catalogue:
    """Paraboloids with ten wells, in 2 to 5 variables."""
    from gkls import GKLS

    def load(size: int, seed: int) -> Problem:
        wells = GKLS(size, 10, [-1, 1], -1, global_dist=0.8, global_radius=0.3, gen=seed)
        return _cube(lambda x: wells.get_d_f(x.tolist()), size, 1.0, -1.0)

    for size in range(2, 6):
        for seed in GKLS_SEEDS:
            yield f"{size}-{seed}", partial(load, size, seed)
