"""Each option of E05JBF: its default, its range and its effect; and the array that holds them."""

import io
import pickle

import numpy as np
import pytest
from calls import Global, Watcher, bowl, new_comm, peaks, rosenbrock

import pynagdfo as nag
from pynagdfo._nag.options.global_options import GLOBAL_OPTIONS

EPS, LARGEST = 2.0**-53, np.finfo(float).max
SETTERS = {int: nag.e05jff, float: nag.e05jgf, str: nag.e05jef}
GETTERS = {int: nag.e05jkf, float: nag.e05jlf, str: nag.e05jjf}

# Default with three variables, values that are allowed, values that are not.
DOCUMENTED = {
    "Function Evaluations Limit": (900, [1, 10**12], [0, -1]),
    "Infinite Bound Size": (LARGEST**0.25, [1e100, LARGEST**0.5], [1e77, 2e154]),
    "Local Searches": ("ON", ["OFF", "ON"], ["YES", ""]),
    "Local Searches Limit": (50, [1], [0, -1]),
    "Local Searches Method": ("QUASI NEWTON", ["TRIPLE SEARCH"], ["ON"]),
    "Local Searches Tolerance": (2 * EPS, [2 * EPS, 1.0], [EPS, np.inf]),
    "Repeatability": ("OFF", ["ON"], ["1"]),
    "Splits Limit": (25, [6, 1000], [2**60]),
    "Static Limit": (9, [1], [0, -1]),
    "Target Objective Error": (EPS**0.25, [2 * EPS], [EPS, -1.0]),
    "Target Objective Safeguard": (EPS**0.5, [2 * EPS], [0.0]),
    "Target Objective Value": (np.nan, [0.0, -1e300], [np.inf]),
}


def get(comm, name, kind):
    return GETTERS[kind](name, kind(), comm, 100, 0)[0]


def was_set(comm, name):
    return nag.e05jhf(name, comm, 100, 0)[0]


def test_no_option_is_left_out_here():
    assert set(DOCUMENTED) == {option.name for option in GLOBAL_OPTIONS.options if not option.bare}


@pytest.mark.parametrize("name", DOCUMENTED)
def test_default_and_range(name):
    default, allowed, refused = DOCUMENTED[name]
    kind, comm = type(allowed[0]) if name != "Infinite Bound Size" else float, new_comm(3)
    np.testing.assert_equal((get(comm, name, kind), was_set(comm, name)), (default, 0))
    for value in allowed:
        assert SETTERS[kind](name.lower(), value, comm, 100, 1) == 0
        assert (get(comm, name.upper(), kind), was_set(comm, name)) == (value, 1)
        for form in ("{} = {}", "{} {}"):
            assert np.array_equal(new_comm(3, form.format(name, value)), comm)
    before = comm.copy()
    for value in refused:
        assert nag.e05jdf(f"{name} = {value}", comm, 100, 1) == 3
        with pytest.raises(nag.NagFailure, match=f"{name} = .*Constraint: .*{name}") as caught:
            SETTERS[kind](name, value, comm, 100, 0)
        assert caught.value.ifail == 3
    for other in set(SETTERS) - {kind}:
        assert SETTERS[other](name, other(1), comm, 100, 1) == 2
        assert GETTERS[other](name, other(), comm, 100, 1)[1] == 2
    assert np.array_equal(comm, before)
    nag.e05jdf("Defaults = ignored", comm, 100, 0)
    assert np.array_equal(comm, new_comm(3))


@pytest.mark.parametrize(
    ("line", "ifail", "message"),
    [
        ("Statik Limit = 3", 2, "Did you mean 'Static Limit'"),
        ("Local Searches Limt 3", 2, "Did you mean 'Local Searches Limit'"),
        ("Static = 3", 2, "'Static' is not known"),
        ("", 2, "not known"),
        ("Maximize = no", 3, "takes no value"),
        ("Static Limit", 5, "is not an integer"),
        ("Static Limit = 2.5", 5, "'2.5' is not an integer"),
        ("Static Limit = 1_0", 5, "is not an integer"),
        ("Target Objective Value = nan", 5, "is not a real number"),
        ("Target Objective Value = 1,5", 5, "Target Objective Value = '1,5'.*comma"),
    ],
)
def test_bad_strings(line, ifail, message):
    with pytest.raises(nag.NagFailure, match=message) as caught:
        new_comm(2, line)
    assert caught.value.ifail == ifail


