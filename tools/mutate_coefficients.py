"""Change each coefficient of each theory in turn, and list what no test sees.

    python tools/mutate_coefficients.py [WORD ...]

Each number with a decimal point in the theories' modules is changed twice, in a scratch
copy of the repository: its second and third figures are exchanged, and then its last
two. Where that changes nothing, the second of them is raised by one. With words, only
the numbers whose place, such as "_nutation.py:_PETERS", holds one of them are changed.

It needs ``os.fork``, so that astropy is imported only once.
"""

import ast
import importlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
MODULES = (
    "_precession.py",
    "_nutation.py",
    "aberration/_theories.py",
    "refraction/_formulas.py",
    "refraction/_tables.py",
    "refraction/_integrals.py",
)
_MODELS = "tests/models/refraction/test_refraction_models.py"
# The quickest first, since a run ends at the first failure.
TESTS = (
    "tests/models/test_coefficients.py",
    "tests/models/refraction/test_refraction_coefficients.py",
    f"{_MODELS}::test_the_ray_trace_against_pal",
    f"{_MODELS}::test_the_ray_trace_is_the_modern_model",
    f"{_MODELS}::test_two_terms_are_erfas",
)
PRELOADED = (
    "astropy.coordinates",
    "astropy.io.ascii",
    "astropy.table",
    "hypothesis",
    "scipy.interpolate",
)


def slips(text: str) -> list[str]:
    """Return a number with an early slip and with a late one."""
    mantissa = text.partition("e")[0]
    places = [i for i, c in enumerate(mantissa) if c.isdigit()]
    while places and text[places[0]] == "0":
        places.pop(0)
    if not places or float(text) == 1:
        return []
    found = []
    for pair in (places[:3][-2:], places[-2:]):
        figures, first, second = list(text), pair[0], pair[-1]
        if text[first] == text[second]:
            figures[second] = str((int(text[second]) + 1) % 10)
        else:
            figures[first], figures[second] = text[second], text[first]
        found.append("".join(figures))
    return list(dict.fromkeys(found))


def mutants(source: bytes) -> Iterator[tuple[str, str, str, bytes]]:
    """Return the definition, the number, its slip and the source with that slip."""
    lines = source.splitlines(keepends=True)
    for statement in ast.parse(source).body:
        name = getattr(statement, "name", None) or ast.unparse(statement).split()[0]
        for node in ast.walk(statement):
            if isinstance(node, ast.Constant) and isinstance(node.value, float):
                if b"tie_epoch" in lines[node.lineno - 1]:  # a choice, no coefficient
                    continue
                line = sum(map(len, lines[: node.lineno - 1]))
                start, end = line + node.col_offset, line + node.end_col_offset
                text = source[start:end].decode()
                for slip in slips(text):
                    changed = source[:start] + slip.encode() + source[end:]
                    yield name.rstrip(":"), text, slip, changed


def passes(copy: Path) -> bool:
    """Run the tests on the copy, in a process of their own."""
    if (child := os.fork()) == 0:
        os.chdir(copy)
        sys.path.insert(0, str(copy))
        with open(os.devnull, "w") as silence:
            os.dup2(silence.fileno(), 1)
        # A cached module is known by its size and second, which a slip may not change.
        sys.dont_write_bytecode = True
        os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
        options = "-x", "--tb=no", "--assert=plain", "-o", "addopts="
        os._exit(pytest.main([*options, "-W", "ignore::pytest.PytestWarning", *TESTS]))
    return os.waitpid(child, 0)[1] == 0


def main(words: list[str]) -> None:
    """Try every slip, and print those that survive."""
    for module in PRELOADED:
        importlib.import_module(module)
    tried = survived = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for name in ("astro_historic", "tests"):
            shutil.copytree(ROOT / name, copy / name)
        shutil.copy(ROOT / "setup.cfg", copy)
        for cache in list(copy.glob("astro_historic/models/**/__pycache__")):
            shutil.rmtree(cache)
        if not passes(copy):
            sys.exit("the tests fail before anything is changed")
        for module in MODULES:
            path = copy / "astro_historic" / "models" / module
            source = path.read_bytes()
            for name, number, slip, changed in mutants(source):
                place = f"{module}:{name}"
                if words and not any(word in place for word in words):
                    continue
                path.write_bytes(changed)
                tried += 1
                if passes(copy):
                    survived += 1
                    print(f"{place}: {number} -> {slip}", flush=True)
            path.write_bytes(source)
    print(f"{survived} of {tried} changes survived")


if __name__ == "__main__":
    main(sys.argv[1:])
