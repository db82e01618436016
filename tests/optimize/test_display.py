"""The progress bar and the plots."""

import sys

import numpy as np
import pytest
from calls import peaks, rosenbrock, run_python

from pynagdfo import dfno, mcs, plot_boxes, plot_history

BOX = [(-3, 3), (-3, 3)]


@pytest.fixture
def ax():
    return pytest.importorskip("matplotlib.figure").Figure().subplots()


def test_the_bar_shows_the_evaluations_and_the_best_value(capsys):
    pytest.importorskip("tqdm")
    result = mcs(peaks, BOX, maxfev=60, progress=True)
    last = capsys.readouterr().err.split("\r")[-1]
    assert "60/60" in last and f"best={result.fun:.8g}" in last


@pytest.mark.parametrize("sign", [1, -1])
def test_history_of_a_result_and_of_its_file(sign, ax, tmp_path):
    def holed(x):
        return np.nan if x[0] == 3 else sign * peaks(x)

    result = mcs(holed, BOX, history=tmp_path / "h.csv", maximize=sign < 0)
    plot_history(result, ax)
    plot_history(tmp_path / "h.csv", ax, label="file")
    best = [sign * np.nanmin(sign * result.fun_history[: k + 1]) for k in range(result.nfev)]
    assert [line.get_ydata().tolist() for line in ax.lines] == [best, best]
    assert ax.get_yscale() == "linear"


def test_values_over_many_decades_get_a_logarithmic_axis(ax):
    assert plot_history(dfno(rosenbrock, [-1.2, 1]), ax).get_yscale() == "log"


@pytest.mark.parametrize("bounds", [BOX, [(None, None), (-3, None)]])
def test_boxes_points_and_minima(bounds, ax):
    result = mcs(peaks, bounds, maxfev=200)
    plot_boxes(result, ax)
    outlines, dots = ax.collections
    assert len(outlines.get_paths()) == len(result.boxes)
    assert all(np.isfinite(path.vertices).all() for path in outlines.get_paths())
    assert np.array_equal(dots.get_offsets(), result.x_history)
    assert np.array_equal(ax.lines[0].get_xydata(), result.xl)
    with pytest.raises(ValueError, match="two variables"):
        plot_boxes(mcs(sum, [(0, 1)] * 3, maxfev=9))


def test_a_missing_extra_says_what_to_install(monkeypatch):
    for module in ("tqdm.auto", "matplotlib.pyplot"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match="pip install tqdm"):
        mcs(peaks, BOX, progress=True)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        plot_history(mcs(peaks, BOX))


def test_extras_are_imported_only_when_used():
    source = """
        import pynagdfo
        pynagdfo.dfno(lambda x: x @ x, [1.0])
        print({"dask", "distributed", "matplotlib", "tqdm"} & set(sys.modules))
    """
    assert run_python(source).strip() == "set()"
