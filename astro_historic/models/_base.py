"""What every model has."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._core.arrays import Array
from .._core.public import public
from ..conventions.dates._timescales import Instants, as_time, nominal_jd


@public("models")
class Model:
    """One theory of precession, nutation, aberration or refraction.

    Attributes
    ----------
    name : str
        A short name for the model.
    citation : str
        The source of the theory.
    constants : str
        Its constants, as a catalogue's preface would give them.
    validity : str
        The range of dates or directions for which the theory is meant.
    standing : str
        The evidence for its constants: whether they were seen in print, and what stands
        in for those that were not.
    confirmed : bool
        This is false if a leading constant was neither seen in print nor shown to
        reproduce a printed value, or if another theory supplies the smaller terms.

    Examples
    --------
    >>> from astro_historic import models
    >>> peters = models.get("nutation", "peters")
    >>> print(peters.constants)
    constant 9.2231″; Δψ = -17.2405 sin Ω + 0.2073 sin 2Ω - 1.2694 sin 2⊙ ...
    >>> peters.confirmed
    False
    """

    name: str = "custom"
    citation: str = ""
    constants: str = ""
    validity: str = ""
    standing: str = ""
    confirmed: bool = False

    def __reduce_ex__(self, protocol: Any) -> Any:
        """Pickle a built-in model by its name, since its class is private."""
        from ._registry import THEORIES, get
        from ._stored import has_name

        for theory, (base, _) in THEORIES.items():
            if isinstance(self, base) and has_name(theory, self):
                return get, (theory, self.name)
        return super().__reduce_ex__(protocol)

    def __repr__(self) -> str:
        theory = next(c for c in type(self).__mro__ if Model in (c, *c.__bases__))
        return f"<{theory.__name__} {self.name!r}>"


def written_sum(terms: Iterable[tuple[float, str]]) -> str:
    """Write coefficients and what they multiply as a sum, without those that are 0."""
    text = " + ".join(
        f"{np.format_float_positional(number, 13, trim='-')} {factor}".strip()
        for number, factor in terms
        if number
    )
    return text.replace("+ -", "- ")


def is_ours(model: Model) -> bool:
    """Tell whether a model is wholly of this package, and so known to be smooth."""
    parts = model, getattr(model, "base", model)
    return all(type(part).__module__.startswith(f"{__package__}.") for part in parts)


def tt_of(time: Any) -> Array:
    """Return the Julian date in TT of a user's time, in its shape, NaN where masked."""
    time = as_time(time)
    return Instants(time).tt + 0.0 * nominal_jd(time)
