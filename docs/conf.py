"""Sphinx settings of the manual."""

import importlib.util
import os
import shutil

import rostapy

project = "rostapy"
author = "The rostapy developers"
copyright = "2026, the rostapy developers"
release = version = rostapy.__version__

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.doctest",
    "sphinx.ext.mathjax",
    "numpydoc",
    "matplotlib.sphinxext.plot_directive",
]
exclude_patterns = ["_build"]
default_role = "py:obj"
html_theme = "furo"
html_title = f"rostapy {release}"

autodoc_typehints = "none"
numpydoc_show_class_members = False
plot_formats = [("png", 110)]
plot_html_show_formats = plot_html_show_source_link = False

# The examples of cross-validation are passed over where they cannot run, unless Octave is required.
has_octave = bool(shutil.which("octave-cli") and importlib.util.find_spec("oct2py"))
lacks_octave = not (has_octave or os.environ.get("ROSTAPY_REQUIRE_OCTAVE"))
doctest_global_setup = f"import matplotlib; matplotlib.use('agg'); lacks_octave = {lacks_octave}"


def _without_octave_examples(app, what, name, obj, options, lines):
    if lacks_octave and name == "rostapy.crossValidate":
        lines[:] = [
            f"{line}  # doctest: +SKIP" if line.startswith(">>>") else line for line in lines
        ]


def setup(app):
    app.connect("autodoc-process-docstring", _without_octave_examples)
