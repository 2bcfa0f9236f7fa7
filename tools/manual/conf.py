"""Sphinx's settings for tools/docs."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOURCE = ROOT / "build/docs/source"
sys.path[:0] = [str(ROOT / "tools/manual"), str(ROOT / "src/python")]

project = "eikomesh"
release = re.findall(r"project\(eikomesh VERSION ([0-9.]+)", (ROOT / "CMakeLists.txt").read_text())[0]
extensions = ["breathe", "myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "comments", "typesetting"]
highlight_language = "none"
smartquotes = False  # It would turn the dashes of a flag into one.
default_role = "literal"

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3

# The docstrings are all in the Python package, so its compiled part is not needed.
autodoc_mock_imports = ["eikomesh._native"]
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # Written out, the aliases fill the page. The docstrings say what each argument takes.
napoleon_attr_annotations = False
napoleon_use_ivar = True

breathe_projects = {project: str(SOURCE / "reference/doxygen")}
breathe_default_project = project
breathe_show_include = False  # It would lack the folder, which the heading has.
suppress_warnings = ["duplicate_declaration.cpp"]  # Each header opens the namespace again.
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_math_renderer = "katex"
html_title = f"{project} {release}"
html_static_path = ["site.css", str(SOURCE / "static")]
html_css_files = ["katex/katex.min.css", "site.css"]
html_copy_source = False
html_show_copyright = False
