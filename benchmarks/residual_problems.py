"""The five suites for solvers that are given the residuals."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import fit_references
import numpy as np
from fit_models import LEAST_SQUARES, Curve
from problems import Vector

NOISE = 0.01  # the standard deviation of each residual in `jitter`


@dataclass
class Squares:
    """A solver sees `spoiled` if there is one. Its points are judged by `residuals`."""

    residuals: Curve
    start: Vector
    lower: Vector
    upper: Vector
    minimum: float  # of the sum of squares
    minimizer: Vector | None = None
    unit: float | None = None  # of a fit: the rise at one standard error
    spoiled: Callable[[np.random.Generator, Vector], Vector] | None = None

    def value(self, x: Vector) -> float:
        return float(np.square(self.residuals(x)).sum())


Catalogue = Iterator[tuple[str, Callable[[], Squares]]]


def _unbounded(residuals: Curve, start: Vector, minimum: float) -> Squares:
    return Squares(residuals, start, *np.outer([-np.inf, np.inf], np.ones(len(start))), minimum)


def _fit(kind: str, seed: int, flaw: str = "") -> Squares:
    model = LEAST_SQUARES[kind](np.random.default_rng([seed, *kind.encode()]))
    truth, start, _, bounds = map(np.array, zip(*model.parameters, strict=True))
    lower, upper = bounds.T.astype(float)
    best, exact = fit_references.of_squares(model.residuals, truth, lower, upper), model.residuals

    def printed(rng: object, x: Vector) -> Vector:
        return np.array([float(f"{y:.5g}") for y in exact(x) + model.data]) - model.data

    def single(rng: object, x: Vector) -> Vector:
        return _in_24_bits(exact(_in_24_bits(x)) + model.data) - model.data

    def failing(rng: object, x: Vector) -> Vector:
        """Wherever a parameter overshoots by a tenth of its way."""
        return exact(x) + (np.nan if ((x - start) / (best.point - start)).max() > 1.1 else 0)

    spoiled = {"": None, "printed": printed, "single": single, "failing": failing}[flaw]
    return Squares(exact, start, lower, upper, best.value, best.point, best.unit, spoiled)


def _in_24_bits(values: Vector) -> Vector:
    """The exponents stay, or SI units would underflow."""
    fractions, exponents = np.frexp(values)
    return np.ldexp(fractions.astype(np.float32).astype(float), exponents)


def curves() -> Catalogue:
    for kind in LEAST_SQUARES:
        for seed in 1, 2, 3:
            yield f"{kind}-{seed}", partial(_fit, kind, seed)


def simulators() -> Catalogue:
    for kind in LEAST_SQUARES:
        for seed, flaw in enumerate(("printed", "single", "failing"), 5):
            yield f"{kind}-{flaw}", partial(_fit, kind, seed, flaw)


def classic() -> Catalogue:
    """Moré and Wild's set, as optimagic ships it."""
    from optimagic.benchmarking.more_wild import MORE_WILD_PROBLEMS

    def load(entry: dict) -> Squares:
        start = np.array(entry["start_x"], float)
        return _unbounded(lambda x: np.array(entry["fun"](x)), start, entry["solution_criterion"])

    for name, entry in MORE_WILD_PROBLEMS.items():
        if len(entry["start_x"]) <= 12:
            yield name, partial(load, entry)


def jitter() -> Catalogue:
    def load(plain: Callable[[], Squares]) -> Squares:
        def noisy(rng: np.random.Generator, x: Vector) -> Vector:
            return rng.normal(problem.residuals(x), NOISE)

        return replace(problem := plain(), spoiled=noisy)

    for name, plain in list(classic())[::2]:
        yield name, partial(load, plain)


def spectrum(lines: int, channels: int) -> Squares:
    """Gaussian lines on a sloping background: three parameters for each line, and two more."""
    rng, energy = np.random.default_rng([lines, channels]), np.linspace(0, 10 * lines, channels)

    def counts(p: Vector) -> Vector:
        area, centre, width = p[2:].reshape(lines, 3).T[:, :, None]
        shapes = np.exp(-0.5 * np.square((energy - centre) / width))
        return p[0] + p[1] * energy + (area / width * shapes).sum(axis=0)

    centres = 10 * np.arange(lines) + rng.uniform(4, 6, lines)
    table = np.c_[rng.uniform(300, 3000, lines), centres, rng.uniform(1, 2, lines)]
    guesses = table * 1.4 ** rng.uniform(-1, 1, table.shape)
    guesses[:, 1] = centres + rng.uniform(-0.7, 0.7, lines)
    truth, start = np.r_[120, -0.2, table.ravel()], np.r_[100, -0.1, guesses.ravel()]
    measured = rng.normal(counts(truth), 10)
    problem = _unbounded(lambda p: counts(p) - measured, start, 0)
    best = fit_references.of_squares(problem.residuals, truth, problem.lower, problem.upper)
    return replace(problem, minimum=best.value)


def _scalable(n: int) -> dict[str, tuple[Curve, Vector]]:
    """From Moré, Garbow and Hillstrom. Each has the minimum 0."""
    t, ones = np.arange(1, n + 1) / (n + 1), np.ones(n)
    lag = np.subtract.outer(np.arange(n), np.arange(n))
    below, above = 1.0 * (lag == 1), 1.0 * (lag == -1)
    band = 1.0 * ((lag >= -1) & (lag <= 5) & (lag != 0))
    green = np.minimum.outer(t, t) * (1 - np.maximum.outer(t, t)) / (2 * (n + 1))
    second = 2 * np.eye(n) - below - above

    def rosenbrock(x: Vector) -> Vector:
        return np.r_[10 * (x[1::2] - x[::2] ** 2), 1 - x[::2]]

    def powell(x: Vector) -> Vector:
        a, b, c, d = x.reshape(-1, 4).T
        return np.r_[a + 10 * b, 5**0.5 * (c - d), (b - 2 * c) ** 2, 10**0.5 * (a - d) ** 2]

    return {
        "rosenbrock": (rosenbrock, np.tile([-1.2, 1], n // 2)),
        "powell": (powell, np.tile([3.0, -1, 0, 1], n // 4)),
        "tridiagonal": (lambda x: (3 - 2 * x) * x - (below + 2 * above) @ x + 1, -ones),
        "banded": (lambda x: x * (2 + 5 * x * x) + 1 - band @ (x * (1 + x)), -ones),
        "boundary": (lambda x: second @ x + (x + t + 1) ** 3 * t[0] ** 2 / 2, t * (t - 1)),
        "integral": (lambda x: x + green @ (x + t + 1) ** 3, t * (t - 1)),
    }


def large() -> Catalogue:
    for n in 32, 80:
        yield f"spectrum-{n}", partial(spectrum, n // 3, 10 * n)
        for name, (residuals, start) in _scalable(n).items():
            yield f"{name}-{n}", partial(_unbounded, residuals, start, 0.0)
