"""The names of the columns that pass from one tool to the next."""

# Each column's usual name, and the others that are accepted for it, best first.
_ALSO = {
    "obstime": "time",
    "ra_epoch": "epoch_ra epra",
    "dec_epoch": "epoch_dec epde",
    "separation": "distance rho sep",
    "position_angle": "theta",
    "match": "hip source_id",
    "flags": "flag",
    "magnitude": "mag vmag",
    "count": "n_obs nobs observations no_of_obs beob zahl_der_beob",
    "ra_count": "n_ra obs_ra nobs_ra n_obs_ra",
    "dec_count": "n_dec obs_dec nobs_dec n_obs_dec n_npd",
    "weight": "wt gewicht poids",
    "residual_ra": "ra_residual ra_offset",
    "residual_dec": "dec_residual dec_offset",
}
# The names by which a measure goes in those of its error and its weight.
_STEMS = {
    "separation": "separation distance rho sep",
    "position_angle": "position_angle angle theta pa",
}
# The words of a name that make its minutes and seconds those of time, or of arc.
_OF_TIME = {"ra", "ha"}
_OF_ARC = {
    *("dec", "npd", "spd", "lat", "latitude", "altitude", "zenith", "polar"),
    *("circle", "reading"),
}


def spellings(name: str) -> list[str]:
    """List the names under which a table may have a column, best first."""
    for kind in ("error", "weight"):
        measure = name.removeprefix(f"{kind}_").removesuffix(f"_{kind}")
        if measure != name:
            stems = _STEMS.get(measure, measure).split()
            both = (form for s in stems for form in (f"{kind}_{s}", f"{s}_{kind}"))
            return list(dict.fromkeys([name, *both]))
    return [name, *_ALSO.get(name, "").split()]


def counts_in_time(name: str) -> bool | None:
    """Tell whether '45s' in a column is of time or of arc; None if it may be either."""
    words = set(name.lower().split("_"))
    return True if words & _OF_TIME else False if words & _OF_ARC else None
