"""The constants, the clock, a00aaf and x04caf."""

import math
import time

import numpy as np
import pytest

import pynagdfo as nag


def test_constants():
    assert (nag.x01aaf(0.0), nag.x02akf(), nag.x02bbf()) == (
        math.pi,
        2.2250738585072014e-308,
        2147483647,
    )
    assert [nag.x02bhf(), nag.x02bjf(), nag.x02bkf(), nag.x02blf()] == [2, 53, -1021, 1024]
    assert time.process_time() <= nag.x05baf() <= time.process_time()


def test_a00aaf_says_that_this_is_not_nag(capsys):
    nag.a00aaf()
    lines = [line for line in capsys.readouterr().out.splitlines() if line]
    assert len(lines) == 6 and "not NAG" in lines[1] and lines[4].endswith(nag.__version__)


def printed(capsys, matrix, diag, a, title="T"):
    assert nag.x04caf(matrix, diag, *np.shape(a), a, len(a), title, 1) == 0
    return capsys.readouterr().out.splitlines()


def test_the_published_layout_from_a_flat_matrix_with_a_leading_dimension(capsys):
    nag.x04caf("General", " ", 2, 2, [11, 21, None, 12, 22], 3, "Example 1:", 0)
    assert capsys.readouterr().out.splitlines() == [
        " Example 1:",
        "             1          2",
        " 1     11.0000    12.0000",
        " 2     21.0000    22.0000",
    ]


def test_triangles_and_formats(capsys):
    a = [[0.5, 0.25], [-1e-9, 0.0]]
    assert printed(capsys, "u", "n", a)[2:] == [" 1   0.5000  0.2500", " 2           0.0000"]
    assert printed(capsys, "U", "B", a)[2:] == [" 1           0.2500", " 2"]
    assert printed(capsys, "L", "U", a)[2:] == [" 1    1.0000E+00", " 2   -1.0000E-09   1.0000E+00"]
    assert printed(capsys, "G", "", [[np.nan, -np.inf]], "")[1].split() == ["1", "NaN", "-Infinity"]
    assert printed(capsys, "G", "", np.empty((0, 3))) == [" T"]


def test_a_wide_matrix_comes_in_blocks(capsys):
    a = np.arange(1.0, 241).reshape(12, 20)
    lines = printed(capsys, "G", "", a)
    assert max(map(len, lines)) <= 80
    assert sorted(float(word) for line in lines for word in line.split() if "." in word) == [
        *a.flat
    ]


@pytest.mark.parametrize(
    ("matrix", "diag", "lda", "ifail"), [("X", "N", 1, 1), ("L", "", 1, 2), ("G", "X", 0, 3)]
)
def test_the_codes_of_x04caf(matrix, diag, lda, ifail):
    assert nag.x04caf(matrix, diag, 1, 1, [1], lda, "", 1) == ifail
