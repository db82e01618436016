"""The library behaves as one written in Fortran or C would."""

import subprocess

import pytest
from calls import python_command

OPTIONS = "Begin\nDFO Max Objective Calls = 30 * " + "a long comment " * 40 + "\nEnd\n"
STANDARD_INPUT = "Begin\nStatic Limit = 9\nEnd\nrest\n"


def test_fortran_strings_have_hidden_lengths_and_blank_padding(tools, fortran):
    assert tools.run(fortran, "options").stdout.splitlines() == [
        "7 2.5 [OFF         ] 1 0",
        "[MINIMIZE    ] 3",
        "[NINIMIZE    ] 41",
    ]


def run_units(tools, fortran, folder, content):
    """Standard output goes to a file, where Fortran buffers it."""
    (folder / "data").write_bytes(content)
    with open(folder / "out", "w") as out:
        tools.run(fortran, "units", "data", folder=folder, input=STANDARD_INPUT, stdout=out)
    return (folder / "out").read_text().splitlines()


def test_units_are_the_programs_own(tools, fortran, tmp_path):
    lines = run_units(tools, fortran, tmp_path, f"Begin with a title\n{OPTIONS}next\n".encode())
    assert lines[:2] == ["30 then next", "9 then rest"] and lines[-1] == "last"
    calls, rows = 0, 0
    for line in lines:
        calls += line == "evaluation"
        if line.count("|") == 3 and "step" not in line:
            assert int(line.split("|")[2]) == calls
            rows += 1
    assert calls == 30 and rows > 2
    log = (tmp_path / "log.txt").read_text().splitlines()
    assert log[:4] == ["first", " second", "third", " Objective function"]
    assert " Begin of Options" in log and log[-1] == "last"


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_a_unit_may_hold_a_file_from_windows(tools, fortran, tmp_path, encoding):
    text = f"title\n{OPTIONS}next\n".replace("\n", "\r\n").replace(" = ", "\xa0= ")
    assert run_units(tools, fortran, tmp_path, text.encode(encoding))[0].startswith("30 then")


def test_ifail(tools, fortran, tmp_path):
    done = tools.run(fortran, "failures", folder=tmp_path, status=1)
    message = [
        " ** On entry, lcomm = 10. Constraint: lcomm >= 100.",
        " ** ABNORMAL EXIT from pynagdfo routine E05JAF: IFAIL =     1",
    ]
    assert done.stdout.splitlines() == [
        "6 2 4 -99 0 1 1",
        *(*message, " ** soft failure - control returned", "soft 1"),
        *(*message, " ** hard failure - execution terminated"),
    ]
    assert (done.stderr, list(tmp_path.iterdir())) == ("", [])


def test_c_strings_and_streams(tools, c, tmp_path):
    done = tools.run(c, "options", folder=tmp_path, input="title\n" + STANDARD_INPUT)
    assert done.stdout.splitlines() == [
        *("9 2.5 1 then rest", "MIN 1 1"),
        *("before  Objective function", "   Nonlinear", "", "Nag_Random"),
    ]
    assert (tmp_path / "log.txt").read_text().startswith(" Objective function")


def test_fail(tools, c):
    lines = tools.run(c, "failures", status=1, stderr=subprocess.STDOUT).stdout.splitlines()
    assert lines[0] == "11111" and len(lines) == 4
    assert lines[1].startswith("handler: e04zmc 1 e04zmc: NE_HANDLE: handle = None")
    assert lines[2].startswith("e04zmc: NE_INVALID_VALUE: Print Level = 9")
    assert lines[3].startswith("e04zmc: NE_INVALID_FORMAT")


@pytest.mark.parametrize(
    "environment", [{}, {"LANG": "C.UTF-8", "PYTHONHOME": "/nowhere", "PYTHONPATH": "/nowhere"}]
)
def test_signals_locale_and_rounding_stay_as_they_were(tools, c, environment):
    done = tools.run(c, "process", env=environment)
    assert done.stdout.splitlines() == ["solved 1", "kept 1 1 1", "environment 1", "child 0"]


JOINING = """
    import contextlib, ctypes, io, sys
    import pynagdfo as nag

    plugin = ctypes.CDLL(sys.argv[1])
    plugin.prepare.restype, plugin.by_callback.restype = ctypes.c_void_p, ctypes.c_double
    handle, events = ctypes.c_void_p(plugin.prepare()), []
    with contextlib.redirect_stdout(io.StringIO()) as own:
        x = plugin.by_callback(handle)
        nag.x04baf(6, "from Python")
    assert abs(x - 2) < 1e-5 and own.getvalue() == "from Python\\n"

    def mark(irevcm):
        pass

    sys.setprofile(lambda frame, event, _: event == "call" and events.append(frame.f_code.co_name))
    plugin.by_reverse(handle, ctypes.CFUNCTYPE(None, ctypes.c_int)(mark))
    sys.setprofile(None)
    marks = [k for k, name in enumerate(events) if name == "mark"]
    assert len(marks) > 10 and set(events[marks[0] : marks[-2]]) == {"mark"}, events
"""


def test_it_joins_a_running_interpreter_and_runs_no_python_for_an_evaluation(tools):
    plugin = tools.build("plugin.c", "-shared", "-fPIC")
    assert tools.run(*python_command(JOINING), plugin).stdout.count("Status: Converged") == 2


def test_a_moved_program_runs_and_imports_nothing_from_its_folder(tools, c, tmp_path):
    moved = tmp_path / "another name"
    moved.write_bytes(c.read_bytes())
    moved.chmod(0o700)
    (tmp_path / "numpy.py").write_text("raise SystemExit(9)")
    assert "solved 1" in tools.run(moved, "process", folder=tmp_path).stdout
