# A made-up instrument. An entry that is left out takes its default.
format: astro-historic transit micrometer
version: 1
location: Bonn
scale: {revolution: 30 arcsec}
screw: {travel: [0, 60]}  # revolutions
screw_towards: north  # the way in which the readings grow