def test_values_of_the_wrong_type():
    comm = new_comm(2)
    assert nag.e05jff("Static Limit", 2.5, comm, 100, 1) == 3
    assert nag.e05jgf("Target Objective Value", "1", comm, 100, 1) == 3
    assert nag.e05jgf("Target Objective Value", np.nan, comm, 100, 1) == 3
    assert nag.e05jef("Maximize", "ON", comm, 100, 1) == 2
    assert nag.e05jhf("Defaults", comm, 100, 1) == (0, 2)
    assert nag.e05jdf(None, comm, 100, 1) == 2


@pytest.mark.parametrize(("comm", "lcomm"), [(np.zeros(100), 100), (new_comm(2), 99), (None, 100)])
def test_every_routine_needs_an_initialized_comm(comm, lcomm):
    rest = comm, lcomm, 1
    assert nag.e05jcf(io.StringIO("Begin\nEnd"), *rest) == nag.e05jdf("List", *rest) == 1
    assert nag.e05jhf("List", *rest) == (0, 1)
    for kind in SETTERS:
        assert SETTERS[kind]("List", kind(), *rest) == GETTERS[kind]("List", kind(), *rest)[1] == 1


def test_e05jaf_checks_its_arguments_and_resets():
    assert nag.e05jaf(2, np.zeros(100), 99, 1) == nag.e05jaf(2, np.zeros(99), 100, 1) == 1
    assert nag.e05jaf(2, np.zeros(100, np.float32), 100, 1) == 1
    assert nag.e05jaf(-1, np.zeros(100), 100, 1) == 2
    comm = [*new_comm(2, "Maximize"), "beyond"]
    assert nag.e05jaf(2, comm, 101, 1) == 0
    assert comm == [*new_comm(2), "beyond"]


def test_function_evaluations_limit_defaults_to_100_n_squared():
    call = Global(options=["Static Limit = 100000"]).run()
    assert (call.ifail, len(call.calls)) == (5, 400)


def test_infinite_bound_size():
    def first_values(*options):
        return Global(bowl, [-1e100], [1e100], options).run().list[0].tolist()

    assert first_values() == [-1, 0, 1]
    assert first_values("Infinite Bound Size = 1e101") == [-1e100, 0, 1e100]


def counters(*options, **arguments):
    return Global(options=options, monit=Watcher(), **arguments).run().monit.seen[-1]["icount"]


def test_local_searches_off():
    assert counters()[1] > 0
    assert counters("Local Searches = OFF")[1:3].tolist() == [0, 0]


@pytest.mark.parametrize("method", ["Quasi Newton", "Triple Search"])
@pytest.mark.parametrize("option", ["Local Searches Limit = 1", "Local Searches Tolerance = 0.1"])
def test_local_searches_can_be_cut_short(method, option):
    def cost(*options):
        """A search that a limit cuts short is taken up again, so only each go is cheaper."""
        options = f"Local Searches Method = {method}", "Static Limit = 1", *options
        _, calls, searches, *_ = counters(*options, function=rosenbrock, lower=(-3, -2))
        return calls / searches if "Limit" in option else calls

    assert cost(option) < cost()


def test_the_documented_local_search_gives_the_same_answer_by_another_path():
    default, triple = (
        Global().run(),
        Global(options=["Local Searches Method = Triple Search"]).run(),
    )
    assert triple.obj == pytest.approx(default.obj, abs=1e-8)
    assert triple.calls.path() != default.calls.path()


