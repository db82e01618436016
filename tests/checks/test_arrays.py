"""The forms that array arguments may take, and those that are refused."""

import array
import ctypes

import numpy as np
import pytest
from calls import Global, Local

import pynagdfo as nag

MATRICES = {
    "C order": lambda rows, columns: np.zeros((rows, columns)),
    "Fortran order": lambda rows, columns: np.zeros((rows, columns), order="F"),
    "larger": lambda rows, columns: np.zeros((rows + 2, columns + 1)),
    "strided": lambda rows, columns: np.zeros((2 * rows, 3 * columns))[::-2, ::3],
    "swapped bytes": lambda rows, columns: np.zeros((rows, columns), ">f8"),
    "flat": lambda rows, columns: np.zeros(rows * columns + 1),
    "flat, strided": lambda rows, columns: np.zeros(2 * rows * columns)[::2],
    "unaligned": lambda rows, columns: np.zeros(8 * rows * columns + 1, np.uint8)[1:].view(float),
    "list": lambda rows, columns: [0] * (rows * columns),
    "lists": lambda rows, columns: [[0] * columns for _ in range(rows)],
    "array.array": lambda rows, columns: array.array("d", [0] * (rows * columns)),
    "ctypes": lambda rows, columns: (ctypes.c_double * (rows * columns))(),
}


def as_matrix(storage, rows, columns):
    values = np.array(storage, float)
    if values.ndim == 1:
        return values[: rows * columns].reshape(columns, rows).T
    return values[:rows, :columns]


@pytest.mark.parametrize("form", MATRICES)
def test_forms_of_the_global_outputs(form):
    make = MATRICES[form]
    counts, start = np.zeros(3, np.int32), [None, None]
    call = Global(upper=(3, 5), list=make(2, 3), x=make(2, 1), numpts=counts, initpt=start).run()
    assert as_matrix(call.list, 2, 3).tolist() == [[-3, 0, 3], [-3, 1, 5]]
    assert (counts.tolist(), start) == ([3, 3, 0], [2, 2])
    call.calls.assert_best(as_matrix(call.x, 2, 1)[:, 0], call.obj)
    again = Global(upper=(3, 5), iinit=3, list=call.list, numpts=counts, initpt=start).run()
    assert again.calls.path() == call.calls.path()


@pytest.mark.parametrize("form", MATRICES)
def test_forms_of_the_local_outputs(form):
    solve = Local(start=(0, 0), maxeval=3)
    x, f, stats = MATRICES[form](2, 3), [None] * 3, MATRICES[form](100, 1)
    while solve.call(x=x, f=f, stats=stats):
        f[: solve.neval] = map(solve.calls, as_matrix(x, 2, 3).T[: solve.neval])
    assert solve.calls.path() == Local(start=(0, 0)).run().calls.path()
    solve.calls.assert_best(as_matrix(x, 2, 3)[:, 0], f[0])
    assert as_matrix(stats, 100, 1)[0, 0] == len(solve.calls)


def read_only(size):
    values = np.zeros(size)
    values.flags.writeable = False
    return values


UNFIT = {
    "read-only": read_only,
    "dtype float32": lambda size: np.zeros(size, np.float32),
    "dtype int64": lambda size: np.zeros(size, np.int64),
    "shape": lambda size: np.zeros(size - 1),
    "array or a list": lambda size: (0.0,) * size,
    "must not overlap": lambda size: np.lib.stride_tricks.as_strided(np.zeros(1), (size,), (0,)),
    "separate lists": lambda size: [[0.0]] * size,
}


@pytest.mark.parametrize("cause", UNFIT)
def test_an_output_that_cannot_hold_the_result_is_refused_by_name(cause):
    make = UNFIT[cause]
    call = Global(x=make(2), ifail=0)
    with pytest.raises(nag.NagFailure, match=rf"ifail = 2.*\bx .*{cause}"):
        call.run()
    solve = Local()
    for routine in ("e04jef", "e04jdf"):
        for name, size in (("x", 2), ("rinfo", 100), ("stats", 100)):
            with pytest.raises(ValueError, match=rf"\b{name} .*{cause}"):
                solve.run(routine, **{name: make(size)})
    assert not call.calls and not solve.calls


def test_inputs_may_be_any_array_like_and_are_left_alone():
    lower, upper = read_only(2), np.array([3, 3], np.int8)
    expected = Global(lower=(0, 0)).run().calls.path()
    for bl, bu in ((lower, upper), ((0, 0), [3, 3, None])):
        assert Global(bl=bl, bu=bu).run().calls.path() == expected


def test_overlapping_outputs_are_refused_but_neighbours_are_not():
    work = np.zeros(300)
    with pytest.raises(ValueError, match="rinfo and stats overlap"):
        Local().run(rinfo=work, stats=work[99:])
    with pytest.raises(nag.NagFailure, match="x and comm overlap"):
        call = Global(ifail=0)
        nag.e05jbf(**call.arguments | {"x": call.comm[50:]})
    assert Local().run(rinfo=work, stats=work[100:]).ifail == 0
    assert Local().run(rinfo=work[::2], stats=work[1::2]).ifail == 0
