"""A Sphinx extension that typesets formulas with KaTeX during the build, so that pages need no script for them."""

# mypy: disable-error-code="import-not-found, import-untyped"

import functools
import re
from typing import Any

import quickjs
from docutils import nodes
from gather import KATEX
from sphinx.util import logging


@functools.cache
def katex() -> Any:
    context = quickjs.Context()
    context.eval((KATEX / "katex.js").read_text())
    return context.eval("(tex, displayMode) => katex.renderToString(tex, {displayMode, strict: 'error'})")


def typeset(translator: Any, node: Any) -> None:
    displayed = isinstance(node, nodes.math_block)
    try:
        html = katex()(node.astext(), displayed)
        translator.body.append(f'<div class="formula">{html}</div>' if displayed else html)
    except quickjs.JSException as error:
        logging.getLogger(__name__).warning(str(error).splitlines()[0], location=node)
    raise nodes.SkipNode


def keep_figures_whole(_app: Any, doctree: Any) -> None:
    """A narrow column would break 1e-03 at its hyphen."""
    for cell in doctree.findall(nodes.entry):
        if re.fullmatch(r"[\d.]+e-\d+", cell.astext()):
            cell["classes"].append("figure-cell")


def setup(app: Any) -> None:
    app.connect("doctree-read", keep_figures_whole)
    app.add_html_math_renderer("katex", (typeset, None), (typeset, None))
