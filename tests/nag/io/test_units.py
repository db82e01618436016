"""The X04 units and the X02 constants."""

import io

import pytest
from calls import Local, get_option, new_comm, new_handle

import pynagdfo as nag


@pytest.fixture(autouse=True)
def restore_units():
    yield
    nag.x04aaf(1, 0)
    nag.x04abf(1, 6)


def test_constants():
    assert nag.x02ajf() == 1.1102230246251565e-16
    assert nag.x02alf() == 1.7976931348623157e308
    assert nag.x02amf() == 2.225073858507201877e-308
    assert nag.x02bef() == 15


def test_the_error_unit(capsys):
    assert nag.x04aaf(0, 99) == 0
    for unit, streams in ((6, (True, False)), (0, (False, True)), (-1, (False, False))):
        assert nag.x04aaf(1, unit) == nag.x04aaf(0, 99) == unit
        nag.e04raf(None, -1, -1)
        assert tuple(map(bool, capsys.readouterr())) == streams
    nag.x04aaf(1, 44)  # not open, which must not hide the failure
    assert nag.e04raf(None, -1, -1) == (None, 6)
    with pytest.raises(ValueError, match="iflag = 2"):
        nag.x04aaf(2, 6)


def test_the_advisory_unit_gets_the_echo_and_the_log(capsys):
    stream = io.StringIO()
    unit = nag.x04abf(1, stream)
    new_comm(2, "List")
    done = Local(options=["Print File = DEFAULT"]).run()
    assert get_option(done.handle, "Print File") == unit
    nag.x04adf(unit, 0)
    assert stream.getvalue().startswith(" List\n") and "Status:" in stream.getvalue()
    assert capsys.readouterr().out == ""


def test_writing_and_appending(tmp_path):
    path = tmp_path / "out.txt"
    for mode, count in ((1, 1), (2, 2), (1, 1)):
        assert nag.x04acf(11, path, mode, 0) == 0
        nag.e04ryf(new_handle(1), 11, "Overview", 0)
        assert nag.x04adf(11, 0) == 0
        assert path.read_text().count("Overview") == count


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("Begin\nPrint Level = 4\nEnd\ndata\n"))
    handle = new_handle(1)
    nag.e04zpc(handle, nag.x04acc("", 0, 0, None), None)
    assert (get_option(handle, "Print Level"), input()) == (4, "data")
    assert nag.x04acc(None, 1, 0, None) == 6


@pytest.mark.parametrize(
    ("mode", "ifail", "code"),
    [
        (3, 1, nag.NE_INT),
        (0, 2, nag.NE_NOT_READ_FILE),
        (1, 3, nag.NE_NOT_WRITE_FILE),
        (2, 4, nag.NE_NOT_APPEND_FILE),
    ],
)
def test_a_file_that_cannot_be_opened(tmp_path, mode, ifail, code):
    path, fail = tmp_path / "missing" / "file", nag.NagError()
    assert nag.x04acf(12, path, mode, 1) == ifail
    assert (nag.x04acc(path, mode, 0, fail), fail.code) == (-1, code)


def test_a_unit_that_cannot_be_closed():
    fail = nag.NagError()
    nag.x04adc(13, fail)
    assert (nag.x04adf(13, 1), fail.code) == (1, nag.NE_NOT_CLOSE_FILE)
