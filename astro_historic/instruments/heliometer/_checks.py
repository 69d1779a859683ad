"""What a heliometer's log must hold, and the slips that it may show."""

import numpy as np

from ..._core.arrays import ARCSEC, Array
from ..._core.messages import OutOfRangeWarning, refuse, warn
from ..._core.wording import name_rows
from ..._observing.errors import repeat_columns
from ..._tables.input_table import InputTable
from ..parts._screw_readings import Slides

# Beyond these a slip of the pen is the likelier cause. They are our choice.
_LARGEST_TILT_ARCSEC = _LARGEST_OFFSET_REVOLUTIONS = 1
# Two readings of a half that stood still differ by less than this.
_AT_REST_REVOLUTIONS = 0.01


def _check_second_half(table: InputTable, slides: Slides) -> None:
    """Refuse a way of observing that would drop half of the distance."""
    stem = f"second_{slides.screw._STEM}"
    if slides.method.both_screws or not repeat_columns(table, f"{stem}_[12]"):
        return
    first, second = (setting.value for setting in slides.settings(table, stem))
    refuse(
        (np.abs(first - second) > _AT_REST_REVOLUTIONS)
        | (np.isnan(first) != np.isnan(second)),
        f"{stem}_1 and {stem}_2 show that the second half moved too, which only the "
        "method 'symmetric' allows for; reduce these rows with it",
    )


def check_columns(
    table: InputTable,
    slides: Slides,
    pending: frozenset[str],
    *,
    is_raw: bool,
    has_target: bool,
) -> None:
    """Refuse a table that is not of the kind that ``applied`` says."""
    _check_second_half(table, slides)
    stem = slides.screw._STEM
    for reduced, raw in (("distance", f"{stem}_1"), ("angle", "circle_1")):
        if is_raw and reduced in table and not repeat_columns(table, raw):
            raise ValueError(
                f"the column {reduced!r} holds half-reduced figures; say which of "
                "Heliometer.CORRECTIONS are already in them with applied=[...]"
            )
    if not is_raw and not repeat_columns(table, f"{stem}_1"):
        table.require(["distance"], f"half-reduced figures without '{stem}_1'")
    has_angles = "angle" in table or bool(repeat_columns(table, "circle_[12]"))
    if not has_angles and "position_angle" in table:
        table.require(["angle"], "half-reduced figures without 'circle_1'")
    if is_raw:
        circle = ["circle_1", "circle_2", "axis"] if has_angles else []
        needed = ["time", f"{stem}_1", f"{stem}_2", *circle, "pressure", "temperature"]
        lacking = [name for name in needed if not repeat_columns(table, name)]
        table.require(lacking, "a complete observation")
    if not (has_angles or has_target) and "refraction" in pending:
        raise ValueError(
            "the table lacks the column 'circle_1', 'circle_2' (or 'angle'), and the "
            "refraction of a distance needs its direction; for distances alone, give "
            "the target's approximate place as target=..."
        )


def warn_of_slips(table: InputTable, slides: Slides, tilt: Array) -> None:
    """Point out settings that do not agree as two opposite ones should."""
    if np.any(askew := tilt > _LARGEST_TILT_ARCSEC * ARCSEC):
        warn(
            name_rows(askew) + ": circle_1 and circle_2 differ so much that the "
            "separation grows by over an arcsecond; is one miscopied?",
            OutOfRangeWarning,
        )
    gauge = slides.screw
    if not slides.are_read(table) or gauge.centre is None or slides.method.at_midpoint:
        return
    stem, step = gauge._STEM, gauge._STEPS.removesuffix("s")
    first, second = slides.settings(table, stem)
    middle = (first.value + second.value) / 2
    if np.any(astray := np.abs(middle - gauge.centre) > _LARGEST_OFFSET_REVOLUTIONS):
        warn(
            name_rows(astray) + f": the mean of {stem}_1 and {stem}_2 is over a {step} "
            f"from {gauge.centre:g}, where the images coincide; is one miscopied?",
            OutOfRangeWarning,
        )
