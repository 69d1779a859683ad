"""Public names that are imported on first use, to keep the package's import short."""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def on_first_use(
    package: str, modules: Mapping[str, str]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Return a package's ``__getattr__`` and ``__dir__``.

    ``modules`` maps each module to its public names, separated by spaces. Any other
    name in ``__all__`` is a subpackage.
    """
    homes = {
        name: module for module, names in modules.items() for name in names.split()
    }
    namespace = vars(sys.modules[package])

    def get(name: str) -> Any:
        if name in homes:
            namespace[name] = getattr(import_module(homes[name], package), name)
            return namespace[name]
        if name in namespace["__all__"]:
            return import_module(f".{name}", package)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    def names() -> list[str]:
        return sorted({*namespace["__all__"], *(n for n in namespace if n[0] == "_")})

    return get, names
