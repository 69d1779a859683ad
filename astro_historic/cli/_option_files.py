"""Options that are kept in a file, and named on the command line as ``@FILE``."""

import codecs
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

_MOST_BYTES = 2**20
# A backslash is an ordinary character, as in Windows' paths, except at a line's end.
_TOKEN = re.compile(
    r"""\#.*|\\\s*$|(?P<word>(?:[^\s'"]|'[^']*'|"[^"]*")+)|(?P<open>['"])"""
)
_QUOTED = re.compile(r"""(['"])(.*?)\1""")


def _words(path: Path) -> Iterator[str]:
    """Split a file into words as a shell does, and leave out its comments."""
    with path.open("rb") as file:
        content = file.read(_MOST_BYTES + 1)
    if len(content) > _MOST_BYTES:
        raise ValueError(f"{path} is too large to be a file of options")
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"{path} is not text in UTF-8; save it as such") from None
    for number, line in enumerate(text.splitlines(), 1):
        for token in _TOKEN.finditer(line):
            if token["open"]:
                raise ValueError(
                    f"{path}, line {number}: a quotation mark is not closed; put a "
                    "word that holds one in quotation marks of the other kind"
                )
            if token["word"]:
                yield _QUOTED.sub(r"\2", token["word"])


def expanded(words: Sequence[str], within: Sequence[Path] = ()) -> list[str]:
    """Replace each ``@FILE`` by the words in that file, which may name others.

    A word stays if it is itself a file's name, or a flag's value that names no file.
    """
    result: list[str] = []
    for before, word in zip(["", *words], words, strict=False):
        path = Path(word[1:]).expanduser() if word.startswith("@") else None
        if (
            path is None
            or word == "@"
            or (not path.exists() and (Path(word).exists() or before.startswith("--")))
        ):
            result.append(word)
        elif path.resolve() in within:
            raise ValueError(f"{path} includes itself")
        else:
            result += expanded(list(_words(path)), [*within, path.resolve()])
    return result
