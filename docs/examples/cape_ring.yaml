# Henderson's ring micrometer (Phil. Trans. 123)
format: astro-historic ring micrometer
version: 1
location: Cape
radius: 1015 arcsec
