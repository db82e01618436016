"""Whether a cell, in whatever style a spreadsheet gave it, still shows a number."""

import math
import re
import unicodedata
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation

# Software that parses and prints a double again may be off in the last two or so digits.
_REPRINT_ERROR = 1e-13
_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2013", "-"))
_ONLY_GROUPING = re.compile(r"[\s'\u2019\u02bc]")  # these never mark the decimals
_CURRENCY = re.compile("[$\xa3\xa5\u20ac\u20b9]")
# Groups of three, or of two before the last as in India.
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d?\d?(\{mark}\d\d\d?)*\{mark}\d\d\d(?!\d)") for mark in ",."
}


def _readings(cell: str) -> Iterator[Decimal]:
    """The finite numbers that the cell may stand for: 1,234 is one of two."""
    text = _CURRENCY.sub(
        "", _ONLY_GROUPING.sub("", unicodedata.normalize("NFKC", cell).translate(_SIGNS))
    )
    shift = -2 if "%" in text else 0
    text = text.replace("%", "", 1)
    if text[:1] + text[-1:] == "()":
        text = "-" + text[1:-1]
    elif text.endswith("-") and len(text) > 1:
        text = "-" + text[:-1]
    spellings = [text.replace(",", ".")]
    for mark, pattern in _GROUPED.items():
        if whole := pattern.match(text):
            spellings.append((whole[0].replace(mark, "") + text[whole.end() :]).replace(",", "."))
    for spelling in spellings:
        try:
            sign, digits, exponent = Decimal(spelling).as_tuple()
            if isinstance(exponent, int):
                yield Decimal((sign, digits, exponent + shift))
        except (InvalidOperation, OverflowError):
            continue


def is_number(cell: str) -> bool:
    return any(True for _ in _readings(cell))


def shows(cell: str, exact: float) -> bool:
    """Whether `cell` is `exact`, rounded to as many digits as it has."""
    if cell == repr(exact):
        return True
    if not math.isfinite(exact):
        return not is_number(cell)  # a spreadsheet may turn nan and inf into anything but a number
    if _CURRENCY.sub("", cell).strip() == "-":  # the accounting style's zero
        return abs(exact) <= 0.5
    for shown in _readings(cell):
        last_digit = 10.0 ** max(-330, min(int(shown.as_tuple().exponent), 308))
        if math.isclose(float(shown), exact, rel_tol=_REPRINT_ERROR, abs_tol=last_digit):
            return True
    return False


def has_decimal_comma(cell: str, exact: float) -> bool:
    """Whether a cell that shows `exact` does so with a comma before its decimals."""
    whole, comma, decimals = cell.rpartition(",")
    return bool(comma) and "." not in decimals and not shows(whole + decimals, exact)
