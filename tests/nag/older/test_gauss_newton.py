"""e04fyf, e04fdf, e04fcf and e04ycf."""

import numpy as np
import pytest
from calls import Recorder
from published import (
    BARD_ANSWER,
    BARD_S,
    BARD_START,
    BARD_SUM,
    BARD_V,
    BARD_VARIANCES,
    EPS,
    bard,
    derivatives,
)

import pynagdfo as nag

LW, NS = 168, 96  # for 15 residuals and 3 variables; NS counts from 0


def filling(function):
    return lambda m, n, xc, fvec, *_: np.copyto(fvec, function(xc))


def assert_published(x, fsumsq, s, v):
    assert x == pytest.approx(BARD_ANSWER, rel=4e-6) and fsumsq == pytest.approx(
        BARD_SUM, rel=1e-11
    )
    assert s == pytest.approx(BARD_S, rel=3e-6)
    assert v * np.sign(v[0] * BARD_V[0]) == pytest.approx(BARD_V, abs=2e-6)


@pytest.mark.parametrize("name", ["e04fyf", "e04fdf"])
def test_the_published_fit_and_its_variances(name, monkeypatch):
    x, w, cj = np.array(BARD_START), np.zeros(LW), np.zeros(3)
    if name == "e04fyf":
        fsumsq, _ = nag.e04fyf(15, 3, filling(bard), x, 0, w, LW, None, None, 0)
    else:
        monkeypatch.setitem(globals(), "LSFUN1", filling(bard))
        fsumsq, _ = nag.e04fdf(15, 3, x, 0, None, 1, w, LW, 0)
    assert_published(x, fsumsq, w[NS : NS + 3], w[NS + 3 : NS + 12].reshape(3, 3).T)
    nag.e04ycf(0, 15, 3, fsumsq, w[NS:], w[NS + 3 :], 3, cj, w, 0)
    assert cj == pytest.approx(BARD_VARIANCES, rel=1e-5)


def test_one_variable_with_the_least_workspace_in_a_list():
    x, w, t = [1], [None] * 29, np.arange(4)
    assert nag.e04fyf(4, 1, filling(lambda x: t * x - t * t), x, 0, w, 28, 0, 0, 1)[1] == 1
    nag.e04fyf(4, 1, filling(lambda x: t * x - t * t), x, 0, w, 29, 0, 0, 0)
    assert [x[0], w[19], abs(w[20])] == pytest.approx([36 / 14, 14**0.5, 1]) and w.count(None) == 27


def test_residuals_must_be_written_in_place():
    with pytest.raises(TypeError, match="in place"):
        nag.e04fyf(15, 3, lambda m, n, xc, *_: bard(xc), [1, 1, 1], 0, np.zeros(LW), LW, 0, 0, 0)


class Full:
    """A call of e04fcf, with flat matrices whose leading dimensions have rows to spare."""

    def __init__(self, stop_at=None, **changes):
        self.calls, self.seen = Recorder(bard), []

        def lsqfun(iflag, m, n, xc, fvec, *data):
            fvec[:] = self.calls(xc)
            assert (iflag, data) == (0, ("iw", 1, "w", 96))
            return -7 if len(self.calls) == stop_at else iflag

        arguments = {
            "m": 15,
            "n": 3,
            "lsqfun": lsqfun,
            "lsqmon": lambda *given: self.seen.append(given),
            "iprint": -1,
            "maxcal": 1200,
            "eta": 0.5,
            "xtol": 10 * EPS**0.5,
            "stepmx": 10,
            "x": np.array(BARD_START),
            "fsumsq": 0,
            "fvec": np.zeros(15),
            "fjac": np.full(51, 9.0),
            "ldfjac": 17,
            "s": np.zeros(3),
            "v": np.full(11, 9.0),
            "ldv": 4,
            "niter": 0,
            "nf": 0,
            "iw": "iw",
            "liw": 1,
            "w": "w",
            "lw": 96,
            "ifail": 1,
        } | changes
        vars(self).update(arguments)
        self.fsumsq, self.niter, self.nf, self.ifail = nag.e04fcf(**arguments)


