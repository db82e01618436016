"""The covariance of fitted parameters, from a Jacobian that is known only approximately.

Each column is measured against its own length and its own error, so units do not matter.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas, lapack, qr, solve_triangular, svd

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_SIGNIFICANT = 2.0  # a change of the residuals counts if it exceeds its error by this factor
_LEAST_ERROR = 1e-12  # of a column's length
_MOST_INFLATION = 1e10  # of a variance by correlation: the normal equations then keep five digits
_DEPENDENT = 1e-9  # unit normals that differ by less are the same constraint


class Covariance(NamedTuple):
    """(JᵀJ)⁻¹, as each parameter's standard error at unit variance and their correlations.

    The error is infinite for a parameter that the data do not determine, and NaN for one that is
    held. Both have NaN for their correlations.
    """

    errors: Floats
    correlations: Floats
    rank: int

    def scaled(self, variance: float) -> tuple[Floats, Floats]:
        """The covariance matrix and the standard errors, for residuals of this variance.

        As in SciPy, an infinite error makes its whole row and column infinite.
        """
        with np.errstate(all="ignore"):
            errors = np.where(np.isfinite(self.errors), self.errors * variance**0.5, self.errors)
            matrix = self.correlations * errors * errors[:, None]
        if (infinite := np.isinf(errors)).any():
            moving = ~np.isnan(errors)
            matrix[(infinite & moving[:, None]) | (moving & infinite[:, None])] = np.inf
        return matrix, errors


def covariance(
    jacobian: Floats,
    errors: Floats | None = None,
    held: Mask | None = None,
    normals: Floats | None = None,
    sizes: Floats | None = None,
) -> Covariance:
    """`jacobian` is finite, and `errors` has the norm of the error in each of its columns.

    The `held` parameters stay where they are. The others move at right angles to the rows of
    `normals`, which need the typical `sizes` of the parameters.
    """
    size = jacobian.shape[1]
    errors = np.zeros(size) if errors is None else errors
    free = np.ones(size, bool) if held is None else ~held
    with np.errstate(all="ignore"):
        if normals is not None and len(normals):
            assert sizes is not None
            return _along(jacobian, errors, _free_moves(normals, free, sizes))
        if free.all():
            return _invert(jacobian, errors)
        part = _invert(jacobian[:, free], errors[free])
    whole = Covariance(np.full(size, np.nan), np.full((size, size), np.nan), part.rank)
    whole.errors[free], whole.correlations[np.ix_(free, free)] = part[:2]
    return whole


def _invert(jacobian: Floats, errors: Floats) -> Covariance:
    if not jacobian.shape[1]:
        return Covariance(np.empty(0), np.empty((0, 0)), 0)
    return _by_normal_equations(jacobian, errors) or _by_singular_values(jacobian, errors)


def _by_normal_equations(jacobian: Floats, errors: Floats) -> Covariance | None:
    """One pass over the Jacobian, which is enough where its rank is clearly full."""
    by_columns = jacobian.flags.f_contiguous
    gram = blas.dsyrk(1.0, jacobian if by_columns else jacobian.T, trans=by_columns)
    lengths = np.sqrt(gram.diagonal())
    if not 1e-140 < lengths.min() <= lengths.max() < 1e140:
        return None
    factor, failed = lapack.dpotrf(gram / lengths / lengths[:, None], overwrite_a=True)
    if failed:
        return None
    inverse = lapack.dpotri(factor, overwrite_c=True)[0]
    inflations = inverse.diagonal()
    # This sum bounds 1 / s² for the least singular value s of the columns over their errors.
    doubt = inflations @ (errors / lengths) ** 2
    if not (inflations.max() < _MOST_INFLATION and doubt * _SIGNIFICANT**2 < 1):
        return None
    roots = np.sqrt(inflations)
    correlations = (inverse + inverse.T) / (roots * roots[:, None])
    np.fill_diagonal(correlations, 1)
    return Covariance(roots / lengths, correlations, len(roots))


def _by_singular_values(jacobian: Floats, errors: Floats) -> Covariance:
    """With each column in units of its error, a singular value near 1 may as well be 0."""
    size, peaks = jacobian.shape[1], np.abs(jacobian).max(axis=0)
    peaks[peaks == 0] = 1
    scaled = np.divide(jacobian, peaks, order="F")
    triangle = np.triu(lapack.dgeqrf(scaled, overwrite_a=True)[0][:size])
    lengths = np.linalg.norm(triangle, axis=0)
    units = np.where(lengths > 0, np.fmax(errors / peaks, _LEAST_ERROR * lengths), 1)
    _, values, directions = svd(triangle / units, check_finite=False, lapack_driver="gesvd")
    rank = int((values > _SIGNIFICANT).sum())
    spread = directions[:rank].T / values[:rank]
    roots = np.linalg.norm(spread, axis=1)
    # The errors tilt the null space towards each parameter, by about its root at most.
    tilts = np.linalg.norm(directions[rank:], axis=0) / roots
    unknown = tilts >= min(_SIGNIFICANT, tilts.max()) if rank < size else np.zeros(size, bool)
    spread /= np.where(unknown, np.nan, roots)[:, None]
    return Covariance(np.where(unknown, np.inf, roots / units / peaks), spread @ spread.T, rank)


def _free_moves(normals: Floats, free: Mask, sizes: Floats) -> Floats:
    """Columns that span the moves of the free parameters at right angles to the normals."""
    rows = (normals * sizes)[:, free]
    rows = rows[rows.any(axis=1)]
    moves = np.diag(sizes)[:, free]
    if not rows.size:
        return moves
    triangle, order = qr(rows / np.abs(rows).max(axis=1)[:, None], mode="r", pivoting=True)
    count = int((np.abs(triangle.diagonal()) > _DEPENDENT).sum())
    slopes = solve_triangular(triangle[:count, :count], triangle[:count, count:])
    slopes[np.abs(slopes) < _DEPENDENT] = 0
    return np.asarray(moves[:, order[count:]] - moves[:, order[:count]] @ slopes)


def _along(jacobian: Floats, errors: Floats, moves: Floats) -> Covariance:
    """The covariance of parameters that can change only by combinations of these columns."""
    part = _invert(jacobian @ moves, np.linalg.norm(errors[:, None] * moves, axis=0))
    known = np.isfinite(part.errors)
    spread = moves[:, known] * part.errors[known]
    matrix = spread @ part.correlations[np.ix_(known, known)] @ spread.T
    roots = np.where(moves.any(axis=1), np.sqrt(np.abs(matrix.diagonal())), np.nan)
    unknown = moves[:, ~known].any(axis=1)
    roots[unknown] = np.nan
    return Covariance(np.where(unknown, np.inf, roots), matrix / roots / roots[:, None], part.rank)
