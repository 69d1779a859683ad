# A made-up instrument. An entry that is left out takes its default.
format: astro-historic reticle
version: 1
location: Bonn
wire_angles: [-45 deg, 0 deg, 45 deg]  # from the hour circle, through east
orientation: 0 deg  # or unknown
