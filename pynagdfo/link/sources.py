"""Finds the NAG routines that Fortran and C sources use, for `pynagdfo-config --check`."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path

FIXED_FORM = {".f", ".for", ".ftn", ".f77", ".fpp", ".inc"}
FORTRAN = FIXED_FORM | {".f90", ".f95", ".f03", ".f08", ".f18"}
CPP = {".cc", ".cpp", ".cxx", ".hh", ".hpp", ".hxx"}
C = CPP | {".c", ".h"}

# A chapter of the library, and three letters
_SHORT = (
    r"(?:a0[02]|c0[2569]|d0[1-6]|e0[1245]|f0[1-8]|f1[0126]|g0[1-8]|g1[0-3]|g22|h0[235]|m01|p01"
    r"|s[0-3]\d|x0[1-7]|x10)[a-z]{3}"
)
_FORTRAN_NAME = re.compile(rf"(call\s*|\b)({_SHORT}|nagf_\w+)\b(\s*\()?")
_C_NAME = re.compile(rf"\b((?i:{_SHORT})_?|nag_\w+)\b(\s*\()?")
_HEADING = re.compile(r"(?!end)[\w\s*(),=]*?\b(?:subroutine|function|entry)\s+(\w+)")
_USE = re.compile(r"use\b[\s,]*(?:non_intrinsic)?[\s:]*(nag_\w+)(?:\s*,\s*only\s*:(.*))?")
_TYPED = re.compile(r"(?:real|double\s*precision|integer|logical|complex|dimension|common)\b")
_FREE_LINE = re.compile(r"^(?![cd]) {0,4}[a-z]", re.IGNORECASE | re.MULTILINE)  # not in fixed form
_CARD_NUMBER = re.compile(r"(?<=^.{72})[\w ]{7}\d$")
_C_NOISE = re.compile(r"""//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'""", re.DOTALL)
_C_BODY = re.compile(r"\b(\w+)\s*\((?:[^(){};]|\([^(){};]*\))*\)\s*\{")


@dataclass
class Findings:
    used: dict[str, str] = field(default_factory=dict)  # each name, and where it first stands
    defined: set[str] = field(default_factory=set)


def _without_comment(line: str, quote: str) -> tuple[str, str]:
    """The code outside strings, and the quote of a string that goes on in the next line."""
    code = []
    for character in line:
        if quote:
            quote = "" if character == quote else quote
        elif character in "'\"":
            quote = character
        elif character == "!":
            break
        else:
            code.append(character)
    return "".join(code) + ("&" if quote and line.rstrip().endswith("&") else ""), quote


def _statements(text: str, fixed: bool) -> Iterator[tuple[int, str]]:
    """Each statement with its line number, in lower case, less its comments and strings."""
    statement, start, quote, continued = "", 1, "", False
    for number, line in enumerate([*text.lower().split("\n"), "      end"], 1):
        if line.lstrip()[:1] in ("", "!") or line[0] in ("c*#" if fixed else "#"):
            continue
        if fixed:
            line = _CARD_NUMBER.sub("", line)
            line = re.sub(r"^(\d*)\t([1-9]?)", lambda tab: f"{tab[1]:5}{tab[2]:1}", line)
            continued, line = line[5:6].strip() not in ("", "0"), line[6:]
        elif continued:
            line = line.lstrip()[1:] if line.lstrip()[0] == "&" else " " + line
        if not continued:
            yield from ((start, part.strip()) for part in statement.split(";"))
            statement, start, quote = "", number, ""
        code, quote = _without_comment(line, quote)
        continued = code.rstrip().endswith("&")
        statement += code.rstrip().removesuffix("&")


def _scan_fortran(path: Path, text: str, known: Collection[str], found: Findings) -> None:
    in_interface, arrays = 0, set()
    fixed = path.suffix.lower() in FIXED_FORM and not _FREE_LINE.search(text)
    for number, statement in _statements(text, fixed):
        names = []
        in_interface += bool(re.fullmatch(r"(abstract\s+)?interface(\s+\w+.*)?", statement))
        in_interface -= bool(re.match(r"end\s*interface", statement))
        if heading := _HEADING.match(statement):
            found.defined.update([] if in_interface else [heading[1]])
        elif use := _USE.match(statement):
            names = [item.split("=>")[-1].strip() for item in (use[2] or "").split(",")]
            names += [] if use[1] == "nag_library" else [f"module {use[1]}"]
        elif module := re.fullmatch(r"module\s+(\w+)", statement):
            found.defined.add(f"module {module[1]}")
        else:
            for call, name, bracket in _FORTRAN_NAME.findall(statement):
                if _TYPED.match(statement) and (bracket or "dimension" in statement):
                    arrays.add(name)
                is_function = bracket and name.endswith("f") and name not in arrays
                is_named = name in known or name.startswith("nagf_") or "external" in statement
                if call or is_function or is_named:
                    names.append(name)
        for name in filter(None, names):
            found.used.setdefault(name, f"{path}:{number}")


def _scan_c(path: Path, text: str, known: Collection[str], found: Findings) -> None:
    code = _C_NOISE.sub(lambda noise: " " + "\n" * noise[0].count("\n"), text)
    found.defined.update(name.removesuffix("_") for name in _C_BODY.findall(code))
    for number, line in enumerate(code.split("\n"), 1):
        for word, bracket in _C_NAME.findall("" if re.match(r"\s*#\s*include", line) else line):
            name = word.lower().removesuffix("_")
            if bracket or name in known or (word.isupper() and word.endswith("C")):
                found.used.setdefault(name, f"{path}:{number}")


def scan(paths: list[Path], known: Collection[str]) -> Findings:
    """A name in `known` counts wherever it stands; another, where it is called or imported."""
    found = Findings()
    for path in paths:
        text = path.read_text(encoding="latin-1").removeprefix("\xef\xbb\xbf")
        (_scan_c if path.suffix.lower() in C else _scan_fortran)(path, text, known, found)
    return found
