"""What a heliometer and its log must hold, and the copying errors that it may show."""

from contextvars import Context
from typing import Any

import numpy as np

from ..._core.arrays import ARCSEC, Array
from ..._core.messages import OutOfRangeWarning, refuse, warn
from ..._core.wording import in_python, name_column, name_rows, option
from ..._observing.errors import Setting, repeat_columns
from ..._tables.input_table import InputTable
from ..mounting._mounting import Mounting
from ..parts._divided_scale import DividedScale
from ..parts._parts import PositionCircle, Scale, Screw
from ..parts._screw_readings import Slides

# Beyond these a copying error is the likelier cause. They are our choice.
_LARGEST_TILT_ARCSEC = _LARGEST_OFFSET_REVOLUTIONS = 1
# Two readings of a half that stood still differ by less than this.
_AT_REST_REVOLUTIONS = 0.01


def check_parts(heliometer: Any) -> None:
    """Refuse a heliometer whose parts are not of their classes."""
    is_divided = heliometer.divided_scale is not None
    first = "divided_scale" if is_divided else "screw"
    kinds: dict[str, type] = {"scale": Scale, "mounting": Mounting}
    if heliometer.circle is not None:
        kinds["circle"] = PositionCircle
    kinds[first] = DividedScale if is_divided else Screw
    if getattr(heliometer, f"second_{first}") is not None:
        kinds[f"second_{first}"] = kinds[first]
    for name, kind in kinds.items():
        if not isinstance(part := getattr(heliometer, name), kind):
            other = name.replace("screw", "divided_scale")
            is_astray = other != name and isinstance(part, DividedScale | None)
            raise TypeError(
                f"{name} must be an astro_historic.instruments.{kind.__name__}"
                + (f"; a DividedScale goes in {other}" if is_astray else "")
            )
    if (heliometer.screw or heliometer.second_screw) and (
        is_divided or heliometer.second_divided_scale
    ):
        raise TypeError("a heliometer has screws or divided scales, not both")


def _check_second_half(table: InputTable, slides: Slides) -> None:
    """Refuse a way of observing that would drop half of the distance."""
    stem = f"second_{slides.screw._STEM}"
    if slides.method.both_screws or not repeat_columns(table, f"{stem}_[12]"):
        return
    # In a context of its own, so that these columns do not count as used.
    first, second = (Context().run(Setting, table, f"{stem}_{n}").value for n in (1, 2))
    refuse(
        (np.abs(first - second) > _AT_REST_REVOLUTIONS)
        | (np.isnan(first) != np.isnan(second)),
        f"{stem}_1 and {stem}_2 show that the second half moved too, which only the "
        "method 'symmetric' allows for; reduce these rows with "
        + option("method", "symmetric"),
    )


def has_angles(table: InputTable) -> bool:
    """Tell whether a table has readings of the circle, or half-reduced angles."""
    return "angle" in table or bool(repeat_columns(table, "circle_[12]"))


def check_columns(
    table: InputTable, slides: Slides, *, is_raw: bool, has_reference: bool
) -> None:
    """Refuse a table that is not of the kind that ``applied`` says."""
    _check_second_half(table, slides)
    stem = slides.screw._STEM
    has_raw = slides.has_settings(table), repeat_columns(table, "circle_1")
    for reduced, is_read in zip(("distance", "angle"), has_raw, strict=True):
        if is_raw and reduced in table and not is_read:
            raise ValueError(
                "the column " + name_column(reduced) + " holds half-reduced values; "
                "say which " + in_python("of Heliometer.CORRECTIONS", "corrections")
                + " are already in them with " + option("applied")
            )  # fmt: skip
    if not (is_raw or has_raw[0]):
        table.require(["distance"], f"half-reduced values without '{stem}_1'")
    if not has_angles(table) and "position_angle" in table:
        table.require(["angle"], "half-reduced values without 'circle_1'")
    if is_raw and has_reference:
        circle = ["circle_1", "circle_2", "axis"] if has_angles(table) else []
        time, *rest = (
            [name for name in names if not repeat_columns(table, name)]
            for names in (["time"], circle, ["pressure", "temperature"])
        )
        lacking = [*time, *slides.lacking(table, stem), *rest[0], *rest[1]]
        table.require(lacking, "a complete observation")


def check_direction(table: InputTable, target: object) -> None:
    """Refuse distances whose refraction cannot be computed."""
    if not has_angles(table) and target is None:
        raise ValueError(
            "the table lacks the column 'circle_1', 'circle_2' (or 'angle'), and the "
            "refraction of a distance needs its direction; for distances alone, give "
            "the target's approximate position as " + option("target")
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
