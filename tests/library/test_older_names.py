"""The least-squares and the older routines, and the utilities, under NAG's Python names."""

import io
import math

import numpy as np
import pytest
from calls import bowl
from published import (
    BARD_ANSWER,
    BARD_START,
    BARD_VARIANCES,
    HS71,
    HS71_ANSWER,
    bard,
    derivatives,
    hs71,
    hs71_constraints,
    valley,
    waves,
)

from pynagdfo import library
from pynagdfo.base import utils
from pynagdfo.library import file, info, machine, opt, time


def stop(*_):
    raise utils.UserCallbackTerminate


def bard_handle():
    handle = opt.handle_init(3)
    opt.handle_set_nlnls(handle, 15)
    opt.handle_opt_set(handle, "Print File = -1")
    return handle


@pytest.mark.parametrize(
    ("objfun", "data"),
    [
        (lambda x, nres, inform: (bard(x), inform), None),
        (lambda x, nres, inform, data=None: (data(x), inform), bard),
        (lambda x, nres: bard(x), None),
        (lambda x, nres, data=None: bard(x), None),
        (lambda x, nres, data: list(data(x)), bard),
    ],
)
def test_handle_solve_dfls(objfun, data):
    x, rx, rinfo, _ = opt.handle_solve_dfls(bard_handle(), objfun, BARD_START, 15, data=data)
    assert x == pytest.approx(BARD_ANSWER, rel=1e-4) and np.array_equal(rx, bard(x))
    assert rinfo[0] == pytest.approx(rx @ rx)


def test_handle_solve_dfls_rcomm_and_mistakes():
    handle, x, rx, irevcm = bard_handle(), np.c_[BARD_START, BARD_START], np.zeros((15, 2)), 1
    while irevcm:
        irevcm, neval, _, _ = opt.handle_solve_dfls_rcomm(handle, irevcm, x, rx)
        for k in range(neval):
            rx[:, k] = bard(x[:, k])
    assert x[:, 0] == pytest.approx(BARD_ANSWER, rel=1e-4)
    with pytest.warns(utils.NagCallbackTerminateWarning, match="code 20"):
        opt.handle_solve_dfls(handle, stop, BARD_START, 15)
    with pytest.raises(utils.NagShapeError, match="objfun"):
        opt.handle_solve_dfls(handle, lambda x, nres: x, BARD_START, 15)
    with pytest.raises(utils.NagValueError, match="code 9"):
        opt.handle_set_nlnls(handle, 15, irowrd=[1])


def test_bounds_quasi_func_easy():
    found = opt.bounds_quasi_func_easy(
        0, lambda x, f: f(x), [-2, -1], [1, 1], [-1, 0.9], data=waves
    )
    assert found.x == pytest.approx([-0.40998172, 1]) and found.iw[:3].tolist() == [1, -1, 1]
    with pytest.raises(utils.NagValueError, match="code 9") as failure:
        opt.bounds_quasi_func_easy(1, sum, None, None, [1])
    assert failure.value.return_data.x.tolist() == [-1e6]
    with pytest.warns(utils.NagAlgorithmicWarning, match="code 3"):
        opt.bounds_quasi_func_easy(1, lambda x: 1, None, None, [1])


def test_uncon_simplex_and_one_var_func():
    seen = []
    x, f = opt.uncon_simplex([-1, 1], 1e-8, 1e-4, valley, 100, lambda *given: seen.append(given))
    assert x == pytest.approx([0.5, -1], abs=1e-4) and (seen[-1][0], len(seen[-1])) == (f, 6)
    with pytest.warns(utils.NagCallbackTerminateWarning):
        x, f = opt.uncon_simplex([-1, 1], 1e-8, 1e-4, bowl, 100, stop)
    assert f == bowl(x)
    found = opt.one_var_func(lambda x: x * x + 3 * x - 5, 1e-8, 1e-8, -6, 4, 30)
    assert found.a < -1.5 < found.b and found.f == pytest.approx(-7.25)
    with pytest.warns(utils.NagAlgorithmicMajorWarning, match="code 2"):
        opt.one_var_func(math.cos, 0, 0, 0, 5, 3)


def test_the_older_fits():
    easy, seen = opt.lsq_uncon_mod_func_easy(15, lambda m, x: bard(x), BARD_START), []
    full = opt.lsq_uncon_mod_func_comp(
        15, lambda iflag, m, x: (iflag, bard(x)), BARD_START, lambda *given: seen.append(given)
    )
    assert easy.x == pytest.approx(BARD_ANSWER, rel=1e-5) == full.x
    assert seen[-1][4:] == (3, full.niter, full.nf) and np.array_equal(seen[-1][2], full.fjac)
    v, cj = opt.lsq_uncon_covariance(0, 15, full.fsumsq, full.s, full.v)
    assert cj == pytest.approx(BARD_VARIANCES, rel=1e-5) and np.array_equal(v, full.v)


def test_nlp1_solve():
    def objfun(mode, x, objgrd, nstate):
        return hs71(x), derivatives(hs71, x)

    def confun(mode, needc, x, cjac, nstate):
        return hs71_constraints(x), derivatives(hs71_constraints, x)

    comm = opt.nlp1_init("nlp1_solve")
    found = opt.nlp1_solve(
        HS71["rows"], HS71["bl"], HS71["bu"], objfun, HS71["start"], comm, confun
    )
    assert found.x == pytest.approx(HS71_ANSWER, abs=3e-6) and found.istate[-2:].tolist() == [2, 1]
    opt.nlp1_option_string("Derivative Level = 0", comm)
    opt.nlp1_option_file(io.StringIO("Begin\nIters 1\nEnd"), comm)
    with pytest.warns(utils.NagAlgorithmicMajorWarning, match="code 4"):
        opt.nlp1_solve(
            np.empty((0, 1)), [-2, -1], [1, 1], lambda _, x, g, __: (waves(x), g), [-1, 0], comm
        )
    with pytest.raises(utils.NagValueError, match="Nonsense"):
        opt.nlp1_option_string("Nonsense", comm)


def test_utilities(capsys):
    import pynagdfo.library.math  # noqa: F401

    assert (library.math.pi(), machine.model_digits(), machine.precision()) == (math.pi, 53, 2**-53)
    assert time.cpu() > 0
    info.impl_details()
    file.print_matrix_real_gen(
        "G", "N", [[2.5]], "Title", utils.FileObjManager(locus_in_output=False)
    )
    assert capsys.readouterr().out.endswith(" Title\n             1\n 1      2.5000\n")
