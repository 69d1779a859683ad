"""Links into astropy's reference that need no network to build.

intersphinx would fetch an inventory, and warn without one. astropy's pages are named
after the objects, so the installed package tells which of them exist.
"""

import inspect
from pkgutil import resolve_name

from docutils import nodes

_PAGE = "https://docs.astropy.org/en/stable/api/{page}.html#{name}"


def _is_documented(name: str) -> bool:
    """Tell whether a name is that of a class or function of a public subpackage."""
    try:
        thing = resolve_name(name)
    except (ImportError, AttributeError, ValueError):
        return False
    is_callable = inspect.isclass(thing) or inspect.isfunction(thing)
    return is_callable and inspect.ismodule(resolve_name(name.rpartition(".")[0]))


def _link(app, env, node, text):
    name = node["reftarget"]
    if name.startswith("astropy."):
        # A method stands on the page of its class.
        for page in filter(_is_documented, (name, name.rpartition(".")[0])):
            address = _PAGE.format(page=page, name=name)
            return nodes.reference("", "", text, internal=False, refuri=address)
    return None


def setup(app):
    """Register the extension."""
    app.connect("missing-reference", _link)
    return {"parallel_read_safe": True}
