"""The result of a fit, which prints as a table."""

import math
import textwrap

import numpy as np
from scipy.optimize import OptimizeResult

_STRONG = 0.95  # correlations beyond this are listed
_MOST_LISTED = 3


class FitResult(OptimizeResult):
    """SciPy's ``OptimizeResult``, which prints as a table of the parameters and their errors.

    ``dict(result)`` shows every field.
    """

    def __repr__(self) -> str:
        if not {"stderr", "names", "message"} <= self.keys():
            return super().__repr__()
        rows = [("parameter", "value", "std. error", ""), *map(self._row, range(len(self["x"])))]
        a, b, c = (max(len(row[column]) for row in rows) for column in range(3))
        table = [f"{r[0]:<{a}}  {r[1]:>{b}}  {r[2]:>{c}}  {r[3]}".rstrip() for r in rows]
        verdict = ("" if self["success"] else "NO SUCCESS. ") + self["message"]
        return "\n".join([*table, "", *self._summary(), *textwrap.wrap(verdict, 80)])

    def _row(self, i: int) -> tuple[str, str, str, str]:
        value, error = float(self["x"][i]), float(self["stderr"][i])
        if 0 < error < math.inf:
            share = f"{100 * error / abs(value):.2g}%" if 10 * error < 9.9 * abs(value) else ""
            share = share if error > 1e-6 * abs(value) else ""
            return self["names"][i], *_rounded(value, error), share
        if self["active_mask"][i]:
            remark = f"held at its {'lower' if self['active_mask'][i] < 0 else 'upper'} bound"
        elif self["names"][i] in self["undetermined"]:
            remark = "not determined by the data"
        elif math.isnan(error):
            remark = "held by a constraint" if self["success"] and "constr" in self else ""
        else:
            remark = "no data are left to estimate the scatter" if error else ""
        return self["names"][i], f"{value:.8g}", f"{error:g}", remark

    def _summary(self) -> list[str]:
        lines = [
            f"cost {self['cost']:.6g}, residuals {len(self['fun'])}, rank {self['rank']}, "
            f"evaluations {self['nfev']}"
        ]
        if "maxcv" in self:
            lines[0] += f", largest violation {self['maxcv']:.3g}"
        with np.errstate(all="ignore"):
            correlations = np.triu(self["cov"] / self["stderr"] / self["stderr"][:, None], 1)
        strong = np.argwhere(np.isfinite(correlations) & (np.abs(correlations) > _STRONG)).tolist()
        strong.sort(key=lambda pair: -abs(correlations[tuple(pair)]))
        for i, j in strong[:_MOST_LISTED]:
            pair = f"{self['names'][i]} and {self['names'][j]}"
            lines.append(f"correlation of {pair}: {correlations[i, j]:+.4f}")
        if len(strong) > _MOST_LISTED:
            lines.append(f"correlations beyond {_STRONG} in size: {len(strong)} in all")
        return lines


def _rounded(value: float, error: float) -> tuple[str, str]:
    """The error to two digits, and the value to the same place, but to 3 to 12 digits."""
    place = int(f"{error:.1e}".partition("e")[2]) - 1
    leading = math.floor(math.log10(abs(value))) if value else place
    digits = min(max(leading - place + 1, 3), 12)
    if not (-4 <= leading < 6 and place < 5):
        return f"{value:.{digits - 1}e}", f"{error:.1e}"
    plain = f"{round(error, -place):.{max(-place, 0)}f}" if place >= -9 else f"{error:.1e}"
    return f"{value:.{max(digits - 1 - leading, 0)}f}", plain
