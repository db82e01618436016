"""Run by the build: prints codes.pxd, the enumerations of settings.py for compiled code."""

import ast
import enum
import sys
from pathlib import Path

path = Path(sys.argv[1])
for node in ast.parse(path.read_text(encoding="utf-8")).body:
    # The module itself cannot be imported, since the package is not built yet.
    if isinstance(node, ast.ClassDef) and any(ast.unparse(b) in enum.__all__ for b in node.bases):
        names = dict(vars(enum))
        exec(ast.unparse(node), names)
        print(f"cdef enum:  # {node.name}")
        for member in names[node.name]:
            print(f"    {member.name} = {member.value}")
