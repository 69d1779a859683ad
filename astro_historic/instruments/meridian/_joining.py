"""What logs that were reduced separately tell about each other.

A short log shows little of its collimation or of the size of its errors. Its result
keeps that little, so that a catalogue of many such logs is as good as that of one long
log. The rows are plain arrays, with angles in radians.
"""

import numpy as np

from ..._core.arrays import ARCSEC, Array
from .solving._clock_and_axis import AXIS_ERRORS, TOLERANCES
from .solving._outliers import SumOfSquares
from .solving._pooling import pool

#: The errors that nights may share
CAUSES = {"ra": (*AXIS_ERRORS, "clock_rate"), "dec": ("nadir",)}
_SIGNIFICANCE = 0.001


def _common_scatter(rms: Array, freedom: Array) -> Array:
    """Return the factor that takes each log's unit error to that which they share.

    While Bartlett's test finds the variances unequal, the log that differs most is set
    aside. It keeps its own error.
    """
    from scipy.special import chdtrc

    squares, factor = rms**2 * freedom, np.ones(len(rms))
    logs = np.flatnonzero(rms > 0)
    while len(logs) > 1:
        own = freedom[logs]
        common = SumOfSquares(squares[logs].sum(), own.sum())
        ratio = rms[logs] ** 2 * common.freedom / common.squares
        deviance, count = own * (ratio - 1 - np.log(ratio)), len(logs) - 1
        scale = 1 + ((1 / own).sum() - 1 / common.freedom) / (3 * count)
        if chdtrc(count, deviance.sum() / scale) > _SIGNIFICANCE:
            stated = [SumOfSquares(squares[n], freedom[n]).unit_error for n in logs]
            factor[logs] = common.unit_error / np.array(stated)
            break
        logs = np.delete(logs, deviance.argmax())
    return factor


def _share_scatter(rows: dict[str, Array], name: str) -> Array:
    """Rescale the errors that rest on a few residuals, and return the factors.

    Weights that followed the luck of each night would make a mean worse, and its
    stated error smaller.
    """
    sums = np.column_stack([rows[f"{name}_rms"], rows[f"{name}_freedom"]])
    is_short, factor = np.isfinite(sums).all(axis=1), np.ones(len(sums))
    is_short &= rows[f"{name}_weight"] > 0  # The nadir has a scatter of its own.
    logs, log = np.unique(sums[is_short].round(9), axis=0, return_inverse=True)
    factor[is_short] = _common_scatter(*logs.T)[log.ravel()]
    shared = (rows[f"{name}_shifts"] ** 2).sum(axis=1) * (factor != 1)
    error, weight = rows[f"error_{name}"], rows[f"{name}_weight"]
    error[:] = np.sqrt(factor**2 * np.maximum(error**2 - shared, 0) + shared)
    part = np.minimum(weight * shared / ARCSEC**2, 1)
    weight /= factor**2 * (1 - part) + part
    rows[f"{name}_noise"] *= factor
    return factor


def _fit_collimation(rows: dict[str, Array], factor: Array) -> None:
    """Correct the rows that took the collimation as 0, if their nights together fix it.

    The nights of one log were tried together already, so this serves separate logs.
    """
    rows["weak"][:, 1] *= factor
    weak = np.flatnonzero(np.isfinite(rows["weak"].sum(axis=1) + rows["error_ra"]))
    nights, night = np.unique(rows["weak"][weak], axis=0, return_inverse=True)
    if len(nights) < 2:
        return
    estimates, errors, allowed = nights.T
    if (pooled := pool(estimates, errors**-2, TOLERANCES["collimation"])) is None:
        return
    value, own, common, _ = np.divide(pooled, allowed)[:, night.ravel()]
    cells = weak, CAUSES["ra"].index("collimation")
    shift = rows["ra_shifts"][cells]
    rows["ra"][weak] += shift * value / np.cos(rows["dec"][weak])
    rows["ra_shifts"][cells] = shift * common
    rows["ra_noise"][weak] = np.hypot(rows["ra_noise"][weak], shift * own)
    variance = rows["error_ra"][weak] ** 2 + shift**2 * (own**2 + common**2 - 1)
    rows["error_ra"][weak] = np.sqrt(np.maximum(variance, 0))
    series = rows["series"].astype(object)
    series[weak] = "nights of several logs"
    rows["series"] = series.astype(str)


def join_logs(rows: dict[str, Array]) -> None:
    """Revise the rows' positions, errors and weights in the light of all the logs."""
    _share_scatter(rows, "dec")
    _fit_collimation(rows, _share_scatter(rows, "ra"))
