"""Reads the code in the manual, for the tests that run it. docs/architecture.md states the rules for its blocks."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    """The language and the text of each fenced block."""
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def code(page, language):
    return [text for kind, text in blocks(page) if kind == language]


def pages_with(language):
    return [page for page in PAGES if code(page, language)]
