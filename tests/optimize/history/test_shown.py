"""The styles in which a spreadsheet shows a number."""

import pytest

from pynagdfo.optimize.history.shown import has_decimal_comma, shows


@pytest.mark.parametrize(
    "cell",
    [
        *("-1,234,567.89", "-1.234.567,89", "-1 234 567,89", "-1\u202f234\u202f567,9"),
        *("-1'234'567.89", "-12,34,567.89", "(1,234,567.89)", " (1234568) ", "1234567.89-"),
        *("\u22121.234.568", "($1,234,568)", "-1.234.567,89 \u20ac", "-123456789%", "(1.23E+06)"),
    ],
)
def test_a_style_keeps_the_sign_and_the_size(cell):
    assert shows(cell, -1234567.891)
    assert not any(shows(cell, other) for other in (1234567.891, -1234.567891, -1254567.891))
    assert not shows(cell, float("nan"))


def test_the_recorded_value_decides_what_a_lone_mark_means():
    for cell in ("1,234", "1.234"):
        assert shows(cell, 1234.2) and shows(cell, 1.2342) and not shows(cell, 12.342)
    assert has_decimal_comma("1,234", 1.2342) and not has_decimal_comma("1,234", 1234.2)
    assert not shows("0,123", 123.0) and not shows("12,34", 1234.0)
