# A made-up instrument. An entry that is left out takes its default.
format: astro-historic ring micrometer
version: 1
location: Bonn
radius: 18 arcmin  # or both edges, as in [18 arcmin, 15 arcmin]
