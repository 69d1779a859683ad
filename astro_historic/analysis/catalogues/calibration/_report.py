"""The printed summary of a calibration."""

from collections import Counter
from collections.abc import Iterator
from textwrap import fill

import numpy as np
from astropy.coordinates import Angle
from astropy.table import QTable

from ....models._reduction import Reduction, school_of
from .misprints._runs import Run

_TERMS = {
    "equinox": "the equinox",
    "axes": "the pole",
    "harmonics": "vector spherical harmonics",
    "field": "local errors over the sky",
}
_FLAGS = {
    "double": "a known double star",
    "blend": 'another star lies within 10"',
    "ambiguous": "another star is nearly as likely",
    "repeated": "another row has the same star",
    "identified": "identified by you or as a bright binary, and not used in the fit",
    "bright": "unmatched, though bright enough to be in the reference",
    "rough": "printed with fewer digits than the other rows",
    "extrapolated": "no matched stars lie around it",
    "precession": "the printed precession contradicts the position",
    "run": "in a run of rows that share one fault",
}


def _listed(words: list[str]) -> str:
    return " and ".join([", ".join(words[:-1]), words[-1]]).removeprefix(" and ")


def _arcsec(value: float) -> str:
    return f'{value:.{2 if value < 100 else 0}f}"'


def _misprints(places: QTable, runs: list[Run]) -> Iterator[str]:
    rows: Counter[str] = Counter()
    for run in runs:
        rows[run.fault.words] += len(run.rows)
    for words, count in rows.items():
        yield f"In a run of up to {count:,} rows, {words}."
    alone = np.char.find(places["flags"], "run") < 0
    if count := int(np.count_nonzero(places["slip"][alone])):
        yield f"A misprint is suspected in {count:,} row{'s' * (count > 1)}."
    elif not runs:
        yield "No misprint is suspected."


def report(
    places: QTable,
    reduction: Reduction,
    *,
    radius: Angle,
    medians: dict[str, Angle],
    offsets: tuple[float, float],
    errors: tuple[float, float],
    terms: list[str],
    flags: dict[str, int],
    runs: list[Run],
    remarks: list[str],
) -> str:
    """Describe a calibration. ``offsets`` and ``errors`` are in arcseconds."""
    system, old = reduction.system, school_of(reduction)
    assert system is not None
    reference, matched = places.meta["reference"], np.sum(~places["match"].mask)
    sentences = [
        f"{matched:,} of {len(places):,} rows were matched with stars of {reference}, "
        f'within a radius of about {radius.arcsec:.1f}". The positions are for the '
        f"mean equator and equinox of {system.equinox:g}.",
        *remarks,
        f"Converted with the reduction '{old}' alone, the catalogue differs from "
        f"{reference} by {offsets[0] / 15:+.3f} s in right ascension and "
        f'{offsets[1]:+.2f}" in declination on average. The fitted systematic errors '
        f"have terms for {_listed([_TERMS.get(name, name) for name in terms])}. They "
        f"hold for {system._part_of_the_sky()}.",
        f"A corrected position has a typical uncertainty (1σ) of {_arcsec(errors[0])} "
        f"in right ascension, on the sky, and {_arcsec(errors[1])} in declination.",
        " ".join(_misprints(places, runs)),
    ]
    labels = {
        "before": f"converted with '{old}' alone",
        "fk4": "converted as FK4 by astropy",
        "after": "calibrated (cross-validated)",
    }
    width = max(map(len, labels.values()))
    lines = [
        *(fill(sentence, 88, break_on_hyphens=False) for sentence in sentences),
        f"\nMedian distance from the stars of {reference}:",
        *(f"  {v:<{width}} {_arcsec(medians[k].arcsec):>8}" for k, v in labels.items()),
    ]
    if shown := [name for name in _FLAGS if flags.get(name)]:
        lines.append("\nFlagged rows:")
        lines += [f"  {flags[name]:6,} {name}: {_FLAGS[name]}" for name in shown]
    return "\n".join(lines)
