"""A reduction: one choice of the four theories, and perhaps a catalogue's system."""

import json
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any, NoReturn

import astropy.units as u

from .._core.arrays import one_number
from .._core.messages import look_up, quoted
from .._core.public import public
from ._nutation import Nutation
from ._precession import Precession
from ._registry import THEORIES
from ._registry import get as resolve
from .aberration._base import Aberration
from .refraction._base import Refraction
from .system._system import CatalogueSystem

_FIELDS = (*THEORIES, "tie_epoch", "equinox_correction", "delta_t", "system")
# The reductions with a system, each in a file of data/systems.
CATALOGUES = (
    "lacaille",
    "lalande",
    "groombridge",
    "weisse",
    "taylor",
    "bac",
    "bd",
    "gould",
    "stone",
)


def _one_value(value: Any, unit: u.UnitBase, name: str) -> u.Quantity:
    quantity = one_number(value, unit, name) * unit
    quantity.flags.writeable = False
    return quantity


@public()
class Reduction:
    """One choice of the theories of precession, nutation, aberration and refraction.

    Start from a named reduction with `get`, and change it with `replace`. A historical
    reduction, such as "bessel", consists of the four theories alone. The reduction of a
    catalogue, such as "weisse", also holds that catalogue's systematic errors, in
    ``system``. A reduction is immutable, and its parameters are also its attributes.
    Two reductions are equal if they give the same results, whatever their names.

    Parameters
    ----------
    precession, nutation, aberration, refraction : str or model
        Each is the name of a model in `astro_historic.models`, or a model of your own.
    tie_epoch : float, optional
        The Besselian year at which the mean equator and equinox equal those of IAU
        2006. The default is the year that belongs to the theory of precession.
    equinox_correction : `~astropy.units.Quantity` ['angle'], optional
        The amount by which the reduction's right ascensions exceed those of IAU 2006 at
        the tie epoch.
    delta_t : `~astropy.units.Quantity` ['time'], optional
        A fixed value of TT - UT1 for dates before 1962, which replaces the table of
        `~astro_historic.delta_t`.
    system : `~astro_historic.models.CatalogueSystem`, optional
        The systematic errors of a catalogue's positions, as
        `~astro_historic.calibrate_catalogue` fits them. They apply to positions, and
        never to a measured offset or separation.
    name : str, optional
        A label for the reduction.
    description : str, optional
        A note that says whose practice this is, and which parts are stand-ins.

    See Also
    --------
    compare : Compute the difference between two reductions, theory by theory.
    astro_historic.models.available : List the theories and their sources.

    Examples
    --------
    >>> from astro_historic import Reduction
    >>> mixed = Reduction.get("bessel").replace(nutation="modern")
    >>> mixed
    <Reduction bessel(nutation=modern)>
    >>> mixed.precession.citation
    'Bessel 1830, Tabulae Regiomontanae'
    """

    precession: Precession
    nutation: Nutation
    aberration: Aberration
    refraction: Refraction
    tie_epoch: float | None
    equinox_correction: u.Quantity
    delta_t: u.Quantity | None
    system: CatalogueSystem | None = None
    name: str
    description: str

    def __init__(
        self,
        *,
        precession: str | Precession,
        nutation: str | Nutation,
        aberration: str | Aberration,
        refraction: str | Refraction,
        tie_epoch: float | None = None,
        equinox_correction: u.Quantity = 0 * u.arcsec,
        delta_t: u.Quantity | None = None,
        system: CatalogueSystem | None = None,
        name: str = "custom",
        description: str = "",
    ) -> None:
        if tie_epoch is not None:
            tie_epoch = one_number(tie_epoch, u.one, "tie_epoch, a year,")
        if not isinstance(system, CatalogueSystem | None):
            raise TypeError(
                "system must be None or that of another reduction, such as "
                f"Reduction.get('weisse').system, not {system!r}"
            )
        vars(self).update(
            precession=resolve("precession", precession),
            nutation=resolve("nutation", nutation),
            aberration=resolve("aberration", aberration),
            refraction=resolve("refraction", refraction),
            tie_epoch=tie_epoch,
            equinox_correction=_one_value(
                equinox_correction, u.arcsec, "equinox_correction"
            ),
            delta_t=None if delta_t is None else _one_value(delta_t, u.s, "delta_t"),
            system=system,
            name=str(name),
            description=str(description),
        )

    @staticmethod
    def get(name: "str | Reduction | Mapping[str, Any]") -> "Reduction":
        """Look up a reduction by its name.

        Parameters
        ----------
        name : str, `Reduction` or mapping
            One of the `names`. A reduction is returned unchanged. The record that a
            calibration leaves in a table's ``meta["fitted_reduction"]`` is rebuilt into
            the fitted reduction.

        Returns
        -------
        `Reduction`
            The reduction.
        """
        if isinstance(name, Reduction):
            return name
        if isinstance(name, Mapping):
            from ._stored import reduction_from

            return reduction_from(name)
        look_up("reduction", name, dict.fromkeys(Reduction.names()))
        return _NAMED[name] if name in _NAMED else _catalogue(name)

    @staticmethod
    def names(*, catalogues: bool = True) -> tuple[str, ...]:
        """List the names that `get` accepts.

        Parameters
        ----------
        catalogues : bool, optional
            Whether to include the reductions that hold a catalogue's systematic errors.

        Returns
        -------
        tuple of str
            The historical reductions and "modern", followed by the catalogues.
        """
        return (*_NAMED, *(CATALOGUES if catalogues else ()))

    def replace(self, **changes: Any) -> "Reduction":
        """Return a copy with some of the parameters changed.

        Parameters
        ----------
        **changes
            Any parameters of `Reduction`, such as ``nutation="peters"``.

        Returns
        -------
        `Reduction`
            The new reduction. Unless ``name`` is given, its name lists the changes.
        """
        if unknown := changes.keys() - vars(self).keys():
            raise TypeError(
                f"a reduction has no {quoted(sorted(unknown))}; "
                f"choose from {quoted(vars(self))}"
            )
        labels = (f"{key}={getattr(new, 'name', new)}" for key, new in changes.items())
        name = f"{self.name}({', '.join(labels)})" if changes else self.name
        return Reduction(**{**vars(self), "name": name, "description": "", **changes})

    def _key(self) -> tuple[Any, ...]:
        values = (getattr(self, field) for field in _FIELDS)
        return tuple(v.value if isinstance(v, u.Quantity) else v for v in values)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Reduction):
            return NotImplemented
        return self._key() == other._key()

    def __hash__(self) -> int:
        # A user's model need not be hashable, and equal models may differ in name.
        return hash(self._key()[len(THEORIES) :])

    def __copy__(self) -> "Reduction":
        return self  # astropy copies a frame's attributes in every transform

    def __getstate__(self) -> dict[str, Any]:
        from ._stored import reduction_record

        return reduction_record(self, own_models=True)

    def __setstate__(self, record: dict[str, Any]) -> None:
        from ._stored import reduction_from

        vars(self).update(vars(reduction_from(record)))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a reduction is immutable; use replace({name}=...)")

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<Reduction {self.name}>"


