"""Wrottesley's position angles of a double star, over the fitted parallax."""

from astro_historic import analysis, plot, read_table

nights = read_table("../examples/wrottesley.csv", day="astronomical", site="greenwich")
plot.parallax_curve(
    analysis.fit_constants(nights, "HIP 100097", measure="position_angle")
)
