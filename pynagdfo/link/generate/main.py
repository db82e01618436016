"""Writes the generated files. Usage: python -S main.py OUTPUT_FOLDER SYSTEM"""

import sys
import types
from pathlib import Path

HERE = Path(__file__).resolve().parent
OTHER_HEADERS = [f"nag{end}.h" for end in ("_stdlib", "_types", "e04", "e05", "x01", "x02", "x04")]


def _filled(template: str, parts: dict[str, str]) -> str:
    text = (HERE / template).read_text(encoding="utf-8")
    for name, part in parts.items():
        text = text.replace(f"@{name}@", part)
    return text


def main(folder: Path, system: str) -> None:
    # The package cannot be imported before it is built, but the table needs no compiled code.
    package = sys.modules["pynagdfo"] = types.ModuleType("pynagdfo")
    package.__path__ = [str(HERE.parent.parent)]
    from pynagdfo.link.generate import c_exports, c_header, fortran_module

    files = {
        "exports.c": c_exports.source(),
        "exports_beside.c": c_exports.beside_source(wrapped=system != "darwin"),
        "beside.options": c_exports.beside_options(),
        "nag.h": _filled("nag.h.in", c_header.parts()),
        "nag_library.f90": _filled("nag_library.f90.in", fortran_module.parts()),
        **dict.fromkeys(OTHER_HEADERS, '/* For older programs. */\n#include "nag.h"\n'),
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
