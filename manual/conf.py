# SPDX-License-Identifier: GPL-3.0-or-later
"""Sphinx's settings."""

from gnuradio import differentiator

project, release = "gr-differentiator", differentiator.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "manual.links",
    "manual.signatures",
]

default_role = "literal"  # docstrings mark code as Markdown does
add_module_names = False
autoclass_content = "both"  # pybind11 has the signature in that of __init__
autodoc_inherit_docstrings = False
autodoc_typehints = "none"
myst_heading_anchors = 3
napoleon_use_ivar = True
smartquotes = False  # they would turn --flag into a dash

html_theme = "furo"
html_copy_source = html_show_copyright = False
html_title = f"{project} {release}"
