"""`pynagdfo-config --check`: which of a program's NAG routines we provide, and how to build it."""

import shlex
import textwrap
from collections.abc import Iterable
from pathlib import Path

from pynagdfo.link import sources
from pynagdfo.link.arguments import Kind, Routine
from pynagdfo.link.routines import EXPORTED, EXPORTED_BESIDE
from pynagdfo.link.routines.utilities import CONSTANTS

_MOST_FILES = 6  # that a command spells out
_HEADERS = {".h", ".hh", ".hpp", ".hxx", ".inc"}


def _by_name(routines: Iterable[Routine]) -> dict[str, Routine]:
    return {name: routine for routine in routines for name in (routine.name, *routine.long_names)}


_ROUTINES, _BESIDE = _by_name(EXPORTED), _by_name(EXPORTED_BESIDE)
PROVIDED = {
    *_ROUTINES,
    *(name for constant in CONSTANTS for name in (constant.macro, constant.name[:-1] + "c")),
    *("x04nac", "x04nbc", "nag_enum_name_to_value", "nag_enum_value_to_name"),
}


def _files(paths: list[Path]) -> list[Path]:
    """A folder stands for the sources in it and below it."""
    files, suffixes = [], sources.FORTRAN | sources.C
    for path in paths:
        if path.is_dir():
            inside = (item for item in path.rglob("*") if item.suffix.lower() in suffixes)
            files += sorted(filter(Path.is_file, inside))
        elif path.is_file() and path.suffix.lower() not in suffixes:
            raise ValueError(f"{path} does not have the suffix of a Fortran, C or C++ source.")
        else:
            files.append(path)
    return files


def _commands(files: list[Path], beside: bool) -> list[str]:
    def config(flag: str) -> str:
        return f"$(pynagdfo-config {flag}{' --beside' * beside})"

    def listed(paths: list[Path]) -> str:
        few = 0 < len(paths) <= _MOST_FILES
        return shlex.join(map(str, paths)) if few else "<your sources>"

    compiled = [path for path in files if path.suffix.lower() not in _HEADERS] or files
    in_c = [path for path in compiled if path.suffix.lower() in sources.C]
    in_fortran = [path for path in compiled if path not in in_c]
    is_cpp = any(path.suffix.lower() in sources.CPP for path in in_c)
    c_compiler = f"{'c++' if is_cpp else 'cc'} {config('--cflags')}"
    fortran = f"gfortran {'-I<its modules> ' * beside}{config('--fortran')} {listed(in_fortran)}"
    libs = config("--libs") + " <the other NAG library>" * beside
    if not in_fortran:
        return [f"{c_compiler} {listed(in_c)} {libs}"]
    if not in_c:
        return [f"{fortran} {libs}"]
    return [
        f"{c_compiler} -c {listed(in_c)}",
        f"{fortran} <those objects> {libs}{' -lstdc++' * is_cpp}",
    ]


def _cautions(used: list[str], defined: set[str], beside: bool) -> list[str]:
    routines = {name: _ROUTINES[name] for name in used if name in _ROUTINES}
    cautions = [
        f"{name} calls the program's {routine.external.name.upper()}, which these files lack."
        for name, routine in routines.items()
        if routine.external and routine.external.name not in defined
    ]
    if not beside:
        return cautions
    if any(item.kind is Kind.HANDLE for one in routines.values() for item in one.arguments):
        cautions.append(
            "With --beside, every routine that takes a handle is the other library's, since "
            "neither library can read the other's handles."
        )
    if any(name in _BESIDE and not routine.is_fortran for name, routine in routines.items()):
        cautions.append(
            "Compile the files that call pynagdfo's C routines with its nag.h, and those that call "
            "the other library with that library's. The two define NagError differently."
        )
    if {"e04uff", "e04ufa"} & {*used} and {"e04udf", "e04uda", "e04uef", "e04uea"} & {*used}:
        cautions.append(
            "The option routines will be pynagdfo's, and set nothing for e04uff or e04ufa."
        )
    return cautions


def _verdict(missing: list[str], ours: list[str]) -> str:
    if not missing:
        return "pynagdfo provides them all. Build with:"
    lack = f"pynagdfo lacks {', '.join(missing)}."
    if not ours:
        return f"{lack} Beside another NAG library, it would serve none of the program's calls."
    return f"{lack} Keep another NAG library for that, and build with:"


def report(paths: list[Path]) -> str:
    files = _files(paths)
    found = sources.scan(files, PROVIDED)
    used = sorted(found.used.keys() - found.defined - {"nag_wp"})
    if not used:
        return (
            f"Found no call of a NAG routine in {len(files)} source file{'s' * (len(files) != 1)}."
        )
    missing = [name for name in used if name not in PROVIDED]
    ours = [name for name in used if name in (_BESIDE if missing else PROVIDED)]
    rows = [("Routine", "In pynagdfo", "First use")]
    for name in used:
        state = "yes" if name in ours else "no" if name in missing else "not with --beside"
        rows.append((name, state, found.used[name]))
    widths = [max(len(row[k]) for row in rows) for k in range(2)]
    parts = ["\n".join(f"{a:{widths[0]}}  {b:{widths[1]}}  {place}" for a, b, place in rows)]
    parts.append(textwrap.fill(_verdict(missing, ours), 79))
    if ours:
        parts.append("\n".join(f"    {line}" for line in _commands(files, bool(missing))))
    parts += (textwrap.fill(text, 79) for text in _cautions(used, found.defined, bool(missing)))
    return "\n\n".join(parts)
