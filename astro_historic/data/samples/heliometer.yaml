# A made-up instrument. An entry that is left out takes its default.
format: astro-historic heliometer
version: 1
screw:
  travel: [0, 120]  # revolutions
  centre: 60  # where the images coincide
  periodic: [[0.002, -0.002]]  # the terms in the cosine and sine of the drum's angle
scale: {revolution: 52.9 arcsec, heat_coefficient: 0.000007 1/K}
circle: {zero: 90 deg, index_error: -2.5 arcmin}
mounting: {location: Bonn, pole_x: 20 arcsec}
