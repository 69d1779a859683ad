"""The works to cite for a result."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import Row

from .._core.messages import look_up
from .._tables.provenance import models_of, reductions_in, sources_in, tables_of
from .._version import __version__
from ..conventions.dates._timescales import Instants
from ..frames._classes import DATED_FRAMES
from ..instruments import PlanetDisc
from ..models._reduction import Reduction
from ..models._registry import THEORIES, get


class _Work(NamedTuple):
    # What in a record or a model's citation points to this work.
    pattern: str
    kind: str
    fields: dict[str, str]


_BERLIN = {"type": "Dissertation", "school": "Berlin"}
_WORKS = {
    "astro_historic": _Work(
        "",
        "misc",
        {
            "author": "{The astro-historic developers}",
            "title": "astro-historic",
            "note": f"version {__version__}",
        },
    ),
    "bessel1841": _Work(
        "Bessel 1841|Bessel, Astronomische Untersuchungen",
        "book",
        {
            "author": "F. W. Bessel",
            "title": "Astronomische Untersuchungen",
            "volume": "1",
            "address": "Königsberg",
            "year": "1841",
        },
    ),
    "brunn1865": _Work(
        "Brunn 1865",
        "phdthesis",
        {
            "author": "J. Brunn",
            "title": "De computando refractionis effectu in minorum angulorum "
            "determinationibus micrometricis",
            **_BERLIN,
            "year": "1865",
        },
    ),
    "kokides1862": _Work(
        "Kokides",
        "phdthesis",
        {
            "author": "D. K. Kokides",
            "title": "De variationibus declinationum stellarum ϑ Ursae Majoris et "
            "β Draconis",
            **_BERLIN,
            "year": "1862",
        },
    ),
    "struve1813": _Work(
        "Struve 1813|Struve, De geographica",
        "phdthesis",
        {
            "author": "F. G. W. Struve",
            "title": "De geographica positione speculae astronomicae Dorpatensis",
            "type": "Dissertation",
            "school": "Dorpat",
            "year": "1813",
        },
    ),
    "tittel": _Work(
        "Tittel",
        "article",
        {
            "author": "P. Tittel",
            "title": "Theoria nova aberrationis fixarum",
            "journal": "Astronomische Nachrichten",
            "number": "71",
            "year": "1825",
            "note": "the year is inferred from the contents of that number",
        },
    ),
    "vanleeuwen2007": _Work(
        "Hipparcos",
        "article",
        {
            "author": "F. van Leeuwen",
            "title": "Validation of the new Hipparcos reduction",
            "journal": "Astronomy & Astrophysics",
            "volume": "474",
            "pages": "653",
            "year": "2007",
            "doi": "10.1051/0004-6361:20078357",
        },
    ),
    "gaia2016": _Work(
        "Gaia",
        "article",
        {
            "author": "{Gaia Collaboration} and T. Prusti and others",
            "title": "The Gaia mission",
            "journal": "Astronomy & Astrophysics",
            "volume": "595",
            "pages": "A1",
            "year": "2016",
            "doi": "10.1051/0004-6361/201629272",
        },
    ),
    "gaia2023": _Work(
        "Gaia DR3",
        "article",
        {
            "author": "{Gaia Collaboration} and A. Vallenari and others",
            "title": "Gaia Data Release 3. Summary of the content and survey "
            "properties",
            "journal": "Astronomy & Astrophysics",
            "volume": "674",
            "pages": "A1",
            "year": "2023",
            "doi": "10.1051/0004-6361/202243940",
        },
    ),
    "morrison2021": _Work(
        "Delta T",
        "article",
        {
            "author": "L. V. Morrison and F. R. Stephenson and C. Y. Hohenkerk and "
            "M. Zawilski",
            "title": "Addendum 2020 to 'Measurement of the Earth's rotation: 720 BC to "
            "AD 2015'",
            "journal": "Proceedings of the Royal Society A",
            "volume": "477",
            "pages": "20200776",
            "year": "2021",
            "doi": "10.1098/rspa.2020.0776",
        },
    ),
    "de440": _Work(
        "(?i:de440)",
        "article",
        {
            "author": "R. S. Park and W. M. Folkner and J. G. Williams and D. H. Boggs",
            "title": "The JPL Planetary and Lunar Ephemerides DE440 and DE441",
            "journal": "Astronomical Journal",
            "volume": "161",
            "pages": "105",
            "year": "2021",
            "doi": "10.3847/1538-3881/abd414",
        },
    ),
}
# Catalogues that a user's own download may be, and whose ReadMe says what to cite.
_CATALOGUES = "Gaia DR2", "Gaia EDR3", "Tycho-2", "UCAC4", "PPM"
_NAMES = (
    "Star names: N. D. Kostjuk 2002, HD-DM-GC-HR-HIP-Bayer-Flamsteed Cross Index, CDS "
    "catalogue IV/27A"
)
_LATEX = str.maketrans(
    {c: f"\\{c}" for c in "&%$#_"}
    | {"ö": '{\\"o}', "ü": '{\\"u}', "ó": "{\\'o}", "è": "{\\`e}", "§": "{\\S}"}
    | {"ϑ": "$\\vartheta$", "β": "$\\beta$"}
)


class _Lines(str):
    """Text that a prompt or a notebook shows line by line, without quotation marks."""

    def __repr__(self) -> str:
        return str(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


def _as_text(key: str, kind: str, fields: Mapping[str, str]) -> str:
    labels = {"volume": "vol. ", "number": "no. ", "doi": "doi:"}
    parts = (
        labels.get(name, "") + re.sub("[{}]", "", text) for name, text in fields.items()
    )
    return ", ".join(parts)


def _as_bibtex(key: str, kind: str, fields: Mapping[str, str]) -> str:
    fields = {k: f"{{{v}}}" if k == "title" else v for k, v in fields.items()}
    lines = "".join(f"  {k} = {{{v.translate(_LATEX)}}},\n" for k, v in fields.items())
    return f"@{kind}{{{key},\n{lines}}}\n"


def _credits(models: str, *, has_air: bool) -> Iterator[str]:
    """Return the source of each model that a record names and that was used."""
    for theory, name in re.findall(r"(\w+)=([^;]+)", models):
        with suppress(ValueError):  # a user's own is the user's to cite
            if theory in THEORIES and (has_air or theory != "refraction"):
                yield f"{theory.capitalize()}: {get(theory, name).citation}"
            elif theory == "system" and (system := Reduction.get(name).system):
                yield f"Catalogue: {system.credit}"


def _sources(result: Any, metas: list[Any]) -> set[str]:
    """Tell what a result drew on. Without a record, its frames must show that."""
    sources = set(sources_in(result))
    if isinstance(result, Reduction) or any(
        "method" in meta and "sources" not in meta for meta in metas
    ):
        sources.add("refraction")
    columns = [c for table in tables_of(result) for c in table.itercols()]
    for coord in [result, *columns]:
        if isinstance(frame := getattr(coord, "frame", coord), DATED_FRAMES):
            if np.any(getattr(frame, "pressure", 0) != 0):
                sources.add("refraction")
            is_tabulated = frame.obstime is not None and frame.reduction.delta_t is None
            if is_tabulated and np.any(Instants(frame.obstime).is_early):
                sources.add("Delta T")
    return sources


def _record_and_notes(result: Any) -> tuple[str, list[str]]:
    """Return the text that points to one result's works, and its other credits."""
    if isinstance(result, PlanetDisc):
        return f"Bessel 1841 {result.ephemeris}", []
    result = result.table if isinstance(result, Row) else result
    tables = tables_of(result)
    reductions = [r for part in (result, *tables) for r in reductions_in(part)]
    metas = [table.meta for table in tables]
    if isinstance(result, SkyCoord):
        metas = [result.info.meta or {}]
    elif not (tables or reductions):
        raise TypeError(
            f"expected a result of this package, not {type(result).__name__}"
        )
    models = [*map(models_of, reductions), *(str(m.get("models", "")) for m in metas)]
    sources = _sources(result, metas)
    models += sorted(sources)  # These name the models with which a result was redone.
    has_air = "refraction" in sources
    notes = [credit for line in models for credit in _credits(line, has_air=has_air)]
    notes += [f"Reference stars: {name}" for name in _CATALOGUES if name in sources]
    notes += [_NAMES] * ("Kostjuk" in sources)
    notes += [f"Data: {meta['citation']}" for meta in metas if "citation" in meta]
    record = [
        str(m.get(k, "")) for m in metas for k in ("method", "reference", "ephemeris")
    ]
    return "\n".join([*record, *sources]), notes


