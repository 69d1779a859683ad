# The fixed-width layouts of the machine-readable files of nine catalogues.
#
# The Bonner Durchmusterung is the CDS's I/122; the others were keyed in by the GAVO Data
# Center (ARIGFH). The columns were inferred from the digits. The class Layout in
# io/reading/formats/_catalogues.py says what each entry means.

# Henderson's reduction.
lacaille:
  equinox: 1750
  epoch: 1752
  columns:
    number: [1, 4]
    magnitude: [15, 16, "n.n"]
    ra: [18, 24, "hhmmss.s"]
    npd: [33, 39, "dddmmss"]
    precession_ra: [25, 32, "±nnn.nnnn"]
    precession_dec: [40, 45, "∓nn.nnn"]

# Baily's reduction. A page of the Histoire céleste stands for a night.
lalande:
  equinox: 1800
  epoch: 1796
  columns:
    number: [1, 5]
    magnitude: [15, 17, "nn.n"]
    ra: [19, 26, "hhmmss.ss"]
    npd: [32, 39, "dddmmss.s"]
    precession_ra: [27, 31, "±n.nnn"]
    precession_dec: [40, 45, "∓nn.nnn"]
    page: [46, 48]
  zones: "page"

# The new reduction.
groombridge:
  equinox: 1810
  epoch: 1811.8
  columns:
    number: [1, 4]
    magnitude: [7, 8, "n.n"]
    ra: [10, 17, "hhmmss.ss"]
    npd: [31, 37, "ddmmss.s"]
    ra_epoch: [19, 21, "18nn.n"]
    dec_epoch: [38, 40, "18nn.n"]
    proper_motion_ra: [25, 29, "±.nnnn"]
    proper_motion_dec: [45, 49, "∓n.nnn"]

# Bessel's zones. The precession in declination is printed without its sign.
weisse:
  equinox: 1825
  epoch: 1823
  columns:
    number: [1, 5]
    magnitude: [10, 11, "nn"]
    ra: [14, 21, "hhmmss.ss"]
    dec: [30, 37, "±ddmmss.s"]
    precession_ra: [22, 25, "n.nnn"]
    precession_dec: [38, 41, "nn.nn"]

taylor:
  equinox: 1835
  epoch: 1836.5
  columns:
    number: [1, 5]
    magnitude: [42, 44, "nn.n"]
    ra: [46, 53, "hhmmss.ss"]
    ra_epoch: [54, 57, "18nn.nn"]
    precession_ra: [61, 66, "±nn.nnn"]
  second:
    dec: [7, 15, "±ddmmss.ss"]
    dec_epoch: [16, 19, "18nn.nn"]
    precession_dec: [23, 28, "±nn.nnn"]
  endings: ["_ra", "_dec"]
  key: [1, 5]

# The places are carried to 1850. The variations hold m and n fixed.
bac:
  equinox: 1850
  epoch: 1850
  columns:
    number: [1, 4]
    magnitude: [17, 18, "n.n"]
    ra: [20, 27, "hhmmss.ss"]
    npd: [48, 55, "dddmmss.s"]
    precession_ra: [28, 34, "±nnn.nnn"]
    precession_dec: [56, 60, "∓nn.nn"]
    variation_ra: [35, 42, "±nnn.nnnn"]
    variation_dec: [61, 66, "∓nn.nnn"]

bd:
  equinox: 1855
  epoch: 1855
  columns:
    name: [1, 11]
    magnitude: [12, 15, "nn.n"]
    ra: [16, 23, "hhmmss.s"]
    dec: [24, 30, "±ddmm.m"]
  codes:
    magnitude: ["20.0", "30.0", "40.0", "50.0"]

# The records after 01 are the single years of a star. They share its minutes, so
# the seconds may pass 60.
gould:
  equinox: 1875
  epoch: 1878.6
  columns:
    number: [1, 5]
    record: [6, 7]
    magnitude: [8, 10, "nn.n"]
    ra: [16, 23, "hhmmss.ss+"]
    dec: [38, 45, "±ddmmss.s+"]
    epoch: [12, 15, "18nn.nn"]
    precession_ra: [24, 30, "±nnn.nnn"]
    precession_dec: [46, 51, "±nn.nnn"]
  where:
    record: "01"

stone:
  equinox: 1880
  epoch: 1877.2
  columns:
    number: [8, 12]
    magnitude: [23, 25, "nn.n"]
    ra: [33, 40, "hhmmss.ss"]
    ra_epoch: [26, 29, "18nn.nn"]
    precession_ra: [41, 48, "±nnn.nnnn"]
    proper_motion_ra: [57, 61, "±n.nnn"]
  second:
    npd: [21, 29, "dddmmss.ss"]
    dec_epoch: [14, 17, "18nn.nn"]
    precession_dec: [30, 35, "∓nn.nnn"]
    proper_motion_dec: [42, 45, "∓n.nn"]
  endings: ["_ra", "_npd"]
  key: [8, 12]
