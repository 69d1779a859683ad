format: astro-historic transit micrometer
version: 2
location: {x: 4014441.0412792247 m, y: 499783.1484485406 m, z: 4914502.713943903 m}
scale: {revolution: 30.0 arcsec, standard_temperature: 10.0 deg_C, heat_coefficient: 0.0 1 / K, distortion: 0.3333333333333333}
screw:
  travel: [0.0, 60.0]
  periodic: []
  progressive: []
  zero: 30.0
screw_towards: north
