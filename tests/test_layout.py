"""The package's structure: the order of its imports, and its public names."""

import ast
import inspect
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import astro_historic

ROOT = Path(astro_historic.__file__).parent
# A layer may import those after it. docs/code-layout.md says what each is for.
LAYERS = (
    *("__main__", "__init__", "cli", "plot", "reproductions", "datasets", "io"),
    *(
        "analysis",
        "instruments",
        "_observing",
        "_stars",
        "_tables",
        "frames",
        "models",
        "units",
        "conventions",
    ),
    *("_core", "data", "_old_paths", "_version"),
)
PUBLIC = (
    "",
    ".units",
    ".models",
    ".instruments",
    ".analysis",
    ".io",
    ".datasets",
    ".plot",
)


def layers_imported(path):
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            assert not any(name.name.startswith(ROOT.name) for name in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level:
            base = package[: len(package) - node.level + 1]
            target = (*base, *(node.module.split(".") if node.module else ()))
            yield from target[:1] or (name.name for name in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.module.startswith(ROOT.name)


def test_imports_point_down():
    upward = [
        f"{path.relative_to(ROOT)} imports {layer}"
        for path in ROOT.rglob("*.py")
        for own in [path.relative_to(ROOT).parts[0].removesuffix(".py")]
        for layer in layers_imported(path)
        if LAYERS.index(layer) < LAYERS.index(own)
    ]
    assert upward == []


def test_a_folder_holds_one_subject():
    for path in ROOT.rglob("__init__.py"):
        assert ast.get_docstring(ast.parse(path.read_text(encoding="utf-8"))), path
        assert len(list(path.parent.glob("*.py"))) <= 15, path


def test_analysis_uses_no_private_module_of_instruments():
    for path in (ROOT / "analysis").rglob("*.py"):
        assert not re.search(
            r"from \.+instruments\.", path.read_text(encoding="utf-8")
        ), path


@pytest.mark.parametrize("suffix", PUBLIC)
def test_every_public_name_has_an_example(suffix):
    module = import_module(f"astro_historic{suffix}")
    objects = {name: getattr(module, name) for name in module.__all__}
    assert [
        name
        for name, thing in objects.items()
        if (inspect.isfunction(thing) or inspect.isclass(thing))
        and ">>>" not in (thing.__doc__ or "")
    ] == []


def test_the_import_leaves_heavy_packages_alone():
    script = """
import sys, astropy.coordinates
before = set(sys.modules)
import astro_historic
print(*(set(sys.modules) - before))
"""
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    heavy = "scipy", "matplotlib", "astro_historic.analysis"
    assert [name for name in loaded if name.startswith(heavy)] == []
