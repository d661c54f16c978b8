"""The public names can be found: by completion, by `import *` and by `help`."""

import pydoc
import re
import subprocess
import sys
from importlib import import_module

import pytest

from tests.paths import DOCS


def documented():
    """The table of names in the manual, by package."""
    names, package = {}, None
    for row in (DOCS / "python.md").read_text("utf-8").split("## The names")[1].splitlines():
        if cells := re.fullmatch(r"\| (?:`(.*?)` )?\|.*\| (`.*) \|", row):
            package = cells[1] or package
            names.setdefault(package, set()).update(re.findall(r"`(\w+)`", cells[2]))
    return names


NAMES = documented()


@pytest.mark.parametrize("package", NAMES)
def test_a_star_import_gives_the_documented_names(package):
    imported = {}
    exec(f"from {package} import *", imported)
    assert imported.keys() - {"__builtins__"} == NAMES[package]


@pytest.mark.parametrize("package", NAMES)
def test_dir_shows_them_and_nothing_else_but_submodules(package):
    module = import_module(package)
    shown = {
        name
        for name in dir(module)
        if not name.startswith("__")
        and getattr(getattr(module, name), "__name__", "") != f"{package}.{name}"
    }
    assert shown == NAMES[package]


@pytest.mark.parametrize("package", NAMES)
def test_help_shows_them(package):
    text = pydoc.render_doc(import_module(package), renderer=pydoc.plaintext)
    assert set(re.findall(r"^    (?:class )?(\w+)(?:\(| =)", text, re.MULTILINE)) >= NAMES[package]


def test_a_result_loads_neither_pandas_nor_matplotlib_until_it_needs_them():
    script = (
        "import sys; from reduction import Result; from reduction.report import write_latex;"
        "assert not {'pandas', 'matplotlib', 'numpy', 'jinja2'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, timeout=60)
