# Green's object-glass micrometer (Phil. Trans. 61); the travel is our guess
format: astro-historic heliometer
version: 3
divided_scale:
  travel: [-1, 5]
  zero: -8.4 arcsec
  parts: {inches: 1, hundredths: 0.01, vernier: 0.002}
scale: {revolution: 427.167 arcsec, distortion: 0}
mounting:
  location: {longitude: -149.494 deg, latitude: -17.494 deg}
