"""Tells the user's own modules from installed ones."""

import functools
import sys
import sysconfig
from pathlib import Path
from types import ModuleType


@functools.cache
def _is_library(folder: Path) -> bool:
    """Whether `folder`, from which modules are imported, is one that an installer fills."""
    if {"site-packages", "dist-packages"} & set(folder.parts):
        return True
    standard = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix, "DLLs")
    return any(map(folder.is_relative_to, standard)) or any(folder.glob("*.dist-info/RECORD"))


def is_own(module: object) -> bool:
    if type(module) is not ModuleType:
        return False
    name, file = vars(module).get("__name__"), vars(module).get("__file__")
    if name == "__main__":
        return True
    if not (isinstance(name, str) and isinstance(file, str)) or name.startswith("pynagdfo"):
        return False
    folders, depth = Path(file).parents, name.count(".") + ("__path__" in vars(module))
    return bool(folders) and not _is_library(folders[min(depth, len(folders) - 1)])


def own_modules() -> dict[str, ModuleType]:
    loaded = list(sys.modules.items())
    return {name: module for name, module in loaded if is_own(module) and module.__name__ == name}
