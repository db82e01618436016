"""Exceptions, threads, signals, limits on memory, archives and plug-ins."""

import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the scenes use GNU extensions")


@pytest.fixture(scope="module")
def host(tools):
    return tools.build("hosts.cpp", "-pthread", "-ldl")


def test_an_exception_passes_through_a_solver_and_leaves_it_usable(tools, host):
    done = tools.run(host, "exceptions")
    assert done.stdout.splitlines() == [*["caught 7 after 7"] * 3, "1 2.000 2.000"]
    assert done.stderr == ""


def test_a_call_after_a_jump_out_of_a_callback_is_refused(tools, host):
    assert "pynagdfo: The program left a callback" in tools.run(host, "jump", status=1).stderr


def test_one_thread_may_halt_while_others_solve(tools, host):
    assert "e04rac: NE_INT" in tools.run(host, "halt", status=1).stderr


def test_our_threads_take_no_signal_that_the_program_blocks(tools, host):
    assert tools.run(host, "signal", env={"OPENBLAS_NUM_THREADS": "2"}).stdout == "waited 1 0\n"


def test_too_little_address_space_is_reported(tools, host):
    assert "(ulimit -v) is 200 MB" in tools.run(host, "limit", "200", status=1).stderr


def test_under_a_limit_the_threads_of_blas_take_no_room(tools, host):
    done = tools.run(host, "limit", "310", env={"OPENBLAS_NUM_THREADS": "8"})
    assert done.stdout == "2.000 8\n"


def test_a_later_plugin_has_its_own_units_from_an_archive_and_its_own_funct1(tools, host, tmp_path):
    _, units = tools.compile("gfortran", "-c", "-fPIC", tools.fortran[1])
    tools.run(tools.which("ar"), "rcs", tmp_path / "units.a", units)
    source = tools.programs / "plugin.f90"
    done, plugin = tools.compile(
        "gfortran", "-shared", "-fPIC", source, tmp_path / "units.a", *tools.libs
    )
    assert done.returncode == 0, done.stderr
    done = tools.run(host, "plugin", plugin, folder=tmp_path, status=1)
    assert (tmp_path / "unit.txt").read_text().split() == ["before", "library", "2.000"]
    assert "pynagdfo_units.f90 is not linked" in done.stderr  # the host's own call
