"""Gathers the site's sources: the manual, its navigation, and the pages of both references.

Usage: gather.py FOLDER, which must not exist yet. tools/docs runs it.
"""

import itertools
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[2]
KATEX = Path("/usr/share/javascript/katex")
REFERENCES = {"Python": "reference/python", "C++": "reference/cpp"}

PYTHON_PAGE = """\
Python reference
================

This page is generated from the module's docstrings. :doc:`/docs/python` shows how the parts fit together.

.. automodule:: eikomesh
   :members:
"""

CPP_PAGE = """\
# C++ reference

These pages are generated from the comments of the installed headers, with one page for each folder. All names are in
the namespace `eikomesh`. [The C++ guide](../docs/cpp-api.md) says which library holds each header, and how to link it.

"""

DOXYGEN_SETTINGS = """
GENERATE_HTML = NO
GENERATE_LATEX = NO
GENERATE_XML = YES
XML_PROGRAMLISTING = NO
EXTRACT_ALL = YES
AUTOLINK_SUPPORT = NO
HAVE_DOT = NO
QUIET = YES
WARN_AS_ERROR = YES
"""


def toctree(pages: list[str], *options: str) -> str:
    return "\n".join(["", "```{toctree}", *options, "", *pages, "```", ""])


def front_page() -> str:
    """The README, whose tables of pages become the navigation. The references join the last part."""
    readme = (ROOT / "README.md").read_text()
    sections = (section.split("\n", 1) for section in readme.split("\n### ")[1:])
    parts = {title: re.findall(r"^\| \[(.*?)\]\((docs/.*?)\.md\)", text, re.MULTILINE) for title, text in sections}
    entries = {title: [f"{name} <{page}>" for name, page in pages] for title, pages in parts.items()}
    entries["Reference"] += REFERENCES.values()
    return readme + "".join(toctree(pages, ":hidden:", f":caption: {title}") for title, pages in entries.items())


def copy_page(page: Path, text: str, copy: Path, source: Path) -> None:
    """With the pictures and examples that it links to. Sphinx reports the links that lead nowhere."""
    for link in re.findall(r"\]\(([^)#:\s]+)\)", text):
        target = (page.parent / link).resolve()
        if target.is_file() and target.suffix != ".md":
            (source / target.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(target, source / target.relative_to(ROOT))
    text = text.replace("](../README.md", "](../index.md")
    for words, reference in REFERENCES.items():
        text = re.sub(rf"the\s+site's\s+{re.escape(words)}\s+reference", f"the {{doc}}`/{reference}`", text)
    copy.write_text(text)


def declaring_headers() -> list[str]:
    """The installed headers, without those that only include another."""
    installed = set(re.findall(r"[\w/]+\.h\b", (ROOT / "tools/cmake/install.cmake").read_text()))
    return [name for name in installed if "namespace eikomesh" in (ROOT / "src/eikomesh" / name).read_text()]


def folder_of(header: str) -> str:
    return header.split("/")[0] if "/" in header else "support"


def header_section(header: str) -> str:
    """Doxygen passes over the plain comment with which a header may open, so it is copied here."""
    opening = re.match(r"#pragma once\s+((?:// .*\n)*)", (ROOT / "src/eikomesh" / header).read_text())
    summary = re.sub(r"^// ", "", opening[1], flags=re.MULTILINE) if opening else ""
    return f"\n## eikomesh/{header}\n\n{summary}\n```{{doxygenfile}} {Path(header).name}\n```\n"


def drop_private_members(path: Path) -> None:
    tree = ElementTree.parse(path)
    for compound in tree.iterfind("compounddef"):
        for part in list(compound):
            if part.get("kind", "").startswith("private-") or part.get("prot") == "private":
                compound.remove(part)
    tree.write(path)


def write_cpp_reference(folder: Path) -> None:
    headers = sorted(declaring_headers(), key=lambda header: (folder_of(header), header))
    settings = f'{DOXYGEN_SETTINGS}INPUT = {" ".join(headers)}\nXML_OUTPUT = "{folder / "doxygen"}"\n'
    subprocess.run(["doxygen", "-"], input=settings, text=True, cwd=ROOT / "src/eikomesh", check=True)
    for kind in ("class", "struct"):
        for path in (folder / "doxygen").glob(f"{kind}*.xml"):
            drop_private_members(path)
    pages = []
    for name, group in itertools.groupby(headers, folder_of):
        pages.append(f"cpp-{name}")
        (folder / f"cpp-{name}.md").write_text(f"# {name}\n" + "".join(map(header_section, group)))
    (folder / "cpp.md").write_text(CPP_PAGE + toctree(pages, ":maxdepth: 2"))


def copy_katex_style(folder: Path) -> None:
    (folder / "fonts").mkdir(parents=True)
    shutil.copy(KATEX / "katex.min.css", folder)
    for font in (KATEX / "fonts").glob("*.woff2"):
        shutil.copy(font, folder / "fonts")


if __name__ == "__main__":
    source = Path(sys.argv[1]).resolve()
    (source / "docs").mkdir(parents=True)
    copy_page(ROOT / "README.md", front_page(), source / "index.md", source)
    for page in (ROOT / "docs").glob("*.md"):
        copy_page(page, page.read_text(), source / "docs" / page.name, source)
    (source / "reference").mkdir()
    (source / "reference/python.rst").write_text(PYTHON_PAGE)
    write_cpp_reference(source / "reference")
    copy_katex_style(source / "static/katex")
