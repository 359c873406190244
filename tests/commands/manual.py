"""The examples in the README and in docs/."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def blocks(language):
    """Each with the name of its page."""
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    return [(page.stem, block) for page in pages for block in pattern.findall(page.read_text())]


def commands(block):
    return block.replace("\\\n", "").replace("build/bin/stillmap", "stillmap").splitlines()


def starts_node(command):
    return bool(re.match(r"stillmap (\w+ )?ros\b", command))
