"""The three suites of real fits: smooth, with rough values, and in wide boxes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import fit_references
import numpy as np
from fit_models import LEAST_SQUARES, LIKELIHOODS, Model
from problems import Catalogue, Function, Problem, Vector

MODELS = LEAST_SQUARES | LIKELIHOODS
PENALTY = 1e10


@dataclass
class Fit(Problem):
    """The solver sees `function` through `rounding`; its points are judged without."""

    minimizer: Vector
    unit: float  # the rise above the minimum at one standard error
    rounding: Callable[[Function, Vector], float] | None = None


def _model(kind: str, seed: int) -> Model:
    return MODELS[kind](np.random.default_rng([seed, *kind.encode()]))


def _posed(model: Model, wide: bool = False, absolute: bool = False) -> Fit:
    truth, start, box, bounds = map(np.array, zip(*model.parameters, strict=True))
    lower, upper = (box if wide else bounds).T.astype(float)
    function, residuals = model.function, model.residuals
    if residuals is None:
        best = fit_references.of_likelihood(function, truth, lower, upper)
    elif absolute:
        best = fit_references.of_absolutes(residuals, truth)

        def function(x: Vector) -> float:
            return float(np.abs(residuals(x)).sum())
    else:
        best = fit_references.of_squares(residuals, truth, lower, upper)
    start = (lower + upper) / 2 if wide else start
    return Fit(function, start, lower, upper, best.value, best.point, best.unit)


def _six_digits(function: Function, x: Vector) -> float:
    """As when the value is read from a program's printed output."""
    return float(format(function(x), ".6g"))


def _single_precision(function: Function, x: Vector) -> float:
    """24 bits in the variables and the value. The exponents stay, or SI units would underflow."""
    fractions, exponents = np.frexp(x)
    fraction, exponent = math.frexp(
        function(np.ldexp(fractions.astype("f").astype(float), exponents))
    )
    return float(np.ldexp(float(np.float32(fraction)), exponent))


def _walled(fit: Fit) -> Fit:
    """A penalty in place of failures, and wherever a variable overshoots by a tenth of its way."""
    way = fit.minimizer - fit.start
    penalty = max(PENALTY, 100 * fit.function(fit.start))

    def function(x: Vector) -> float:
        value = fit.function(x) if ((x - fit.start) / way).max() <= 1.1 else math.nan
        return value if math.isfinite(value) else penalty

    return replace(fit, function=function)


_VARIANTS: dict[str, Callable[[Model], Fit]] = {
    "smooth": _posed,
    "digits": lambda model: replace(_posed(model), rounding=_six_digits),
    "single": lambda model: replace(_posed(model), rounding=_single_precision),
    "wall": lambda model: _walled(_posed(model)),
    "absolute": partial(_posed, absolute=True),
    "box": partial(_posed, wide=True),
    "box-digits": lambda model: replace(_posed(model, wide=True), rounding=_six_digits),
}


def _catalogue(variants: dict[int, str]) -> Catalogue:
    """Each model once for each seed, in that seed's variant."""

    def load(kind: str, seed: int) -> Fit:
        return _VARIANTS[variants[seed]](_model(kind, seed))

    for kind in MODELS:
        for seed, variant in variants.items():
            if variant != "absolute" or kind in LEAST_SQUARES:
                yield f"{kind}-{seed}-{variant}", partial(load, kind, seed)


smooth = partial(_catalogue, dict.fromkeys((1, 2, 3, 4), "smooth"))
rough = partial(_catalogue, {5: "digits", 6: "single", 7: "wall", 8: "absolute"})
boxes = partial(_catalogue, {9: "box", 10: "box-digits"})
