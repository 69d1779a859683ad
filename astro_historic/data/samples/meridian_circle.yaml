# An imaginary instrument at the Cape, for the simulated log meridian_circle.csv.
# The wires' intervals are counted from the middle wire, at the equator.
format: astro-historic meridian circle
version: 1
location: cape
clock: sidereal
reads: north_polar_distance
wires: {unit: s, values: [15.1, 0, -15.0]}
