"""The labels of comparison stars, and the join of a log to a list of them."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from ..._core.arrays import Array
from ..._core.messages import quoted, refuse
from ..._core.text import each_distinct
from ..._core.wording import option
from ..._stars.reference import hip_number
from ..._tables.input_table import InputTable

# The headings under which journals print the label of a star, as they are read.
STAR_HEADINGS = (
    *("star", "*", "star_no", "comp_star", "comparison_star", "star_of_comparison"),
    *("stern", "vgl_stern", "vergl_stern", "vergleichstern", "vergleichsstern"),
    *("étoile", "etoile"),
)
LABELS = "reference", *STAR_HEADINGS, "hip"
_LIST_LABELS = (
    *(*STAR_HEADINGS, "reference", "label", "no", "nr", "number"),
    *("name", "designation"),
)
_PRIMES = str.maketrans("′’", "''")


def _tidy(label: str) -> str:
    """Return a label without its ornaments: '(a)', '*a' and 'a.' are 'a', not 'A'."""
    label = " ".join(label.removesuffix(".0").split())
    return label.strip("()*. ") or label


def _loose(label: str) -> str:
    """Return what two ways of typing a label share, such as a₁ and a1, or 01 and 1."""
    label = unicodedata.normalize("NFKC", _tidy(label)).translate(_PRIMES)
    return re.sub(r"^0+(?=\d)", "", label)


def _typed(table: InputTable, columns: Sequence[str]) -> Array:
    return table.text(next((name for name in columns if name in table), ""))


def labels_of(table: InputTable, columns: Sequence[str] = LABELS) -> Array:
    """Return the first of some columns that a table has, as labels."""
    return each_distinct(_tidy, _typed(table, columns))


def names_of(table: InputTable, labels: Array) -> Array:
    """Return the labels that name a known star. A bare number is the observer's own."""

    def is_name(label: str) -> bool:
        return not label.isdigit() and hip_number(label) is not None

    names = np.where(each_distinct(is_name, labels), labels, "")
    # Beside a column "reference", the others describe a heliometer's target.
    is_own = "reference" not in table and np.any(labels != "")
    numbers = labels_of(table, ["hip"] * bool(is_own))
    return np.where(np.char.isdigit(numbers), np.char.add("HIP ", numbers), names)


def _join(wanted: Array, labels: Array, stars: Array) -> tuple[Array, Array]:
    """Return a row of the list for each label, and how many stars bear that label.

    ``stars`` is the same in rows that repeat one star.
    """
    once = np.unique(np.rec.fromarrays([labels, stars]), return_index=True)[1]
    first, end = (np.searchsorted(labels[once], wanted, s) for s in ("left", "right"))
    return once[first % len(once)], end - first


def _best_join(wanted: Array, labels: Array, stars: Array) -> tuple[Array, Array]:
    """Join labels as they are typed, and those that are left more loosely."""
    exact = _join(wanted, labels, stars)
    loose = _join(each_distinct(_loose, wanted), each_distinct(_loose, labels), stars)
    rows, counts = np.where(exact[1] > 0, exact, loose)
    return rows, counts


def _with_dates(table: InputTable, labels: Array) -> Array:
    dates = each_distinct(lambda d: " ".join(re.findall(r"\w+", d)), table.text("date"))
    return np.char.add(np.char.add(dates, ": "), each_distinct(_loose, labels))


def _refuse_labels(bad: Array, wanted: Array, fault: str) -> None:
    if bad.any():
        shown = quoted(list(dict.fromkeys(map(_tidy, wanted[bad].tolist())))[:8])
        refuse(bad, "the list of stars " + fault.format(shown))


def listed(
    stars: InputTable, angles: Array, log: InputTable, log_columns: Sequence[str]
) -> tuple[Array, Array]:
    """Return the row of a list of stars for each row of a log, and the names there.

    ``angles`` has the list's coordinates in its rows. Where one label stands for
    several stars or positions, the dates of both tables tell which is meant.
    """
    if not any(name in log for name in log_columns):
        raise ValueError(
            "a list of stars is joined by their labels, but the observations have no "
            f"column {log_columns[0]!r}"
            + " or 'star'" * ("star" in log_columns[1:])
            + "; name the one that has them with "
            + option(
                "rename", {"HEADING": "star" if "star" in log_columns else "reference"}
            )
        )
    columns = [name for name in _LIST_LABELS if name in stars] or [
        name for name in stars.table.colnames[:1] if name not in ("ra", "coord")
    ]
    if not columns:
        raise ValueError("the list of stars needs their labels, in a column 'star'")
    wanted, names = _typed(log, log_columns), np.full(len(stars), "")
    refuse(wanted == "", "the label of the comparison star is missing")
    for name in columns:
        names = np.where(names == "", names_of(stars, labels_of(stars, [name])), names)
    parts = np.rec.fromarrays([names, *np.nan_to_num(angles, nan=9.0)])
    numbers = np.unique(parts, return_inverse=True)[1]
    labels = max(
        (stars.text(name) for name in columns),
        key=lambda labels: np.count_nonzero(_best_join(wanted, labels, numbers)[1]),
    )
    rows, counts = _best_join(wanted, labels, numbers)
    when, advice = "", "give each a label of its own, or the list a column 'date'"
    if (counts > 1).any() and "date" in stars and "date" in log:
        rows, counts = _join(
            _with_dates(log, wanted), _with_dates(stars, labels), numbers
        )
        when, advice = " for this date", "give each a label of its own"
    elif np.isin(np.char.swapcase(wanted[counts == 0]), labels).any():
        when = "; small and capital letters differ"
    _refuse_labels(counts == 0, wanted, "has no star {}" + when)
    _refuse_labels(
        counts > 1, wanted, "has more than one star {}" + f"{when}; {advice}"
    )
    return rows, names[rows]
