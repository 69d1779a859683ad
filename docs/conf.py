"""Sphinx configuration. The build needs no network."""

import shutil
import sys
from pathlib import Path

from pygments.lexer import RegexLexer, bygroups
from pygments.token import Generic

import astro_historic
from astro_historic import __version__, analysis, instruments

sys.path.insert(0, str(Path(__file__).parent))

# The public classes are imported on first use, and the next step needs them all.
for package in astro_historic, analysis, instruments:
    for name in package.__all__:
        getattr(package, name)

# autodoc seeks the fields of a class in its module's source, so undo `public` here.
for name, module in list(sys.modules.items()):
    if name.startswith("astro_historic"):
        for thing in vars(module).get("__test__", {}).values():
            thing.__module__ = name

project = "astro-historic"
author = "The astro-historic developers"
copyright = f"2026, {author}"
version = release = __version__

extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx_automodapi.automodapi",
    "matplotlib.sphinxext.plot_directive",
    "astropy_links",
    "attribute_descriptions",
    "computed_tables",
]
exclude_patterns = ["_build", "examples"]
default_role = "obj"
myst_heading_anchors = 3
myst_enable_extensions = ["deflist"]
smartquotes = False  # they would turn arcseconds into quotation marks

numpydoc_show_class_members = False
automodapi_inheritance_diagram = False
automodapi_toctreedirnm = "_api"
# automodapi never renews its pages, nor removes those of names that are gone.
shutil.rmtree(Path(__file__).parent / automodapi_toctreedirnm, ignore_errors=True)
autodoc_typehints = "none"
autodoc_default_options = {"no-value": True}  # the fields of a dataclass have none

# Under MyST, two inline plots on a page overwrite each other. Put such ones in plots/.
plot_formats = [("png", 100)]
plot_include_source = False
plot_html_show_formats = plot_html_show_source_link = False
plot_rcparams = {"figure.figsize": (7.5, 4.2), "figure.constrained_layout.use": True}
plot_apply_rcparams = True

html_theme = "pydata_sphinx_theme"
html_title = f"{project} {release}"
html_theme_options = {"navigation_depth": 2, "show_toc_level": 2}
html_static_path = ["_static"]
html_css_files = ["manual.css"]


class Console(RegexLexer):
    """Commands and their output. Pygments' own lexer takes "#" for a prompt too."""

    tokens = {  # noqa: RUF012
        "root": [
            (r"(\$ )((?:.*\\\n)*.*\n)", bygroups(Generic.Prompt, Generic.Strong)),
            (r".*\n", Generic.Output),
        ]
    }


def setup(app):
    """Use that lexer."""
    app.add_lexer("console", Console)