def test_every_result_of_e04fcf():
    run = Full()
    assert (run.ifail, run.nf, run.seen) == (0, len(run.calls), []) and 0 < run.niter < run.nf
    assert_published(run.x, run.fsumsq, run.s, np.append(run.v, 9).reshape(3, 4).T[:3])
    fjac = run.fjac.reshape(3, 17).T
    assert np.array_equal(run.fvec, bard(run.x)) and (fjac[15:] == 9).all() and run.v[3] == 9
    assert fjac[:15] == pytest.approx(derivatives(bard, run.x), abs=1e-6)


@pytest.mark.parametrize("iprint", [0, 1, 3])
def test_the_monitor(iprint):
    run = Full(iprint=iprint)
    steps = [given[8] for given in run.seen]
    assert steps == [*(range(iprint, run.niter + 1, iprint) if iprint else ()), run.niter]
    for _, _, xc, fvec, fjac, ldfjac, s, igrade, _, nf, *_ in run.seen:
        assert np.array_equal(fvec, bard(xc)) and xc.tolist() in run.calls.path()[:nf]
        assert (ldfjac, igrade) == (17, 3) and s == pytest.approx(np.linalg.svd(fjac[:15])[1])
    assert np.array_equal(run.seen[-1][4][:15], run.fjac.reshape(3, 17).T[:15])


def test_stops_keep_the_best_point():
    for run, ifail in (Full(stop_at=9), -7), (Full(maxcal=9), 2):
        assert (run.ifail, run.nf, len(run.calls)) == (ifail, 9, 9)
        sums = [r @ r for r in run.calls.values[: 8 if ifail < 0 else 9]]
        assert run.fsumsq == pytest.approx(min(sums)) and np.array_equal(run.fvec, bard(run.x))
    assert (Full(stop_at=1).ifail, Full(maxcal=1).ifail) == (-7, 2)


@pytest.mark.parametrize(
    "change",
    [
        *({"m": 2}, {"maxcal": 0}, {"eta": 1}, {"xtol": -1}, {"stepmx": 0}, {"ldfjac": 14}),
        *({"ldv": 2}, {"liw": 0}, {"lw": 95}, {"v": np.zeros(10)}),
    ],
    ids=lambda change: next(iter(change)),
)
def test_bad_input(change):
    run = Full(**change)
    assert (run.ifail, len(run.calls)) == (1, 0)


@pytest.mark.parametrize("rank", [4, 2])
def test_the_covariance_against_dense_algebra(rank):
    rng = np.random.default_rng(0)
    jacobian = rng.standard_normal((9, rank)) @ rng.standard_normal((rank, 4))
    _, s, rows = np.linalg.svd(jacobian)
    expected = 3 / (9 - rank) * np.linalg.pinv(jacobian.T @ jacobian, 1e-12)
    v, cj, code = rows.T.copy(), np.zeros(4), 0 if rank == 4 else 4
    for job, part in enumerate([expected.diagonal(), *expected]):
        assert nag.e04ycf(job, 9, 4, 3, s, v, 4, cj, None, 1) == code and cj == pytest.approx(part)
    assert nag.e04ycf(-1, 9, 4, 3, s, v, 4, None, None, 1) == code and v == pytest.approx(expected)


def test_the_other_codes_of_e04ycf():
    cj = [9]
    assert nag.e04ycf(0, 1, 1, 3, [2], [1], 1, cj, None, 1) == 0 and cj == [0]
    assert nag.e04ycf(0, 2, 1, 3, [0], [1], 1, cj, None, 1) == 2
    for job, m, fsumsq, s in (2, 2, 3, 1), (0, 0, 3, 1), (0, 2, -1, 1), (0, 2, 3, np.nan):
        assert nag.e04ycf(job, m, 1, fsumsq, [s], [1], 1, cj, None, 1) == 1
