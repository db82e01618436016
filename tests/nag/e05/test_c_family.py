"""e05jac to e05jlc."""

import io

import numpy as np
import pytest
from calls import Global, Recorder, peaks

import pynagdfo as nag


def new_state(*options):
    state = nag.Nag_E05State()
    nag.e05jac(-7, state, None)
    for option in options:
        nag.e05jdc(option, state, None)
    return state


def solve(options=(), **changes):
    arguments = {
        "n": 2,
        "objfun": lambda n, x, f, nstate, comm, inform: comm(x),
        "bound": nag.Nag_Bounds,
        "initmethod": nag.Nag_SimpleBdry,
        "bl": np.array([-3.0, -2.0]),
        "bu": np.array([3.0, 4.0]),
        "sdlist": 4,
        "list": np.zeros(8),
        "numpts": np.zeros(2, int),
        "initpt": np.zeros(2, int),
        "monit": nag.NULLFN,
        "x": np.zeros(2),
        "obj": 0.0,
        "state": new_state(*options),
        "comm": Recorder(peaks),
        "fail": nag.NagError(),
    } | changes
    return arguments | {"obj": nag.e05jbc(**arguments)}


@pytest.mark.parametrize(("ibound", "bound"), list(enumerate(nag.Nag_BoundType)))
@pytest.mark.parametrize(("iinit", "method"), [(0, 2670), (1, 2671), (4, 2674)])
def test_it_is_the_search_of_e05jbf(ibound, bound, iinit, method):
    options = ["Repeatability = ON", "Function Evaluations Limit = 60"]
    ours = solve(options, bound=bound, initmethod=method)
    twin = Global(peaks, (-3, -2), (3, 4), options, ibound=ibound, iinit=iinit, sdlist=4).run()
    assert ours["comm"].path() == twin.calls.path() and ours["obj"] == twin.obj
    assert ours["list"].tolist() == twin.list.ravel().tolist()
    assert ours["bu"].tolist() == twin.bu.tolist()


@pytest.mark.parametrize("form", [tuple, list, lambda flat: np.reshape(flat, (2, 4))])
def test_a_given_list_is_read_and_shown_row_by_row(form):
    seen = []
    found = solve(
        initmethod=nag.Nag_UserSet,
        list=form([-3, -1, 3, 9, -2, 0, 4, 9]),
        numpts=[3, 3],
        initpt=[2, 2],
        monit=lambda *arguments: seen.append(arguments),
    )
    assert found["comm"].path()[0] == [-1, 0]
    last = seen[-1]
    assert last[5].tolist() == [-3, -1, 3, -2, 0, 4] and last[13] is found["comm"]
    assert found["x"].tolist() in last[9].reshape(2, last[8]).T.tolist()


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"state": nag.Nag_E05State()}, "NE_NOT_INIT"),
        ({"n": 0}, "NE_INT"),
        ({"sdlist": 2}, "NE_INT"),
        ({"bound": 0}, "NE_BAD_PARAM"),
        ({"initmethod": None}, "NE_BAD_PARAM"),
        ({"list": np.zeros(7)}, "NE_BAD_PARAM"),
        ({"options": ["Function Evaluations Limit = 9"]}, "NE_TOO_MANY_FEVALS"),
        ({"objfun": lambda *_: (0.0, -1)}, "NE_OBJFUN_TERMIN"),
        ({"monit": lambda *_: -1}, "NE_MONIT_TERMIN"),
        ({"objfun": lambda *_: np.nan}, "NE_LINESEARCH_ERROR"),
        (
            {"options": ["Target Objective Value -9", "Splits Limit 5", "Local Searches OFF"]},
            "NE_DIV_COMPLETE",
        ),
    ],
)
def test_codes(changes, code):
    assert solve(**changes)["fail"].code.name == code


def test_a_raised_failure_carries_the_best_value():
    calls, x = Recorder(peaks), np.zeros(2)
    with pytest.raises(nag.NagFailure) as caught:
        solve(["Function Evaluations Limit = 9"], comm=calls, x=x, fail=nag.NAGERR_DEFAULT)
    calls.assert_best(x, caught.value.results)


def test_option_routines():
    state, fail = new_state(), nag.NagError()
    assert nag.e05jhc("Static Limit", state, None) == 0
    nag.e05jfc("Static Limit", 7, state, None)
    nag.e05jgc("Target Objective Value", 2.5, state, None)
    nag.e05jec("Local Searches", "off", state, None)
    nag.e05jcc(io.StringIO("Begin\nSplits Limit 20\nEnd"), state, None)
    assert [nag.e05jkc(name, 0, state, None) for name in ("Static Limit", "Splits Limit")] == [
        7,
        20,
    ]
    assert nag.e05jlc("Target Objective Value", 0.0, state, None) == 2.5
    assert nag.e05jhc("Local Searches", state, None) == 1
    for text, code in [
        ("Statik 3", nag.NE_OPT_NOT_RECOG),
        ("Static Limit 0", nag.NE_OUT_OF_RANGE),
        ("Static Limit = 1x", nag.NE_PARSE_ERROR),
    ]:
        nag.e05jdc(text, state, fail)
        assert fail.code == code
    nag.e05jcc(77, state, fail)
    assert fail.code == nag.NE_NOT_READ_FILE and "fileid = 77" in fail.message
