"""What a fit minimizes, and the statistics of its result."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.machine import EPSILON
from pynagdfo._checks.scalars import brief
from pynagdfo._core.covariance import covariance
from pynagdfo._core.merit import LOSSES, SumOfSquares
from pynagdfo._local.settings import MAX_JACOBIAN
from pynagdfo.optimize.conventions.keywords import Keywords


class Slopes(NamedTuple):
    """The solver's Jacobian of the residuals, and what holds the parameters in place."""

    jacobian: Floats
    errors: Floats | None
    normals: Floats | None  # of the active constraints
    sizes: Floats
    final: bool  # measured at convergence, and not taken from a model on the way


class Squares(NamedTuple):
    loss: str
    loss_scale: float
    absolute_sigma: bool
    length: int | None  # of the residuals, if the caller has stated it
    names: list[str]

    def merit(self) -> SumOfSquares:
        return SumOfSquares(self.loss, self.loss_scale, 0.5)

    def check_length(self, length: int) -> None:
        if length * len(self.names) > MAX_JACOBIAN:
            raise ValueError(
                f"The fit has {length:,} residuals and {len(self.names)} parameters, but their "
                f"product may be {MAX_JACOBIAN:,} at most. Bin the data, or fit a part of them."
            )

    def statistics(
        self, residuals: Floats, cost: float, active: Any, slopes: Slopes | None
    ) -> dict[str, Any]:
        """The result's fields. They are NaN where the solve ended before it had a Jacobian."""
        count, size = len(residuals), len(self.names)
        if slopes is None:
            shapes = {"jac": (count, size), "grad": size, "cov": (size, size), "stderr": size}
            unknown = {name: np.full(shape, math.nan) for name, shape in shapes.items()}
            return unknown | {"optimality": math.nan, "rank": 0, "dof": count}
        jacobian, errors = slopes.jacobian, slopes.errors
        with np.errstate(all="ignore"):
            if self.loss == "linear":
                gradient = residuals @ jacobian
            else:
                slope, weights = _loss_weights(self.loss, (residuals / self.loss_scale) ** 2)
                gradient, jacobian = (slope * residuals) @ jacobian, weights[:, None] * jacobian
                errors = None if errors is None else errors * np.sqrt(np.mean(weights**2))
        held = active != 0
        unit = covariance(jacobian, errors, held, slopes.normals, slopes.sizes)
        if not slopes.final:  # what a rough Jacobian leaves open, the data may well determine
            unit.errors[np.isinf(unit.errors)] = math.nan
        freedom = count - unit.rank
        variance = 1 if self.absolute_sigma else 2 * cost / freedom if freedom else math.inf
        matrix, stderr = unit.scaled(variance)
        return {
            "jac": jacobian,
            "grad": gradient,
            "optimality": float(np.abs(gradient[~held]).max(initial=0)),
            "cov": matrix,
            "stderr": stderr,
            "rank": unit.rank,
            "dof": freedom,
            "undetermined": [self.names[i] for i in np.flatnonzero(np.isinf(unit.errors))],
        }


def _loss_weights(loss: str, z: Floats) -> tuple[Floats, Floats]:
    """rho'(z), and the root of rho' + 2 z rho'', by which SciPy weights the Jacobian's rows."""
    if loss == "huber":
        slope, curvature = 1 / np.sqrt(np.maximum(z, 1)), 1.0 * (z <= 1)
    elif loss == "soft_l1":
        slope, curvature = (1 + z) ** -0.5, (1 + z) ** -1.5
    elif loss == "cauchy":
        slope, curvature = 1 / (1 + z), (1 - z) / (1 + z) ** 2
    else:
        slope, curvature = 1 / (1 + z * z), (1 - 3 * z * z) / (1 + z * z) ** 2
    return slope, np.sqrt(np.fmax(curvature, 2 * EPSILON))


def read_squares(keys: Keywords, size: int) -> Squares:
    loss, names = keys.given.get("loss", "linear"), keys.given.get("names")
    if not (isinstance(loss, str) and loss in LOSSES):
        raise ValueError(
            f"loss = {brief(loss)} must be one of {', '.join(map(repr, LOSSES))}. For a loss rho "
            "of your own, let fun return sign(r) * sqrt(rho(r**2)) for each residual r."
        )
    if names is None:
        labels = [f"x[{i}]" for i in range(size)]
    else:
        labels = list(map(str, names)) if isinstance(names, Iterable) else []
        if len(labels) != size or isinstance(names, str):
            raise ValueError(f"names = {brief(names)} must name each of the {size} parameters.")
    scale, absolute = keys.size("f_scale", zero=False) or 1.0, bool(keys.flag("absolute_sigma"))
    squares = Squares(loss, scale, absolute, keys.count("nres"), labels)
    squares.check_length(squares.length or 0)
    return squares
