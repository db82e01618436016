"""The other ways to build: beside another NAG library, and with CMake."""

import os
import shlex
import sys

import pytest
from calls import ROOT

from pynagdfo.link import config

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only there is order irrelevant")


def answer(capsys, *flags):
    assert config.main(list(flags)) == 0
    return shlex.split(capsys.readouterr().out)


@pytest.mark.parametrize("kind", ["shared, first", "static, last"])
def test_beside_another_library(tools, capsys, tmp_path, kind):
    folder, is_shared = tools.programs / "beside", kind.startswith("shared")
    form = "-shared" if is_shared else "-c"
    _, other = tools.compile("gfortran", form, "-fPIC", folder / "other.f90")
    libs = answer(capsys, "--libs", "--beside")
    if not is_shared:
        tools.run(tools.which("ar"), "rcs", tmp_path / "other.a", other)
    done, program = tools.compile(
        *("gfortran", f"-I{other.parent}", *answer(capsys, "--fortran", "--beside")),
        *(folder / "mixed.f90", *([other, *libs] if is_shared else [*libs, tmp_path / "other.a"])),
    )
    assert done.returncode == 0, done.stderr
    assert tools.run(program, folder=tmp_path).stdout.splitlines() == [
        "2.000",
        "other e04raf",
        "other e04abf",  # called by that library itself
        "other e04wbf e04nca 80",
    ]
    assert "E04ABF: IFAIL =     1" in (tmp_path / "errors.txt").read_text()
    assert "Derivative Level = 0" in (tmp_path / "advice.txt").read_text()


def test_programs_that_cmake_installs_run_without_their_build(tools, capsys, tmp_path):
    tools.need("make", "gfortran", "cc")
    cmake, build = tools.which("cmake"), tmp_path / "build"
    package = f"-Dpynagdfo_DIR={answer(capsys, '--cmakedir')[0]}"
    for step in (
        ["-S", ROOT / "examples" / "linked", "-B", build, package],
        ["--build", build],
        ["--install", build, "--prefix", tmp_path],
    ):
        tools.run(cmake, *step, env=os.environ | {"PATH": tools.path})
    build.rename(tmp_path / "gone")
    assert "Status: Converged" in tools.run(tmp_path / "bin" / "quartic").stdout
    listing = tools.run(tools.which("readelf"), "-d", tmp_path / "bin" / "restarts").stdout
    paths = [word.split(",")[-1] for word in tools.libs if word.startswith("-Wl,-rpath,")]
    assert ":".join(paths) in listing
