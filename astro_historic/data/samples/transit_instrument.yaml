# Struve's transit instrument at Dorpat, with a sidereal clock that was 4h 13m 39s slow.
# The azimuth and the correction are ours, fitted to the log transit_instrument.csv.
format: astro-historic transit instrument
version: 1
location: dorpat
clock: sidereal
azimuth: -1.63 s
clock_correction: 15219.04 s
