"""What a command says of its input: how it was read, and what became of it."""

from collections.abc import Collection, Mapping, Sequence

from astropy.table import QTable, Table

from .._core.arrays import mask_of
from .._core.messages import quoted
from .._core.wording import list_rows
from ._messages import printable, say
from ._wording import InputFile, Run, current_run

_STARS_LISTED = 20
_LABELS = "star", "object", "remarks"
# The columns from which the reader makes another, and which it keeps beside that.
_GOES_INTO = {"barometer": "pressure", "attached": "pressure"}
_EXPLAINED = {
    "heading": "Heading",
    "column": "Column",
    "meaning": "Taken for",
    "evidence": "Known by",
    "typed": "First cell",
    "understood": "Understood as",
}


class Explained(Exception):
    """The reading of a file has been shown, and the command stops there."""


def explain(path: object, reading: Sequence[Mapping[str, str]]) -> None:
    """Print each heading of a file, what it was taken for, and its first cell."""
    table = Table(
        {
            title: [printable(part[key]) for part in reading]
            for key, title in _EXPLAINED.items()
        }
    )
    lines = table.pformat(max_lines=-1, max_width=-1, align="<")
    print(printable(f"This is how {path} is read."))
    print(*(line.rstrip() for line in lines), sep="\n")
    if not all(part["meaning"] for part in reading):
        print(
            "A column with a blank under 'Taken for' is kept as typed, and the command "
            "may still use it by name."
        )


def note_result(result: QTable) -> None:
    """Keep for the account the rows and stars that a result could not match.

    The first result counts, since later ones are selections or summaries of it.
    """
    run = current_run.get(Run())
    stars = map(str, result.meta.get("unmatched_stars", ()))
    run.unmatched_stars = list(dict.fromkeys([*run.unmatched_stars, *stars]))
    if run.unmatched_rows is not None or run.subject is None:
        return
    numbers = run.subject.numbers
    lost = mask_of(result["match"]) if "match" in result.colnames else None
    is_by_row = lost is not None and len(result) == len(numbers)
    run.unmatched_rows = numbers[lost] if is_by_row else numbers[:0]


def _say_columns(file: InputFile, used: Collection[str], whose: str) -> None:
    titles = f"Columns{whose} used", "Passed on as labels", "Not used in the reduction"
    headings: dict[str, list[str]] = {title: [] for title in titles}
    for number, part in enumerate(file.reading, 1):
        name, heading = part["column"], part["heading"]
        is_used = name in used or _GOES_INTO.get(name) in used
        title = titles[0 if is_used else 1 if name in _LABELS else 2]
        headings[title].append(repr(heading) if heading else f"column {number}")
    for title, listed in headings.items():
        if listed:
            say(f"{title}: {', '.join(listed)}.")


def give_account(run: Run, used: Collection[str]) -> None:
    """Say which columns were used, which were not, and what could not be matched."""
    for file in run.files:
        _say_columns(file, used, f" of {file.path}" * (len(run.files) > 1))
    if (rows := run.unmatched_rows) is not None and len(rows):
        say(f"Not matched with a modern star: {list_rows(rows)}.")
    if stars := run.unmatched_stars:
        more = len(stars) - _STARS_LISTED
        rest = f" and {more:,} more" if more > 0 else ""
        say(f"Stars that were not found: {quoted(stars[:_STARS_LISTED])}{rest}.")
