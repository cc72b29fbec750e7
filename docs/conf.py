"""The settings of `make docs`. The site needs no network, to be built or to be read."""

import re
import shutil
from importlib.resources import files
from pathlib import Path

import click
from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml

from precisecoga import __version__
from precisecoga.cli import audit, hunt, table, verify

DOCS = Path(__file__).parent
ROOT = DOCS.parent

project, release, copyright = "precisecoga", __version__, "the precisecoga developers"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title = "furo", f"precisecoga {release}"
# Browsers typeset MathML themselves, but not every system has a font for it.
html_static_path = ["site.css", str(files("ziamath.fonts") / "STIXTwoMath-Regular.ttf")]
html_css_files = ["site.css"]
html_math_renderer = "mathml"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the tests run the notebooks
nb_render_markdown_format = "myst"
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"


def copy_notebooks(app):
    """Sphinx reads nothing outside its own folder."""
    shutil.rmtree(DOCS / "notebooks", ignore_errors=True)
    (DOCS / "notebooks").mkdir()
    for notebook in (ROOT / "notebooks").glob("*.ipynb"):
        text = notebook.read_text("utf-8").replace("](../docs/", "](../")
        (DOCS / "notebooks" / notebook.name).write_text(text, "utf-8")


def with_site_links(text):
    """Of the links that leave the manual's folder, only those to notebooks have a page."""
    text = text.replace("](../notebooks/", "](notebooks/")
    return re.sub(r"\[([^\]]*)\]\(\.\./[^)]*\)", r"\1", text)


def help_of_the_commands():
    sections = []
    for command in (table, verify, audit, hunt):
        name = command.name
        context = click.Context(command, info_name=f"precisecoga {name}", terminal_width=84)
        sections.append(f"\n## {name}\n\n```text\n{command.get_help(context)}\n```\n")
    return "".join(sections)


def complete_page(app, name, source):
    if name == "index":
        readme = (ROOT / "README.md").read_text("utf-8")
        from_docs = re.sub(r"\]\((docs/)?", lambda m: "](" if m[1] else "](../", readme)
        source[0] = from_docs + source[0]
    if name == "reference/flags":
        source[0] += help_of_the_commands()
    if "/" not in name:
        source[0] = with_site_links(source[0])


def spaced_as_in_tex(mathml):
    """Browsers put room around bars and slashes, and none around the name of a function."""
    tight = '<mo stretchy="false" lspace="0" rspace="0">'
    mathml = re.sub('<mo stretchy="false">(?=[|/])|<mo>(?=‖)', tight, mathml)
    name = r"(<mi[^>]*>\w+</mi>)\s*<mo>&ApplyFunction;</mo>"
    thin = '<mspace width="0.17em"></mspace>'
    mathml = re.sub(rf"(</mi>|</mn>|</msub>|</msup>)\s*(?={name})", rf"\1{thin}", mathml)
    return re.sub(rf"{name}(?!\s*<mo[^>]*>\()", rf"\1{thin}", mathml)


def write_mathml(writer, node):
    """A formula that does not parse raises, and so fails the build."""
    is_block = isinstance(node, nodes.math_block)
    mathml = spaced_as_in_tex(tex2mathml(node.astext(), as_block=is_block))
    writer.body.append(f'<div class="math">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.connect("builder-inited", copy_notebooks)
    app.connect("source-read", complete_page)
