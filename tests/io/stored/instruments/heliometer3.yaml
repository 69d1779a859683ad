format: astro-historic heliometer
version: 3
name: ''
scale: {revolution: 427.167 arcsec, standard_temperature: 10.0 deg_C, heat_coefficient: 0.0 1 / K, distortion: 0.0}
mounting:
  location: {x: -5242671.869067575 m, y: -3088909.2868073233 m, z: -1905046.8959013373 m}
  pole_x: 0.0 arcsec
  pole_y: 0.0 arcsec
  axis_error: 0.0 arcsec
  collimation: 0.0 arcsec
  flexure: 0.0 arcsec
  twist: 0.0 arcsec
  axis_flexure: 0.0 arcsec
  hour_index: 0.0 arcsec
  declination_index: 0.0 arcsec
divided_scale:
  travel: [-1.0, 5.0]
  division_errors: []
  zero: -8.4 arcsec
  parts: {inches: 1.0, hundredths: 0.01, vernier: 0.002}