def test_maximize_and_minimize():
    up = Global(lambda x: -peaks(x), options=["Maximize"]).run()
    down = Global(options=["Maximize", "Minimize"]).run()
    assert (up.calls.path(), up.obj) == (down.calls.path(), -down.obj)
    for comm, flags in ((up.comm, [1, 0]), (down.comm, [0, 1])):
        assert [was_set(comm, name) for name in ("Maximize", "Minimize")] == flags
    assert [get(up.comm, name, str) for name in ("Maximize", "Minimize")] == ["ON", "OFF"]


def test_list_echoes_each_specification(capsys):
    comm = new_comm(2, "Static Limit = 4", "List", "static limit  5 * why")
    nag.e05jgf("Target Objective Value", 1.5, comm, 100, 0)
    nag.e05jcf(io.StringIO("Begin\nMaximize\nNolist\nMinimize\nEnd"), comm, 100, 0)
    expected = " List\n static limit 5\n Target Objective Value = 1.5\n Maximize\n"
    assert capsys.readouterr().out == expected


def test_repeatability_keeps_the_generator_in_comm():
    def drawn(comm):
        return Global(iinit=4, sdlist=8, comm=comm).run().list.tolist()

    comm = new_comm(2, "Repeatability = ON")
    assert not comm[5:9].any()
    assert (
        drawn(comm) == drawn(comm) == drawn(comm.copy()) == drawn(new_comm(2, "Repeatability ON"))
    )
    assert comm[5:9].all()
    nag.e05jdf("Defaults", comm, 100, 0)
    assert not comm[5:9].any()
    assert drawn(comm) != drawn(comm)


def test_splits_limit_bounds_the_depth():
    def gap(limit):
        options = ["Local Searches OFF", "Static Limit = 50", f"Splits Limit = {limit}"]
        return Global(rosenbrock, options=options).run().obj

    assert gap(60) < gap(6)


def test_static_limit_counts_sweeps_without_improvement():
    sweeps = [counters(f"Static Limit = {limit}")[3] for limit in (6, 9)]
    assert sweeps == [12, 15]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_three_target_options(sign):
    def solve(target, *options):
        direction = "Minimize" if sign > 0 else "Maximize"
        options = [direction, "Static Limit 1", f"Target Objective Value {sign * target}", *options]
        call = Global(lambda x: sign * peaks(x), options=options).run()
        return call.ifail, sign * call.obj, len(call.calls)

    ifail, value, calls = solve(-6.55113)
    assert ifail == 0 and value <= -6.55113 * (1 - EPS**0.25)
    assert solve(-7)[0] == 5  # the target overrides Static Limit
    for loose in ("Target Objective Error = 0.6", "Target Objective Safeguard = 4.2"):
        ifail, value, fewer = solve(-7, loose)
        assert ifail == 0 and value <= -2.8 and fewer < calls


def test_a_copied_or_saved_comm_works(tmp_path):
    comm = new_comm(2, "Maximize", "Target Objective Value = 8.1", "Repeatability ON")
    np.save(tmp_path / "comm.npy", comm)
    np.savetxt(tmp_path / "comm.txt", comm)
    copies = [
        comm.tolist(),
        comm.astype(">f8"),
        pickle.loads(pickle.dumps(comm)),
        np.load(tmp_path / "comm.npy"),
        np.loadtxt(tmp_path / "comm.txt"),
    ]
    expected = Global(comm=comm, iinit=4).run().calls.path()
    assert all(Global(comm=copy, iinit=4).run().calls.path() == expected for copy in copies)


@pytest.mark.parametrize("damage", [0.5, -1.0, 1e300, np.nan, np.inf])
def test_damage_anywhere_in_comm_is_noticed(damage):
    sound = Global(options=["Static Limit = 2", "Repeatability ON"], iinit=4).run().comm
    for place in range(100):
        comm = sound.copy()
        comm[place] = damage
        assert nag.e05jhf("List", comm, 100, 1) == (0, 1)