@cache
def _catalogue(name: str) -> Reduction:
    path = files("astro_historic.data") / "systems" / f"{name}.json"
    return Reduction.get(json.loads(path.read_text(encoding="utf-8")))


def school_of(reduction: Reduction) -> Reduction:
    """Return a reduction without its system, under the name of its school if any."""
    if reduction.system is None:
        return reduction
    bare = reduction.replace(system=None)
    return next((school for school in _NAMED.values() if school == bare), bare)


_NAMED = {
    reduction.name: reduction
    for reduction in (
        Reduction(
            name="zach",
            precession="fundamenta",
            nutation="littrow",
            aberration="delambre",
            refraction="bradley",
            tie_epoch=1800,
            description="The Gotha practice that Struve used in 1813. The precession "
            "of the Fundamenta and Littrow's nutation stand in for Zach's tables, and "
            "Bradley's weather factor for his, which differ by up to 1.5 arcsec.",
        ),
        Reduction(
            name="bessel",
            precession="bessel",
            nutation="bessel",
            aberration="bessel",
            refraction="bessel",
            tie_epoch=1825,
            description="Königsberg, by the Tabulae Regiomontanae of 1830.",
        ),
        Reduction(
            name="baily",
            precession="bessel",
            nutation="baily",
            aberration="baily",
            refraction="bessel",
            tie_epoch=1830,
            description="English practice, with the Nautical Almanac's constants of "
            "aberration and nutation, and Bessel's precession. Bessel's series stands "
            "in for the lesser terms of nutation, and Bessel's refraction for that of "
            "each observatory; 1830 stands in for the epoch of the fundamental stars.",
        ),
        Reduction(
            name="struve_peters",
            precession="struve_peters",
            nutation="peters",
            aberration="struve",
            refraction="bessel",
            tie_epoch=1845,
            description="The Pulkovo constants. The precession agrees with that "
            "printed in later catalogues, and Bessel's refraction stands in for the "
            "Pulkovo tables.",
        ),
        Reduction(
            name="newcomb",
            precession="newcomb",
            nutation="paris",
            aberration="paris",
            refraction="bessel",
            tie_epoch=1900,
            description="Newcomb's precession with the constants of the Paris "
            "conference. Peters' series stands in for the lesser terms of nutation, "
            "and Bessel's refraction for that of each observatory.",
        ),
        Reduction(
            name="modern",
            precession="modern",
            nutation="modern",
            aberration="modern",
            refraction="modern",
            description="IAU 2006/2000A through ERFA, and a ray trace for the air.",
        ),
    )
}
