"""Sphinx's settings. With pynagdfo installed: sphinx-build -W docs build-docs"""

import inspect
import re
from importlib import metadata

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

import pynagdfo

project = "pynagdfo"
author = "the pynagdfo developers"
copyright = f"2026, {author}"
release = metadata.version(project)

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
myst_dmath_double_inline = True  # an equation needs no blank lines round it

default_role = "literal"  # the docstrings mark code with single backquotes
add_module_names = False
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_google_docstring = False
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"


class PublicNames(SphinxDirective):
    """Documents the exports whose full names match a pattern, or else all that are left."""

    optional_arguments = 1

    def run(self) -> list[nodes.Node]:
        shown, lines = self.env.temp_data.setdefault("public_names", set()), []
        for name in sorted(set(pynagdfo.__all__) - shown, key=str.lower):
            member = getattr(pynagdfo, name)
            if callable(member) and re.search(
                "".join(self.arguments), f"{member.__module__}.{name}"
            ):
                shown.add(name)
                kind = "class" if inspect.isclass(member) else "function"
                lines.append(f"\n.. auto{kind}:: pynagdfo.{name}")
                if kind == "class" and member is not pynagdfo.Handle:  # which is opaque
                    lines.append("   :members:")
        return self.parse_text_to_nodes("\n".join(lines))


def split_parameters(
    app: Sphinx, what: str, name: str, member: object, options: object, lines: list[str]
) -> None:
    """Our docstrings say "name : Sentence.", where Napoleon would take the sentence for a type."""
    entries = [re.fullmatch(r"([\w*, ]+) : (.+)", line) for line in lines]
    if any(entry and entry[2].endswith(".") for entry in entries):
        for index, entry in reversed(list(enumerate(entries))):
            if entry:
                lines[index : index + 1] = entry[1], f"    {entry[2]}"


def skip_tuple_fields(
    app: Sphinx, what: str, name: str, member: object, *rest: object
) -> bool | None:
    return str(getattr(member, "__doc__", "")).startswith("Alias for field number") or None


def keep_tags(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx would wrap an equation of several lines in `split`, where a tag is an error."""
    for equation in doctree.findall(nodes.math_block):
        if r"\tag" in equation.astext():
            equation[:] = [nodes.Text(rf"\[{equation.astext()}\]")]
            equation["nowrap"] = equation["no-wrap"] = True


def setup(app: Sphinx) -> None:
    app.add_directive("public-names", PublicNames)
    app.connect("autodoc-process-docstring", split_parameters, priority=400)  # before Napoleon
    app.connect("autodoc-skip-member", skip_tuple_fields)
    app.connect("doctree-read", keep_tags)
