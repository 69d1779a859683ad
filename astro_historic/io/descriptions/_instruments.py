"""Saving and loading the description of any instrument."""

import os
from pathlib import Path
from typing import Any

import astropy.units as u
import yaml

from ... import units
from ..._core.messages import quoted
from ..._core.versions import check_version
from ...conventions._figures import TranscriptionError
from ...instruments import (
    Heliometer,
    MeridianCircle,
    Mounting,
    Reticle,
    RingMicrometer,
    TransitInstrument,
    TransitMicrometer,
    WireMicrometer,
)
from ..reading._decode import load, name_of
from ..writing._files import write_whole
from ._entries import entries_of, from_entries
from ._typed_yaml import parse

_FORMAT = "astro-historic "
# The name of each instrument in the line "format", and the newest version of its form.
INSTRUMENTS: dict[type, tuple[str, int]] = {
    Heliometer: ("heliometer", 3),
    RingMicrometer: ("ring micrometer", 1),
    Reticle: ("reticle", 1),
    TransitMicrometer: ("transit micrometer", 2),
    WireMicrometer: ("wire micrometer", 2),
    TransitInstrument: ("transit instrument", 1),
    MeridianCircle: ("meridian circle", 1),
    Mounting: ("mounting", 1),
}


def _oldest_version(kind: type, entries: dict[str, Any]) -> int:
    """Return the first version that can hold these entries, for older releases."""
    newest = INSTRUMENTS[kind][1]
    if kind not in (Heliometer, TransitMicrometer, WireMicrometer):
        return newest
    gauges = (v for k, v in entries.items() if k.endswith(("screw", "divided_scale")))
    has_no_circle = kind is Heliometer and "circle" not in entries
    if has_no_circle or any({"zero", "parts"} & set(gauge) for gauge in gauges):
        return newest
    return 2 if "divided_scale" in entries else 1


def _save(instrument: Any, kind: type, path: Any, overwrite: bool) -> None:
    entries = entries_of(instrument, kind)
    name, version = INSTRUMENTS[kind][0], _oldest_version(kind, entries)
    label = {"name": entries["name"]} if "name" in entries else {}
    record = {"format": _FORMAT + name, "version": version, **label, **entries}
    text = yaml.safe_dump(
        record, sort_keys=False, allow_unicode=True, default_flow_style=None, width=200
    )
    write_whole(Path(path).expanduser(), text.encode(), overwrite)


def _load(source: Any, kinds: list[type]) -> Any:
    formats = {_FORMAT + INSTRUMENTS[kind][0]: kind for kind in kinds}
    try:
        record = parse(load(source))
        stated = record.pop("format", None) if isinstance(record, dict) else None
        if (kind := formats.get(str(stated).lower())) is None:
            raise ValueError(
                f"it lacks the line 'format: {next(iter(formats))}'"
                if len(kinds) == 1
                else f"it lacks the line 'format:' with one of {quoted(formats)}"
            )
        name, newest = INSTRUMENTS[kind]
        check_version(record.pop("version", None), newest, f"the {name}")
        with units.enable():
            return from_entries(record, kind)
    except (ValueError, TypeError, u.UnitsError, yaml.YAMLError) as error:
        name = name_of(source).replace("the table", "the description")
        raise TranscriptionError(f"{name}: {' '.join(str(error).split())}") from error


def save_instrument(
    instrument: Any, path: str | os.PathLike[str], *, overwrite: bool = False
) -> None:
    """Save an instrument's description as a YAML file, whole or not at all.

    Parameters
    ----------
    instrument : instrument
        A heliometer, a micrometer, a meridian instrument or a mounting. Its numbers
        are kept exactly, and its dates to a nanosecond.
    path : path-like
        The file. ``astro-historic reduce --instrument`` takes it.
    overwrite : bool, optional
        Replace a file that exists.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astro_historic import save_instrument, site
    >>> from astro_historic.instruments import RingMicrometer
    >>> ring = RingMicrometer(location=site("bonn"), radius=900 * u.arcsec)
    >>> path = getfixture("tmp_path") / "ring.yaml"
    >>> save_instrument(ring, path)
    >>> print(path.read_text(encoding="utf-8"))
    format: astro-historic ring micrometer
    version: 1
    location: {x: 4014441... m, y: 499783... m, z: 4914502... m}
    radius: 900.0 arcsec
    """
    kind = next((kind for kind in INSTRUMENTS if isinstance(instrument, kind)), None)
    if kind is None:
        raise TypeError(
            f"a {type(instrument).__name__} cannot be saved; the instruments are "
            f"{quoted(kind.__name__ for kind in INSTRUMENTS)}"
        )
    _save(instrument, kind, path, overwrite)


def load_instrument(source: Any) -> Any:
    """Load a description that `save_instrument` wrote, or one typed like it.

    Parameters
    ----------
    source : path-like or file-like
        After the lines ``format`` and ``version``, the entries are the parameters of
        the instrument's class. One that is left out takes its default, and
        ``unknown`` stands for None. An angle may be typed as for `parse_angle`. A
        location is a name or code for `site`, or has ``longitude`` (east of
        Greenwich), ``latitude`` and optionally ``height``. A time has ``date``,
        ``site``, ``day`` and optionally ``clock``, as for `historic_time`.

    Returns
    -------
    instrument
        An instance of the class that the line ``format`` names.

    Raises
    ------
    TranscriptionError
        If an entry is unknown, repeated or unreadable. The message names it.

    Examples
    --------
    >>> from io import StringIO
    >>> from astro_historic import load_instrument
    >>> ring = load_instrument(StringIO('''
    ... format: astro-historic ring micrometer
    ... version: 1
    ... location: bonn
    ... radius: [15 arcmin, 12.5 arcmin]
    ... '''))
    >>> ring.radius
    <Quantity [15. , 12.5] arcmin>
    """
    return _load(source, list(INSTRUMENTS))


def save_heliometer(
    heliometer: Heliometer, path: str | os.PathLike[str], *, overwrite: bool = False
) -> None:
    """Save a heliometer's description, as `save_instrument` does.

    Parameters
    ----------
    heliometer : `Heliometer`
        Its numbers are kept exactly, and its dates to a nanosecond.
    path : path-like
        The file.
    overwrite : bool, optional
        Replace a file that exists.

    Examples
    --------
    >>> from astro_historic import Heliometer, save_heliometer
    >>> path = getfixture("tmp_path") / "konigsberg.yaml"
    >>> save_heliometer(Heliometer.konigsberg(), path)
    >>> print(path.read_text(encoding="utf-8"))
    format: astro-historic heliometer
    version: 1
    name: Königsberg
    ...
    """
    _save(heliometer, Heliometer, path, overwrite)


def load_heliometer(source: Any) -> Heliometer:
    """Load a description as `load_instrument` does, but only that of a heliometer.

    Parameters
    ----------
    source : path-like or file-like
        An entry that is left out takes the default of its class.

    Returns
    -------
    `Heliometer`
        The instrument.

    Raises
    ------
    TranscriptionError
        If an entry is unknown, repeated or unreadable. The message names it.

    Examples
    --------
    >>> from io import StringIO
    >>> from astro_historic import load_heliometer
    >>> load_heliometer(StringIO('''
    ... format: astro-historic heliometer
    ... version: 1
    ... name: an example
    ... screw: {travel: [0, 100]}
    ... scale: {revolution: 50 arcsec}
    ... circle: {}
    ... mounting: {location: bonn}
    ... '''))
    <Heliometer 'an example', 50.0 arcsec a revolution>
    """
    return _load(source, [Heliometer])
