"""`pynagdfo-config`: prints what a compiler needs to build a program against the library."""

import argparse
import shlex
import sys
import sysconfig
from importlib import resources
from pathlib import Path

import pynagdfo
from pynagdfo.link import survey


class CannotLink(Exception):
    """Says what is missing, and the remedy."""


def _installed(*names: str) -> Path:
    try:
        path = Path(str(resources.files("pynagdfo").joinpath(*names)))
    except FileNotFoundError:
        path = Path()
    if not path.is_file():
        raise CannotLink(
            f"{names[-1]} is not installed: the library is built on Linux and macOS only. "
            "On Windows, install pynagdfo under WSL."
        )
    return path


def _setting(name: str) -> str:
    return str(sysconfig.get_config_var(name) or "")


def _find(folders: list[Path], names: list[str]) -> Path | None:
    paths = (folder / name for name in names for folder in folders)
    return next((path for path in paths if path.is_file()), None)


def python_library() -> list[str]:
    """The options that link the interpreter: its shared library, or else its static one."""
    stem = f"libpython{_setting('LDVERSION')}"
    # A relocated interpreter, such as uv's or conda's, may record the folders of its build.
    folders = [Path(sys.base_prefix, "lib"), Path(_setting("LIBDIR")), Path(_setting("LIBPL"))]
    folders.append(Path(_setting("LIBDIR"), _setting("MULTIARCH")))
    if shared := _find(folders, [f"{stem}.so.1.0", f"{stem}.so", f"{stem}.dylib"]):
        return shared_python(shared)
    if sys.platform == "linux" and (static := _find(folders, [f"{stem}.a"])):
        return static_python(static)
    raise CannotLink(
        f"{sys.executable} has neither {stem}.so nor {stem}.a, so no program can embed it. "
        f"Install its library (on Debian and Ubuntu, the package {stem}), or install pynagdfo for "
        "a Python that has one: from conda or uv, or built with --enable-shared."
    )


def shared_python(library: Path) -> list[str]:
    """Only our library refers to it, which gold does not count as a need."""
    needed = f"-Wl,--push-state,--no-as-needed,{library},--pop-state"
    # `cmake --install` removes the run paths that CMake added, so this one is spelled unlike them.
    return [str(library) if sys.platform == "darwin" else needed, f"-Wl,-rpath,{library.parent}/."]


def static_python(archive: Path) -> list[str]:
    """All of it, with its symbols exported to the extension modules. It may not be relocatable."""
    needs = " ".join(_setting(name) for name in ("MODLIBS", "LIBS", "SYSLIBS")).split()
    return [
        "-no-pie",
        "-Wl,--export-dynamic",
        f"-Wl,--whole-archive,{archive},--no-whole-archive",
        *(word for word in needs if word.startswith(("-l", "-L"))),
    ]


def libraries(beside: bool) -> list[str]:
    name = "pynagdfo_beside" if beside else "pynagdfo"
    on_macos = sys.platform == "darwin"
    folder = _installed("link", f"lib{name}.{'dylib' if on_macos else 'so'}").parent
    options = [f"-L{folder}", f"-l{name}", f"-Wl,-rpath,{folder}", *python_library(), "-lm"]
    options.append(f"-Wl,-u,{'_' * on_macos}pynagdfo_keep_units")  # see native/units.c
    if on_macos:
        return options
    if beside:
        options.append(f"-Wl,@{_installed('link', 'beside.options')}")
    # The library reads the interpreter's path from the program's run path.
    return [*options, f"-Wl,-rpath,{sys.executable}"]


def fortran_sources(beside: bool) -> list[str]:
    names = ["pynagdfo_units.f90"] if beside else ["nag_library.f90", "pynagdfo_units.f90"]
    return [str(_installed("link", "fortran", name)) for name in names]


def c_options(_beside: bool) -> list[str]:
    return [f"-I{_installed('link', 'include', 'nag.h').parent}"]


def cmake_folder(_beside: bool) -> list[str]:
    return [str(_installed("cmake", "pynagdfoConfig.cmake").parent)]


_QUESTIONS = {
    "--fortran": (fortran_sources, "the Fortran sources to compile before the program"),
    "--cflags": (c_options, "the C compiler's options"),
    "--libs": (libraries, "the linker's options, which go after the program"),
    "--cmakedir": (cmake_folder, "the folder of the CMake package, for pynagdfo_DIR"),
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pynagdfo-config",
        description="Print what a compiler needs to build a Fortran or C program against pynagdfo.",
        epilog="gfortran $(pynagdfo-config --fortran) program.f90 $(pynagdfo-config --libs)",
    )
    for flag, (answer, meaning) in _QUESTIONS.items():
        parser.add_argument(flag, action="append_const", const=answer, dest="asked", help=meaning)
    parser.add_argument(
        "--beside",
        action="store_true",
        help="answer for a program that keeps another NAG library: leave out the module "
        "nag_library, and link only the solvers that take no handle, with their option routines",
    )
    parser.add_argument(
        "--check",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="list the NAG routines that these sources or folders call, which of them pynagdfo "
        "provides, and the command to build with",
    )
    parser.add_argument("--version", action="version", version=pynagdfo.__version__)
    return parser


def main(arguments: list[str] | None = None) -> int:
    parser = _parser()
    given = parser.parse_args(arguments)
    if given.check and (given.asked or given.beside):
        parser.error("--check takes no other option")
    if not given.check and not given.asked:
        parser.error(f"give at least one of {', '.join(_QUESTIONS)}, or --check")
    try:
        if given.check:
            print(survey.report(given.check))
        else:
            _print_words([word for answer in given.asked for word in answer(given.beside)])
    except (CannotLink, OSError, ValueError) as error:
        print(f"pynagdfo-config: {error}", file=sys.stderr)
        return 1
    return 0


def _print_words(words: list[str]) -> None:
    # Accented letters need no quotes, and would keep them in the result of $(...).
    awkward = [word for word in words if set(word) & set(" \t'\"$`\\()&;")]
    if awkward:
        print(
            f"pynagdfo-config: {awkward[0]!r} is printed in quotes, which make understands. "
            'In a shell, write eval "cc ... $(pynagdfo-config ...)".',
            file=sys.stderr,
        )
    print(*(shlex.quote(word) if word in awkward else word for word in words))
