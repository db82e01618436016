"""Builds programs with the documented commands, and runs them in an empty environment."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

PROGRAMS = Path(__file__).parent / "programs"


def unavailable(reason):
    assert not os.environ.get("PYNAGDFO_TEST_ALL"), reason
    pytest.skip(reason)


class Toolchain:
    programs = PROGRAMS

    def __init__(self, folders):
        self.folders = folders
        self.path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        script = shutil.which("pynagdfo-config", path=self.path)
        command = [script or "pynagdfo-config", "--fortran", "--cflags", "--libs"]
        answer = subprocess.run(command, capture_output=True, text=True)
        if answer.returncode:
            unavailable(answer.stderr)
        words = shlex.split(answer.stdout)
        self.fortran, self.cflags, self.libs = words[:2], words[2:3], words[3:]

    def need(self, *tools):
        for tool in tools:
            if not shutil.which(tool):
                unavailable(f"{tool} is missing")

    def which(self, tool):
        self.need(tool)
        return shutil.which(tool)

    def compile(self, compiler, *words):
        """Returns the outcome and the path of the executable."""
        self.need(compiler)
        folder = self.folders.mktemp("build")
        command = [compiler, *map(str, words), "-o", "program"]
        return subprocess.run(
            command, cwd=folder, capture_output=True, text=True
        ), folder / "program"

    def build(self, name, *options, libs=None):
        compiler = {".c": "cc", ".cpp": "c++"}.get(Path(name).suffix)
        first = [compiler, *self.cflags] if compiler else ["gfortran", *self.fortran]
        done, program = self.compile(*first, *options, PROGRAMS / name, *(libs or self.libs))
        assert done.returncode == 0, done.stderr
        return program

    def run(self, *command, folder=None, status=0, **keywords):
        folder = folder or self.folders.mktemp("run")
        keywords = {"env": {}, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | keywords
        done = subprocess.run(command, cwd=folder, text=True, timeout=300, **keywords)
        assert done.returncode == status, (done.stdout, done.stderr)
        return done

    def results(self, *command):
        """The numbers that a program prints after each label and a colon."""
        done = self.run(*command)
        found = {"stdout": done.stdout, "stderr": done.stderr}
        for label, numbers in re.findall(r"^(\w+):(.*)", done.stdout, re.MULTILINE):
            found.setdefault(label, []).extend(map(float, numbers.split()))
        return found


@pytest.fixture(scope="session")
def tools(tmp_path_factory):
    return Toolchain(tmp_path_factory)


@pytest.fixture(scope="session")
def fortran(tools):
    strict = "-std=f2018", "-fcheck=bounds", "-finit-real=snan", "-ffp-contract=off"
    return tools.build("scenes.f90", *strict, "-fopenmp", "-ffpe-trap=invalid,zero,overflow")


@pytest.fixture(scope="session")
def c(tools):
    return tools.build("scenes.c", "-std=c99", "-Wall", "-pedantic", "-Werror", "-ffp-contract=off")
