"""The errors of Bessel's mean places for 1755, over the sky."""

from astro_historic import HistoricMean, plot

plot.sky_difference(HistoricMean(equinox="B1755"))
