"""The three languages declare the same routines, and `pynagdfo-config` finds an interpreter."""

import ctypes
import inspect
import re
import sys
import sysconfig
from pathlib import Path

import pytest

import pynagdfo as nag
from pynagdfo.link import config

if sys.platform == "win32":
    pytest.skip("the library is not built on Windows", allow_module_level=True)

from pynagdfo.link.routines import EXPORTED

DECLARED = {routine.name: routine for routine in EXPORTED}
OFFERED = [name for name in nag.__all__ if re.fullmatch(r"[aex]0\d[a-z]{3}|nag_\w+", name)]


def test_the_table_has_every_routine_of_the_package():
    long_names = {
        name: routine.name
        for routine in EXPORTED
        for name in routine.long_names
        if not routine.is_fortran
    }
    assert {*DECLARED, *long_names} == set(OFFERED)
    assert all(getattr(nag, long) is getattr(nag, short) for long, short in long_names.items())


@pytest.mark.parametrize("name", DECLARED)
def test_the_table_has_the_arguments_of_the_python_routine(name):
    parameters = inspect.signature(getattr(nag, name)).parameters.values()
    positional = [item.name for item in parameters if item.kind != item.KEYWORD_ONLY]
    positional = [] if name == "x02bbf" else positional  # old programs pass it a dummy
    names = [argument.name for argument in DECLARED[name].arguments]
    assert positional == (["n", *names[1:]] if name == "e05jaf" else names)


def test_the_library_exports_them_all_and_none_of_its_own_names(tools):
    library = ctypes.CDLL(str(next(Path(tools.libs[0][2:]).glob("libpynagdfo.*[ob]"))))
    symbols = [name + "_" * (len(name) == 6 and name[-1] != "c") for name in OFFERED]
    assert [name for name in symbols if not hasattr(library, name)] == []
    assert not hasattr(library, "run_in_python")


def test_the_header_is_valid_cpp_and_c89_and_has_every_code(tools, tmp_path):
    checks = (f"typedef char is_{code.name}[{code.name} == {code} ? 1 : -1];" for code in nag.Code)
    source = tmp_path / "codes.c"
    source.write_text("\n".join(["#include <nag.h>", *checks, "int main(void) { return 0; }"]))
    for compiler, standard in [("cc", "-std=c89"), ("c++", "-xc++")]:
        done, _ = tools.compile(compiler, standard, "-Wall", "-Werror", *tools.cflags, source)
        assert done.returncode == 0, done.stderr


def test_the_fortran_sources_are_clean_fortran_2003(tools):
    strict = "-std=f2003", "-Wall", "-Wextra", "-Werror", "-fimplicit-none", "-fsyntax-only"
    done, _ = tools.compile("gfortran", *strict, *tools.fortran)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("options", "kind", "complaint"),
    [(["-fdefault-integer-8"], "", "default_integers_of_32_bits"), ([], "(8)", "mismatch")],
)
def test_integers_of_another_width_do_not_compile(tools, tmp_path, options, kind, complaint):
    source = tmp_path / "wide.f90"
    source.write_text(f"use nag_library\ninteger{kind} :: unit\ncall x04baf(unit, '')\nend\n")
    done, _ = tools.compile("gfortran", *options, *tools.fortran, source, *tools.libs)
    assert done.returncode != 0
    assert complaint in done.stderr or "Kind -1 not supported" in done.stderr


def test_a_static_interpreter_can_be_linked_instead(tools):
    archive = Path(sysconfig.get_config_var("LIBPL"), sysconfig.get_config_var("LIBRARY"))
    if sys.platform != "linux" or not archive.is_file():
        pytest.skip("this interpreter has no static library")
    libs = [word for word in tools.libs if word not in config.python_library()]
    program = tools.build("scenes.c", libs=libs + config.static_python(archive))
    assert "solved 1" in tools.run(program, "process").stdout


def test_with_no_library_at_all_the_script_names_the_remedy(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
    monkeypatch.setattr(config, "_setting", lambda name: "9.9")
    assert config.main(["--libs"]) == 1
    printed = capsys.readouterr()
    assert (
        printed.out == "" and "libpython9.9.so" in printed.err and "--enable-shared" in printed.err
    )
