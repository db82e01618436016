"""History files: recording, resuming, and files that others have saved again."""

import csv
import errno
import io
import os
import subprocess
import sys
import time

import numpy as np
import pytest
from calls import Recorder, bowl, noisy, peaks, python_command

from pynagdfo import dfno, mcs, read_history

BOX = [(-3, 3), (-3, 3)]
SOLVES = {
    "dfno": lambda fun, **keywords: dfno(fun, [0.5, -1], **{"bounds": BOX} | keywords),
    "mcs": lambda fun, **keywords: mcs(fun, **{"bounds": BOX} | keywords),
}
each_solve = pytest.mark.parametrize("solve", SOLVES.values(), ids=SOLVES)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "history.csv"


class Crash(Exception):
    pass


def crashing(function, after):
    calls = Recorder(function)

    def fun(x):
        if len(calls) == after:
            raise Crash
        return calls(x)

    return fun


@each_solve
@pytest.mark.parametrize("after", [0, 1, 3, 20])
def test_a_crash_costs_no_evaluation_twice(solve, after, path):
    with pytest.raises(Crash):
        solve(crashing(peaks, after), history=path)
    calls, whole = Recorder(peaks), solve(peaks)
    result = solve(calls, history=path)
    assert calls.path() == whole.x_history[after:].tolist() and result.replayed == after
    assert (result.nfev, result.fun) == (whole.nfev, whole.fun)
    assert np.array_equal(read_history(path).x, whole.x_history)


with_random_choices = pytest.mark.parametrize(
    ("solver", "keywords"), [("dfno", {"noisy": True}), ("mcs", {"init": "random"})]
)


@with_random_choices
def test_a_seed_that_was_left_to_chance_is_taken_from_the_file(solver, keywords, path):
    first = SOLVES[solver](noisy(peaks, 0.01), history=path, maxfev=30, **keywords)
    calls = Recorder(peaks)
    second = SOLVES[solver](calls, history=path, maxfev=30, **keywords)
    assert np.array_equal(second.x_history, first.x_history) and len(calls) == 0


@with_random_choices
def test_random_choices_are_replayed_and_a_larger_budget_goes_on(solver, keywords, path):
    # Only the first call is seeded: with some seeds the solve converges within the budget.
    first = SOLVES[solver](noisy(peaks, 0.01), history=path, maxfev=90, rng=1, **keywords)
    calls = Recorder(noisy(peaks, 0.01, seed=1))
    second = SOLVES[solver](calls, history=path, maxfev=120, **keywords)
    assert np.array_equal(second.fun_history[: first.nfev], first.fun_history)
    assert (first.nfev, second.nfev, len(calls)) == (90, 120, 30)


def test_floats_round_trip_exactly_and_pandas_opens_the_file(path):
    awkward = [np.nan, np.inf, -np.inf, 5e-324, -0.0, 0.1 + 0.2, 1.7976931348623157e308]
    values = iter(awkward)
    result = mcs(lambda x: next(values), [(1 / 3, np.pi)] * 2, maxfev=7, history=path)
    recorded = read_history(path)
    assert recorded.fun.tobytes() == np.array(awkward).tobytes()
    assert np.array_equal(recorded.x, result.x_history)
    table = pytest.importorskip("pandas").read_csv(path)
    assert table["evaluation"].tolist() == list(range(1, 8))
    shown = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 2, 3), comments=None)
    np.testing.assert_array_equal(shown, np.c_[recorded.fun, recorded.x])
    np.testing.assert_allclose(table[["f", "x1", "x2"]], shown, rtol=1e-15)


def test_a_file_torn_at_any_byte_resumes(path):
    whole = dfno(peaks, [0, 0], maxfev=2, history=path, rng=1)
    data = path.read_bytes()
    for length in range(len(data)):
        path.write_bytes(data[:length])
        result = dfno(peaks, [0, 0], maxfev=2, history=path, rng=1)
        assert result.replayed == max(0, data[: length + 1].count(b"\n") - 1)
        assert path.read_bytes() == data and result.fun == whole.fun


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_solve_with_workers_holds_no_lock(path):
    source = f"""
        import time
        from calls import peaks
        from pynagdfo import mcs

        def callback(intermediate_result):
            print(intermediate_result.nfev, flush=True)
            time.sleep(120)

        mcs(peaks, {BOX}, callback=callback, workers=2, history={str(path)!r})
    """
    with subprocess.Popen(python_command(source), stdout=subprocess.PIPE) as process:
        done = int(process.stdout.readline())
        with pytest.raises(OSError, match="in use by another solve"):
            mcs(peaks, BOX, history=path)
        process.kill()
        process.wait()
        assert mcs(peaks, BOX, history=path).replayed == done
        assert process.stdout.read() == b""  # the end of the pipe: the workers have left too


