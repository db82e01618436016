"""The SciPy-style interface stands directly on the solvers."""

import re

from calls import ROOT

from pynagdfo._local.settings import Settings
from pynagdfo._nag.keywords import GLOBAL, LOCAL


def test_it_imports_one_module_of_the_nag_layer():
    files = (ROOT / "pynagdfo" / "optimize").rglob("*.py*")
    sources = [file.read_text("utf-8") for file in files if file.suffix != ".pyc"]
    imported = {name for text in sources for name in re.findall(r"pynagdfo\._nag[\w.]*", text)}
    assert imported == {"pynagdfo._nag.keywords"}


def test_each_option_that_steers_a_solver_has_a_field():
    printing = r"Print|Monitoring|Stats Time|^MCS |DFO Version"
    for vocabulary in (LOCAL, GLOBAL):
        unused = [name for name, field in vocabulary.phrases().items() if not field]
        assert [name for name in unused if not re.search(printing, name)] == []
    assert set(Settings._fields) - set(Settings._field_defaults) <= set(LOCAL.defaults(2))
