# A made-up instrument. An entry that is left out takes its default.
format: astro-historic wire micrometer
version: 1
location: Bonn
scale: {revolution: 40 arcsec}
screw: {travel: [0, 120]}  # revolutions
circle: {zero: 0 deg, index_error: 1.5 arcmin}
