"""YAML as people type it."""

from collections import Counter
from itertools import pairwise
from typing import Any

import yaml

from ..._core.messages import quoted
from ...conventions._figures import TranscriptionError
from .._yaml import load_yaml
from ..reading._decode import decode


class _Loader(yaml.BaseLoader):
    """Leaves every value as text, so that YAML takes no 010 for 8."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        counts = Counter(str(key.value) for key, _ in node.value)
        if twice := [key for key, count in counts.items() if count > 1]:
            raise ValueError(f"{quoted(twice)} is given twice")
        return super().construct_mapping(node, deep)

    def construct_sequence(self, node: Any, deep: bool = False) -> Any:
        gaps = {b.start_mark.index - a.end_mark.index for a, b in pairwise(node.value)}
        is_plain = all(isinstance(item, yaml.ScalarNode) for item in node.value)
        if node.flow_style and is_plain and 1 in gaps and len(gaps) > 1:
            raise ValueError(
                f"line {node.start_mark.line + 1} seems to have decimal commas; write "
                "points, and a space after each comma of a list"
            )
        return super().construct_sequence(node, deep)


def parse(content: bytes | str) -> Any:
    """Return nested lists and dictionaries of text."""
    try:
        text = decode(content, None)
    except TranscriptionError as error:
        raise ValueError(f"{str(error).partition(';')[0]}; save it as UTF-8") from None
    try:
        # Text copied from a page has no-break spaces, which YAML takes for letters.
        return load_yaml(text.replace("\xa0", " "), _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else "?"
        advice = "; indent with spaces" if "'\\t'" in str(error.problem) else ""
        raise ValueError(f"line {line} is not YAML: {error.problem}{advice}") from None
