"""Problems with constraints from the book of Hock and Schittkowski, in their S2MPJ translation.

`as_design` poses one as an engineer would: in mixed units, with limits that are not 0, and perhaps
with responses of six digits.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from problems import Vector
from scipy.optimize import Bounds, LinearConstraint, minimize

# Every third one that has general constraints. Those from 87 to 92 jump or take long to evaluate.
NUMBERS = [number for number in range(6, 115, 3) if number not in (45, 87, 90, 105)]


@dataclass(frozen=True)
class Design:
    simulate: Callable[[Vector], Vector]  # the objective, and then the responses
    truth: Callable[[Vector], tuple[float, float]]  # the share of the gap left, and the violation
    improvable: Callable[[Vector], bool]
    start: Vector
    bounds: Bounds
    linear: list[LinearConstraint]
    low: Vector  # of the responses
    high: Vector


class _Source:
    """All constraints as c(x) <= 0 or c(x) = 0, with the linear ones first."""

    def __init__(self, number: int) -> None:
        from optiprofiler.problem_libs.s2mpj import s2mpj_load

        self.problem = p = s2mpj_load(f"HS{number}")
        self.matrix, self.limits = np.vstack([p.aub, p.aeq]), np.r_[p.bub, p.beq]
        kinds = p.m_linear_ub, p.m_linear_eq, p.m_nonlinear_ub, p.m_nonlinear_eq
        self.equal = np.repeat([False, True, False, True], kinds)
        self.start = p.x0.clip(p.xl, p.xu)
        self.remembered = cache(self._evaluate)

    def _evaluate(self, key: bytes) -> Vector:
        x, p = np.frombuffer(key).copy(), self.problem
        return np.concatenate([[p.fun(x)], self.matrix @ x - self.limits, p.cub(x), p.ceq(x)])

    def outputs(self, x: Vector) -> Vector:
        return self.remembered(np.asarray(x, float).tobytes())

    def slopes(self, x: Vector) -> Vector:
        curved = self.problem.jcub(x), self.problem.jceq(x)
        return np.vstack([self.matrix, *(np.reshape(rows, (-1, len(x))) for rows in curved)])

    def descend(self, x: Vector, lower: Vector, upper: Vector) -> Vector:
        """By SLSQP with exact derivatives."""

        def part(kind: str, rows: Any) -> dict[str, Any]:
            values, slopes = lambda z: -self.outputs(z)[1:][rows], lambda z: -self.slopes(z)[rows]
            return {"type": kind, "fun": values, "jac": slopes}

        unit = max(abs(self.outputs(x)[0]), 1)
        parts = [part("eq", self.equal), part("ineq", ~self.equal)]
        found: Vector = minimize(
            lambda z: self.outputs(z)[0] / unit,
            x,
            jac=lambda z: self.problem.grad(z) / unit,
            method="SLSQP",
            bounds=Bounds(lower, upper),
            constraints=[entry for entry in parts if len(entry["fun"](x))],
            options={"ftol": 1e-13, "maxiter": 200},
        ).x
        return found


@cache
def textbook(number: int) -> Design | None:
    """As published. None if SLSQP finds no feasible point, or no gap, to compare with."""
    source = _Source(number)
    lower, upper = source.problem.xl, source.problem.xu
    best = source.descend(source.descend(source.start, lower, upper), lower, upper)
    least, extent = source.outputs(best)[0], np.maximum(np.abs(best), np.abs(source.start))
    extent[extent < 1e-6] = 1
    gap = abs(source.outputs(source.start)[0] - least)
    sizes = np.maximum(np.abs(source.slopes(best)) @ extent, abs(source.outputs(source.start)[1:]))

    def truth(x: Vector) -> tuple[float, float]:
        value, *rest = source.outputs(x)
        return (value - least) / gap, np.max(np.where(source.equal, np.abs(rest), rest) / sizes)

    def improvable(x: Vector) -> bool:
        near = np.clip([x - extent / 20, x + extent / 20], lower, upper)
        value, violation = truth(source.descend(x.clip(*near), *near))
        return violation < 1e-7 and value < truth(x)[0] - 0.01

    if not (gap > 1e-6 * max(abs(least), 1) and truth(best)[1] < 1e-9):
        return None
    count, low = len(source.limits), np.where(source.equal, 0, -np.inf)
    rows = LinearConstraint(source.matrix, low[:count] + source.limits, source.limits)
    kept = np.r_[0, 1 + count : 1 + len(low)]
    return Design(
        lambda x: source.outputs(x)[kept],
        truth,
        improvable,
        source.start,
        Bounds(lower, upper),
        [rows] if count else [],
        low[count:],
        np.zeros(len(low) - count),
    )


def as_design(plain: Design, seed: int) -> Design:
    rng, count = np.random.default_rng(seed), len(plain.low)
    units, factors = (10 ** rng.uniform(-6, 6, size) for size in (len(plain.start), 1 + count))
    offsets = np.r_[0, 1 + np.abs(plain.simulate(plain.start)[1:])]

    def simulate(x: Vector) -> Vector:
        outputs: Vector = factors * (plain.simulate(x / units) + offsets)
        return np.array([float(f"{value:.5e}") for value in outputs]) if seed % 2 else outputs

    return replace(
        plain,
        simulate=simulate,
        truth=lambda x: plain.truth(x / units),
        improvable=lambda x: plain.improvable(x / units),
        start=plain.start * units,
        bounds=Bounds(plain.bounds.lb * units, plain.bounds.ub * units),
        linear=[LinearConstraint(rows.A / units, rows.lb, rows.ub) for rows in plain.linear],
        low=(plain.low + offsets[1:]) * factors[1:],
        high=(plain.high + offsets[1:]) * factors[1:],
    )
