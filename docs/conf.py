"""The settings of `make docs`."""

import re
from pathlib import Path

from precisecoga import __version__

project, release, copyright = "precisecoga", __version__, "the precisecoga developers"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title = "furo", f"precisecoga {release}"
myst_heading_anchors = 3
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"


def readme_as_index(app, name, source):
    """The README's links start from the repository's root. Those to folders become plain text."""
    root = Path(app.srcdir).parent
    if name == "index":
        readme = (root / "README.md").read_text("utf-8")
        source[0] = re.sub(r"\]\((docs/)?", lambda m: "](" if m[1] else "](../", readme) + source[0]

    def without_folder(link):
        return link[1] if (root / link[2]).is_dir() else link[0]

    source[0] = re.sub(r"\[([^\]]*)\]\(\.\./([^)#]*)\)", without_folder, source[0])


def setup(app):
    app.connect("source-read", readme_as_index)