def citations(result: Any = None, format: str = "text") -> str:
    """List the works to cite for a result.

    Parameters
    ----------
    result : table, fit, calibration, coordinate or `~astro_historic.Reduction`
        The result, which may be a table read back from ECSV, FITS or ASDF, or a
        list of results. Without one, only the package is listed.
    format : {"text", "bibtex"}, optional
        Whether to write a line for each work, or BibTeX entries.

    Returns
    -------
    str
        The package, the books whose methods were used, and the sources of the
        theories, the reference stars, the ephemeris and Delta T.

    Notes
    -----
    A theory that we know only at second hand is given as a note that says whose it is.
    Cite astropy too (``astropy.__citation__``), and the source of your observations.

    Examples
    --------
    >>> from astro_historic import analysis, citations, datasets, site
    >>> sun = datasets.load("struve_sun_1813")
    >>> print(citations(analysis.fit_latitude(sun, "sun", site("dorpat"))))
    The astro-historic developers, astro-historic, version ...
    F. W. Bessel, Astronomische Untersuchungen, vol. 1, Königsberg, 1841
    F. G. W. Struve, De geographica positione speculae astronomicae Dorpatensis, ...
    L. V. Morrison and ..., Addendum 2020 to 'Measurement of the Earth's rotation: ...
    R. S. Park and ..., The JPL Planetary and Lunar Ephemerides DE440 and DE441, ...
    Precession: Bessel 1830, Tabulae Regiomontanae
    """
    write = look_up("format", format, {"text": _as_text, "bibtex": _as_bibtex})
    results = result if isinstance(result, list | tuple) else [result]
    parts = [_record_and_notes(each) for each in results if each is not None]
    notes = [note for _, own in parts for note in own]
    text = "\n".join([*(record for record, _ in parts), *notes])
    works = {key: work for key, work in _WORKS.items() if re.search(work.pattern, text)}
    entries = [write(key, *work[1:]) for key, work in works.items()]
    # A note adds nothing if it begins with a work that is listed already.
    listed = "|".join(work.pattern for work in works.values() if work.pattern) or "$^"
    for note in dict.fromkeys(notes):
        if note.startswith(("Catalogue", "Reference")) or not re.match(
            rf"\w+: (\w\. )*({listed})", note
        ):
            key = "_".join(re.findall("[a-z0-9]+", note.lower())[:6])
            entries.append(write(key, "misc", {"note": note}))
    return _Lines("\n".join(entries))
