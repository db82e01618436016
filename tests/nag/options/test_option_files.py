"""Options files as people type and save them."""

import io

import numpy as np
import pytest
from calls import get_option, new_comm, new_handle

import pynagdfo as nag

GLOBAL = "Begin\nStatic Limit = 50\nTarget Objective Value = -1.5e-10\nMaximize\nEnd\n"
LOCAL = "Begin\nPrint Level = 5\nDFNO Objective Limit = -1.5e-10\nStats Time = Wall Clock\nEnd\n"
LOCAL_NAMES = "Print Level", "DFNO Objective Limit", "Stats Time"


def commented(text):
    return text.replace("\n", " * größer, 5 €\n")


VARIANTS = {
    "upper": lambda text: text.upper().encode(),
    "lower": lambda text: text.lower().encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "spaces": lambda text: text.replace(" ", "   ").replace("\n", "  \n  ").encode(),
    "tight": lambda text: text.replace(" = ", "=").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "no-break spaces, cp1252": lambda text: text.replace(" ", "\u00a0").encode("cp1252"),
    "typeset minus": lambda text: text.replace("-", "\u2212").encode(),
    "Fortran exponent": lambda text: text.replace("e-10", "D-10").encode(),
    "comments": lambda text: ("* top\n" + commented(text).replace("\n", "\n* a = 1\n")).encode(),
    "blank lines": lambda text: text.replace("\n", "\n\n \n").encode(),
    "text around": lambda text: f"Title\n{text}Nonsense\n".replace(
        "Begin", "Begin of run 7"
    ).encode(),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    **{
        encoding: lambda text, encoding=encoding: commented(text).encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_every_variant_reads_as_the_clean_file(variant, tmp_path):
    path, comm, handle = tmp_path / "options.txt", new_comm(2), new_handle(2)
    path.write_bytes(VARIANTS[variant](GLOBAL))
    nag.e05jcf(path, comm, 100, 0)
    assert np.array_equal(comm, new_comm(2, *GLOBAL.splitlines()[1:-1]))
    path.write_bytes(VARIANTS[variant](LOCAL))
    nag.x04acf(7, path, 0, 0)
    nag.e04zpf(handle, 7, 0)
    nag.x04adf(7, 0)
    assert [get_option(handle, name) for name in LOCAL_NAMES] == [5, -1.5e-10, "WALL CLOCK"]


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_an_open_file_stays_open(mode, tmp_path):
    path, handle = tmp_path / "options.txt", new_handle(2)
    path.write_bytes(LOCAL.encode("utf-8-sig"))
    with path.open(mode, encoding=None if "b" in mode else "utf-8") as file:
        nag.e04zpf(handle, file, 0)
        assert not file.closed and get_option(handle, "Print Level") == 5


def test_a_unit_is_read_one_section_at_a_time(tmp_path):
    path, handle = tmp_path / "options.txt", new_handle(2)
    path.write_text(LOCAL + LOCAL.replace("Level = 5", "Level = 3"))
    unit = nag.x04acc(path, 0, 0, None)
    results = [(nag.e04zpf(handle, unit, 1), get_option(handle, "Print Level")) for _ in range(3)]
    nag.x04adc(unit, None)
    assert results == [(0, 5), (0, 3), (7, 3)]


@pytest.mark.parametrize(
    ("old", "new", "codes", "message"),
    [
        ("Begin", "", (2, 7), "no line that starts with Begin"),
        ("End", "", (2, 8), "no End after the Begin in line 1"),
        ("Objective", "Objetive", (2, 11), r"(?s)line 3 .*Objetive .* = -1.5e-10.*Did you mean"),
        ("1.5e", "1,5e", (5, 13), r"(?s)line 3 .*'-1,5e-10' is not a real number"),
        ("= 5", "= -5", (3, 15), r"(?s)line 2 .*= -5.*Constraint"),
        ("End", "*" * 2**20 + "\nEnd", (2, 6), "longer than the limit"),
    ],
    ids=["begin", "end", "keyword", "comma", "range", "size"],
)
def test_a_faulty_file_is_named_and_changes_nothing(old, new, codes, message):
    comm, handle = new_comm(2), new_handle(2)
    readers = (nag.e05jcf, GLOBAL, [], [comm, 100]), (nag.e04zpf, LOCAL, [handle], [])
    for (routine, text, before, after), ifail in zip(readers, codes, strict=True):
        with pytest.raises(nag.NagFailure, match=message) as caught:
            routine(*before, io.StringIO(text.replace(old, new)), *after, 0)
        assert caught.value.ifail == ifail
    assert np.array_equal(comm, new_comm(2)) and get_option(handle, "Print Level") == 2


def test_what_cannot_be_read(tmp_path):
    closed = io.StringIO()
    closed.close()
    for source in (tmp_path / "missing", tmp_path, "a\0b", 41, -1, None, closed):
        assert nag.e05jcf(source, new_comm(2), 100, 1) == 2
        assert nag.e04zpf(new_handle(2), source, 1) == 6
    with pytest.raises(nag.NagFailure, match="binary mode"):
        nag.e04zpf(new_handle(2), io.TextIOWrapper(io.BytesIO(b"Begin * \xe9\nEnd"), "utf-8"), 0)
