# Schwerd's meridian circle. The town's position stands in for the observatory's.
format: astro-historic meridian circle
version: 1
location: {longitude: 8.43 deg, latitude: 49.32 deg}
clock: sidereal
wires: {unit: s, values: [60.349, 39.903, 19.667, 6.285, 0, -5.734, -19.55, -39.704, -59.431]}
collimation: -0.07 s
