# A made-up instrument. An entry that is left out takes its default.
format: astro-historic mounting
version: 1
location: Bonn
pole_x: 20 arcsec
collimation: 1 arcmin
hour_index: -30 arcsec
