"""Draw the correction of Schwerd's clock through the night of the worked example."""

from astro_historic import load_instrument, plot, read_table

circle = load_instrument("../examples/speyer.yaml")
log = read_table("../examples/speyer.csv", site=circle.location, clock="sidereal")
plot.meridian_night(circle.reduce(log, equinox="B1827", reduction="modern"))
