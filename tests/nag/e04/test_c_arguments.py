"""The documented argument lists and names of the C style, beside the forms first released."""

import io

import pytest

import pynagdfo as nag
from pynagdfo.library import opt

SECTION = "Begin\nPrint Level = 4\nEnd\n"


@pytest.fixture
def handle():
    return nag.nag_opt_handle_init(None, 2, None)


def test_e04znc_with_and_without_lcvalue(handle):
    first, fail, expected = (handle, "Task", 0, 0.0, ""), nag.NagError(), (0, 0.0, "MINIMIZE", 3)
    assert nag.e04znc(*first, 9, 0, None) == expected
    assert nag.e04znc(*first, lcvalue=9, optype=0, fail=None) == expected
    assert nag.e04znc(*first, 0, None) == expected
    assert nag.e04znc(*first, 0, fail=None) == expected
    assert nag.e04znc(*first, optype=0, fail=None) == expected
    assert nag.e04znc(*first, 4, 0, fail)[2] == "MIN" and fail.code == nag.NW_TRUNCATED
    nag.e04znc(*first, 1, 0, fail)
    assert fail.code == nag.NE_INT and "lcvalue = 1" in fail.message
    with pytest.raises(TypeError, match="optype and fail"):
        nag.e04znc(*first, None)


@pytest.mark.parametrize("name", ["fileid", "infile"])
def test_e04zpc_takes_its_file_under_either_name(handle, name):
    nag.e04zpc(handle, **{name: io.StringIO(SECTION)}, fail=None)
    assert opt.handle_opt_get(handle, "Print Level")["value"] == 4
    with pytest.raises(TypeError, match="fileid"):
        nag.e04zpc(handle, fail=None)


def test_e04ryc_prints_what_e04ryf_does(handle):
    ours, twin = io.StringIO(), io.StringIO()
    nag.e04zmc(handle, "MCS Static Limit = 4", None)
    nag.e04ryc(handle, ours, "Overview, Options", None)
    nag.e04ryf(handle, twin, "Overview, Options", 0)
    assert ours.getvalue() == twin.getvalue() and "Mcs Static Limit" in ours.getvalue()


def test_idxfd_defaults_to_every_variable(handle):
    opt.handle_set_nlnobj(handle)
    opt.handle_opt_set(handle, "Print Level = 0")
    found = opt.handle_solve_dfno(handle, [0, 0], lambda x, inform: (sum((x - 1) ** 2), inform))
    assert found.x == pytest.approx([1, 1], abs=1e-5)


def test_print_file_defaults_to_the_advisory_unit_when_the_handle_is_made(handle):
    unit = nag.x04abf(1, io.StringIO())
    try:
        later = nag.e04rac(None, 1, None)
        assert opt.handle_opt_get(handle, "Print File")["value"] == 6
    finally:
        nag.x04abf(1, 6)
    assert opt.handle_opt_get(later, "Print File")["value"] == unit
    nag.x04adf(unit, 0)


def test_x04baf_writes_a_record():
    stream = io.StringIO()
    nag.x04baf(stream, " two words   ")
    nag.x04baf(-1, "nothing")
    assert stream.getvalue() == " two words\n"
    with pytest.raises(ValueError, match="nout = 77"):
        nag.x04baf(77, "")
