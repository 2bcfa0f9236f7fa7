"""A Sphinx extension that fits the sources' comments into the generated references."""

# mypy: disable-error-code="import-not-found, import-untyped"

import re
from typing import Any

from sphinx import addnodes


def read_as_plain_text(_app: Any, _what: str, _name: str, _object: Any, _options: Any, lines: list[str]) -> None:
    """In a docstring, |x| is a norm and not a substitution, and an indented paragraph is code and not a quotation."""
    text = re.sub(r"\|(?=\S)", r"\\|", "\n".join(lines))
    lines[:] = re.sub(r"^(\w.*\.\n\n)(?=    \S)", r"\1.. code:: python\n\n", text, flags=re.MULTILINE).split("\n")


def unwrap_the_namespace(_app: Any, doctree: Any) -> None:
    """Every header would otherwise show its declarations indented below `namespace eikomesh`."""
    for description in list(doctree.findall(addnodes.desc)):
        if description[0].astext().strip() == "namespace eikomesh":
            description.parent.replace(description, description[-1].children)


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", read_as_plain_text)
    app.connect("doctree-read", unwrap_the_namespace, priority=400)  # Before the contents are collected.
