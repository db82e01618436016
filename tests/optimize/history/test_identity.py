"""A history file answers for the arguments that it was made with, and for no others."""

import cmath
import dataclasses
import datetime
import enum
import functools
import math
import shutil
import threading
from pathlib import Path, PurePosixPath
from types import ModuleType, SimpleNamespace

import numpy as np
import pytest
from calls import DATA, bowl, run_python
from scipy import interpolate, sparse
from scipy.optimize import OptimizeWarning

from pynagdfo import dfno, mcs, read_history


@dataclasses.dataclass(frozen=True, slots=True)
class Experiment:
    data: object


class Model:
    def __init__(self, rate):
        self.rate, self.itself = rate, self

    def predict(self):
        return self.rate


def nested(value, depth):
    return [nested(value, depth - 1)] if depth else value


def module(k):
    made = ModuleType(f"model_{k}")
    exec("def run(): pass\nclass Model: pass", vars(made))
    return made


def made_class(k):
    class Made:
        def goal(self):
            return k

    return Made


def linked(k):
    nodes = [SimpleNamespace(weight=k) for _ in range(12)]
    for node in nodes:
        node.others = [other for other in nodes if other is not node]
    return nodes


def doubled(k):
    value = np.full(1000, k)
    for _ in range(50):
        value = [value, value]
    return value


Kind = enum.Enum("Kind", "FIRST SECOND")
OBJECTS = {
    "path": lambda k: Path(f"data-{k}.txt"),
    "dataclass": lambda k: Experiment(np.arange(3.0) * k),
    "object that holds itself": Model,
    "method": lambda k: Model(k).predict,
    "namespace": lambda k: SimpleNamespace(rate=k),
    "set": lambda k: {"a", "b", k},
    "range": range,
    "enum": Kind,
    "date": lambda k: datetime.date(2020, 1, k),
    "closure": lambda k: lambda: k,
    "lambda": lambda k: (lambda x: x + 1) if k == 1 else (lambda x: x * 1),
    "ufunc": lambda k: np.sin if k == 1 else np.cos,
    "function of one name": lambda k: module(k).run,
    "class of one name": lambda k: module(k).Model,
    "instance of such a class": lambda k: module(k).Model(),
    "class that a function made": lambda k: made_class(k)(),
    "builtin of one name": lambda k: math.sqrt if k == 1 else cmath.sqrt,
    "order of a dictionary": lambda k: dict([("a", 1), ("b", 4)][:: 1 if k == 1 else -1]),
    "all linked to all": linked,
    "shared at each of 50 levels": doubled,
    "partial": lambda k: functools.partial(max, k),
    "strings": lambda k: np.array(["a", str(k)]),
    "records": lambda k: np.array([(k, 2.0)], "i4, f8"),
    "times": lambda k: np.array([k], "M8[s]"),
    "mask": lambda k: np.ma.array([1.0, 2.0], mask=[k == 1, k == 2]),
    "large integers": lambda k: np.array([2**60 + k - 1]),
    "deep list": lambda k: nested(k, 12),
    "sparse": lambda k: sparse.csr_array(k * np.eye(3)),
    "spline": lambda k: interpolate.CubicSpline([0, 1, 2], [0, k, 0]),
    "table": lambda k: pytest.importorskip("pandas").DataFrame({"t": [0, k], "s": ["a", "b"]}),
    "column": lambda k: pytest.importorskip("pandas").DataFrame({k: [0.5]}),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "h.csv"


def solve(path, *args, **keywords):
    return dfno(lambda x, *_: bowl(x), [1], args, maxfev=3, history=path, **keywords)


@pytest.mark.parametrize("make", OBJECTS.values(), ids=OBJECTS)
def test_an_equal_object_resumes_and_another_is_refused(make, path):
    solve(path, make(1))
    assert solve(path, make(1)).replayed == 3
    with pytest.raises(ValueError, match=r"another problem.*args"):
        solve(path, make(2))


def test_an_object_differs_from_no_argument(path):
    solve(path)
    with pytest.raises(ValueError, match=r"another problem.*args"):
        solve(path, Path("data.txt"))


def test_the_digest_is_the_same_in_another_process(path):
    source = f"""
        import pathlib, types, pynagdfo
        args = types.SimpleNamespace(names=set("abcdefgh"), file=pathlib.Path("a")),
        pynagdfo.dfno(lambda x, _: x @ x, [1], args, maxfev=3, history={str(path)!r})
    """
    run_python(source)
    assert solve(path, SimpleNamespace(names=set("hgfedcba"), file=Path("a"))).replayed == 3


@pytest.mark.parametrize(
    "opaque", [threading.Lock(), np.random.default_rng(1), Experiment(iter([1])), nested(1, 99)]
)
def test_what_cannot_be_seen_into_needs_a_label(opaque, path):
    with pytest.raises(ValueError, match=r"args holds .*history_label"):
        solve(path, opaque)
    assert not path.exists()
    assert [solve(path, opaque, history_label="one").replayed for _ in range(2)] == [0, 3]


def test_a_file_that_recorded_plain_arguments_only_resumes_with_a_warning(path):
    shutil.copy(DATA / "history-1-objects.csv", path)
    recorded, plain = read_history(path), {"a": [1, 2.5, None], "b": np.arange(3)}
    call = {"fun": lambda *_: 1 / 0, "bounds": [(-3, 3)] * 2, "maxfev": 5, "history": path}
    with pytest.warns(OptimizeWarning, match=r"did not record .*data\.txt"):
        result = mcs(**call, args=(PurePosixPath("data.txt"), plain))
    assert (result.replayed, result.fun) == (5, recorded.fun.min())
    with pytest.raises(ValueError, match=r"another problem.*args"):
        mcs(**call, args=(PurePosixPath("data.txt"), plain | {"a": []}))


def test_a_file_with_the_early_digest_of_contents_resumes(path):
    shutil.copy(DATA / "history-1-contents.csv", path)
    mesh = np.arange(3.0)
    args = [Model(2), Experiment(mesh), {"b": mesh, "a": np.sin}, nested]
    assert solve(path, *args).replayed == 3
    with pytest.raises(ValueError, match=r"another problem.*args"):
        solve(path, Model(3), *args[1:])