def test_two_solves_in_one_process_cannot_share_a_file(path):
    def nested(x):
        with pytest.raises(OSError, match=r"history.csv.*in use"):
            dfno(bowl, [1], history=path)
        return bowl(x)

    assert dfno(nested, [1], history=path, maxfev=2).nfev == len(read_history(path).fun) == 2


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"x0": [1, 1, 1], "bounds": None}, "number of variables"),
        ({"bounds": [(-3, 3), (-3, 4)]}, "bounds"),
        ({"x0": [1, 2]}, "x0"),
        ({"args": ({"shift": np.arange(2.0) + 1},)}, "args"),
        ({"maximize": True}, "direction"),
        ({"history_label": "other"}, "history_label"),
    ],
)
def test_a_file_from_another_problem_is_refused_and_left_alone(change, cause, path):
    call = {"x0": [1, 1], "bounds": BOX, "args": ({"shift": np.arange(2.0)},), "history": path}
    dfno(lambda x, data: bowl(x), maxfev=4, **call)
    path.write_bytes(data := path.read_bytes() + b"5,0.1")
    with pytest.raises(ValueError, match=f"history.csv.*another problem.*{cause}"):
        dfno(lambda x, data: bowl(x), **call | change)
    assert path.read_bytes() == data


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"a,b\n1,2\n", "not a history file"),
        (b"notes", "not a history file"),
        (b"f,x1,pynagdfo-history=2\n", "format '2'"),
        (b"f,x1,pynagdfo-history=3\n", "format '3', but this release reads 1 and 2"),
    ],
)
def test_other_files_are_refused_and_left_alone(data, cause, path):
    path.write_bytes(data)
    with pytest.raises(ValueError, match=cause):
        dfno(bowl, [1], history=path)
    assert path.read_bytes() == data


def test_another_path_keeps_every_row_and_the_best_point(path):
    first = mcs(peaks, BOX, history=path, history_label="peaks")
    data = path.read_bytes()
    result = dfno(peaks, [0, 0], bounds=BOX, maxfev=9, history=path, history_label="peaks")
    assert result.fun == read_history(path).fun.min() == peaks(result.x) <= first.fun
    assert result.recalled == first.nfev and path.read_bytes().startswith(data)
    assert len(read_history(path).fun) == first.nfev + result.nfev - result.replayed > first.nfev


def saved_again(text, number=str, rows=lambda rows: rows, encoding="utf-8", **dialect):
    heading, *table = csv.reader(io.StringIO(text))
    table = [[row[0], *map(number, row[1:-1]), row[-1]] for row in table]
    output = io.StringIO()
    csv.writer(output, **dialect).writerows(rows([heading, *table]))
    return output.getvalue().encode(encoding)


RESAVED = {
    "CRLF and a byte-order mark": {"encoding": "utf-8-sig"},
    "CR": {"lineterminator": "\r"},
    "semicolons, decimal commas": {"delimiter": ";", "number": lambda cell: cell.replace(".", ",")},
    "quoted decimal commas": {"number": lambda cell: cell.replace(".", ",")},
    "UTF-16 with tabs": {"delimiter": "\t", "encoding": "utf-16"},
    "all quoted": {"quoting": csv.QUOTE_ALL},
    "rounded": {"number": lambda cell: f"{float(cell):.2f}"},
    "scientific": {"number": lambda cell: f"{float(cell):.3E}"},
    "percent and brackets": {
        "number": lambda cell: (
            f"{100 * float(cell):,.1f}%".replace("-", "(") + ")" * (cell[0] == "-")
        )
    },
    "a row of units": {"rows": lambda rows: [rows[0], ["", "J", "m", "m"], *rows[1:]]},
    "sorted": {"rows": lambda rows: [rows[0], *sorted(rows[1:], key=lambda row: row[1])]},
    "title and blank rows": {
        "rows": lambda rows: [["Größe"], [], *rows, [""] * 5],
        "encoding": "cp1252",
    },
    "columns moved and added": {"rows": lambda rows: [["note", *row[::-1]] for row in rows]},
}


@pytest.mark.parametrize("form", RESAVED)
def test_a_file_saved_again_by_a_spreadsheet_resumes_exactly(form, path):
    mcs(peaks, BOX, maxfev=20, history=path)
    path.write_bytes(saved_again(path.read_text(), **RESAVED[form]))
    assert mcs(peaks, BOX, maxfev=30, history=path).replayed == 20
    recorded, whole = read_history(path), mcs(peaks, BOX, maxfev=30)
    assert np.array_equal(recorded.x, whole.x_history)
    assert np.array_equal(recorded.fun, whole.fun_history)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2,-0.036", "2,-9.036", "line 3: f = '-9.036"),
        ("#02", "#03", "line 3: .*damaged"),
        ("\n2,", '\n2,"', "line .*damaged"),
        ("pynagdfo-history", "exact", "not a history file"),
    ],
)
def test_an_edited_file_is_refused_with_the_cause(old, new, cause, path):
    mcs(peaks, BOX, maxfev=5, history=path)
    path.write_text(text := path.read_text().replace(old, new).rstrip())
    with pytest.raises(ValueError, match=cause):
        mcs(peaks, BOX, history=path)
    assert path.read_text() == text


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_or_syncing_only_warns(code, path, monkeypatch):
    def unsupported(code):
        def call(*_):
            raise OSError(code, os.strerror(code))

        return call

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", unsupported(code))
    monkeypatch.setattr(os, "fsync", unsupported(errno.EINVAL))
    with pytest.warns(RuntimeWarning, match="history.csv.*cannot be locked"):
        dfno(bowl, [0, 0], maxfev=5, history=path)
    assert len(read_history(path).x) == 5


@pytest.mark.parametrize("seconds", [0, 60])
def test_a_slow_row_is_synced_at_once_and_a_quick_one_by_the_end(seconds, path, monkeypatch):
    now, synced, unsynced = [0], [], []

    def together(function, points):
        now[0] += seconds
        for point in points:
            yield function(point)
            unsynced.append(path.stat().st_size - synced[-1])

    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(os, "fsync", lambda file: synced.append(os.fstat(file).st_size))
    dfno(bowl, [1, 1], workers=together, maxfev=9, history=path)
    assert synced[-1] == path.stat().st_size
    assert (len(synced), any(unsynced)) == ((10, False) if seconds else (2, True))
