"""What the local solver and e04ryf print, and where."""

import io
import re

import pytest
from calls import (
    QUARTIC_BOUNDS,
    QUARTIC_START,
    Local,
    creeping,
    get_option,
    new_handle,
    quartic,
)

import pynagdfo as nag
from pynagdfo._nag.options.local_options import LOCAL_OPTIONS

SECTIONS = "E04J(D|E)", "Begin of Options", "Problem Statistics", "step |", "Status:"
ROW = re.compile(r"^ +(\d+) \| +(\S+) +(\S+)  \| +(\d+)   \|( s)?$", re.MULTILINE)


@pytest.fixture
def printed(capsys):
    def solve(*options, routine="e04jef"):
        options = "Print File = DEFAULT", *options
        done = Local(quartic, QUARTIC_START, options, QUARTIC_BOUNDS).run(routine)
        return capsys.readouterr().out, done

    return solve


def sections(text):
    return [name for name in (*SECTIONS, "Timings", "Primal variables") if name in text]


@pytest.mark.parametrize("routine", Local.ROUTINES)
def test_the_default_output_has_the_documented_layout(printed, routine):
    text, done = printed("DFO Starting Trust Region = 0.2", routine=routine)
    assert sorted(SECTIONS, key=text.index) == sections(text) == list(SECTIONS)
    lines = text.splitlines()
    assert lines[1] == lines[3] == " " + "-" * len(lines[2]) and "NAG" not in text
    for line in [
        "     Dfo Max Objective Calls       =                 500     * d",
        "     Dfo Starting Trust Region     =         2.00000E-01     * U",
        "     Dfo Trust Region Tolerance    =         1.24969E-06     * d",
        "   No of variables                  4",
        "     free (unconstrained)           1",
        "     bounded                        3",
        "   Objective function       Nonlinear",
        "   step |    obj        rho    |    nf   |",
        "  Status: Converged, small trust region size",
        "  Value of the objective                    2.43379E+00",
        f"  Number of objective function evaluations{len(done.calls):13d}",
        f"  Number of steps{done.stats[3]:38.0f}",
    ]:
        assert line in lines
    rows = list(ROW.finditer(text))
    assert [int(row[1]) for row in rows] == list(range(1, int(done.stats[3]) + 1))
    for row in rows:
        assert [i + 1 for i, character in enumerate(row[0]) if character == "|"] == [9, 32, 42]
        assert row[2] == f"{min(done.calls.values[: int(row[4])]):.2E}"


def test_levels_and_switches(printed):
    assert (
        printed("Print Level = 0", "Print Solution = YES")[0] == printed("Print File = -1")[0] == ""
    )
    assert sections(printed("Print Level = 1")[0]) == ["E04J(D|E)", "Status:"]
    assert sections(printed("Print Level = 5")[0]) == list(SECTIONS)
    assert "Begin of Options" not in printed("Print Options = NO")[0]
    assert "step |" not in printed("DFO Print Frequency = 0")[0]
    text, done = printed("DFO Print Frequency = 4")
    assert [int(row[0]) for row in ROW.findall(text)] == list(range(4, int(done.stats[3]) + 1, 4))


def test_timings_and_solution(printed):
    text, _ = printed("Stats Time = YES", "Print Solution = YES")
    assert re.search(
        r"\n  Total time spent in the solver +\d+\.\d{3}\n  Time spent in the obj", text
    )
    assert "     Print Solution                =                 All     * U" in text
    assert "\n     1   1.00000E+00    1.00000E+00    3.00000E+00\n" in text
    assert re.search(r"\n     3       -inf       4\.0930\dE-01         inf\n", text)


def test_slow_steps_are_marked(capsys):
    Local(creeping, [-1.2] * 6, ["Print File = 6", "DFO Maximum Slow Steps = 2"]).run()
    marks = [row[4] for row in ROW.findall(capsys.readouterr().out)]
    assert marks[0] == "" and marks[-3:] == [" s"] * 3


def test_the_monitoring_file_has_its_own_level_and_always_lists_the_options(printed, tmp_path):
    path = tmp_path / "log.txt"
    unit = nag.x04acc(path, 1, 0, None)
    text, _ = printed("Print Level = 1", "Print Options = NO", f"Monitoring File = {unit}")
    assert "step |" not in text and sections(path.read_text()) == list(SECTIONS)
    size = path.stat().st_size
    printed(f"Monitoring File = {unit}", "Monitoring Level = 0")
    nag.x04adc(unit, None)
    assert path.stat().st_size == size


def test_the_option_list_reads_back(printed):
    options = "DFO Noise Level = 0.1234567891234", "Stats Time = Wall Clock", "Print Solution = YES"
    text, done = printed(*options, "Task = Maximize", "DFO Max Objective Calls = 9")
    handle = new_handle(4)
    assert nag.e04zpf(handle, io.StringIO(text), 0) == 0
    for option in LOCAL_OPTIONS.options:
        original = get_option(done.handle, option.name)
        expected = pytest.approx(original, rel=1e-5) if option.kind is float else original
        assert get_option(handle, option.name) == expected
    assert get_option(handle, "DFO Noise Level") == 0.1234567891234


def test_a_unit_that_is_not_open_is_refused_before_any_evaluation():
    solve = Local(options=["Monitoring File = 33"])
    with pytest.raises(ValueError, match=r"Monitoring File = 33.*not open"):
        solve.run()
    assert not solve.calls


def test_a_unit_that_breaks_does_not_end_the_solve():
    stream = io.StringIO()
    nag.x04acf(34, stream, 1, 0)
    solve = Local(options=["Print File = 34"]).advance(9)
    stream.close()
    with pytest.warns(RuntimeWarning, match="Print File = 34") as caught:
        solve.run()
    nag.x04adf(34, 0)
    assert (solve.ifail, len(caught)) == (0, 1)


def test_e04ryf(capsys, tmp_path):
    handle = new_handle(4, bounds=QUARTIC_BOUNDS)
    assert nag.e04ryf(handle, 6, "Overview, objective,SIMPLE BOUNDS, Matrix constraints", 0) == 0
    text = capsys.readouterr().out
    for part in ("No of variables                  4", "Nonlinear", "     2  -2.00000E+00    0.0"):
        assert part in text
    nag.e04ryf(handle, tmp_path / "options.txt", "Options", 0)
    assert nag.e04zpf(new_handle(1), tmp_path / "options.txt", 0) == 0
    bad = [(None, 6, "Overview"), (handle, -1, "Overview"), (handle, 6, "Overview, Nonsense")]
    bad += [(handle, 6, " "), (handle, 35, "Overview"), (handle, tmp_path, "Overview")]
    assert [nag.e04ryf(*arguments, 1) for arguments in bad] == [1, 6, 7, 7, 199, 199]
    assert capsys.readouterr().out == ""
