"""Stars' names as old books print them.

The Hipparcos numbers are those of Kostjuk's cross index (catalogue IV/27A).
"""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table

from astro_historic import apply_proper_motion, datasets
from astro_historic._stars.reference import (
    ambiguity,
    as_reference,
    common_name,
    hip_number,
    hipparcos,
)
from astro_historic._stars.spellings import GENITIVES

SPELLINGS = {
    32349: "α Canis maj.|α Can. Maj|alpha Canis Maioris|9 α CMa|Syrius|Sirius (α CMa)",
    37279: "α Canis min.|α C. min.|Alpha Canis Minor",
    46853: "ϑ Ursæ Majoris|θ Urs. maj.|$\\vartheta$ Ursae majoris|25 Ursa Major",
    99255: "ϰ Cephei|ϰ Ceph.|kap Cep",
    100064: "α² Capricorni|α2 Capric.|$\\alpha^{2}$ Cap|2 α Capricorni|alf02 Cap",
    45556: "ι Argûs|ι Argus|ι Navis|ι Argo Navis|ι Carinæ",
    39757: "15 Argus|15 Navis|ρ Argûs",
    88601: "p Ophiuchi|70 Ophiuchi|70 p Oph.|70 Serpentarii",
    93057: "36 xi Sagittarii|ξ¹ Sagittarij",
    85755: "51 e2 Ophiuchi",
    25336: "Bellatrix|γ Orion.|Orionis γ|γ 24 Orionis|GAMMA ORIONIS|γOri",
    4427: "γ Cassiopeae.|γ Cassiopejae|γ Cassiop.",
    72105: "ε Boötis|ϵ Bootis|ε² Bootis",
    76267: "α Cor. bor.|α Coronæ Septentrionalis|Gemma",
    113368: "α Pisc. austr.|α Piscis Australis|α Piscium Austr.",
    77952: "β Triang. austr.|Bet TrA",
    49669: "α Leon.|α Leonis|Cor Leonis",
    10826: "o Ceti|ο Ceti|Mira Ceti",
    21148: "1. Camelopardali.",
    104214: "61 Cygni|61¹ Cygni|61 Cyg A",
    104217: "61² Cygni|61 Cygni B",
    95947: "β Cygni|β¹ Cygni|6 Cygni",
    114273: "5 Piscium",
    91262: "α de la Lyre|α Leier|α in der Leyer",
    97649: "α de l'Aigle|α de l’Aigle|α im Adler",
    27989: "α d'Orion|α des Orion",
    67301: "η de la grande Ourse|η gr. Ourse|η im großen Bären|η des gr. Bären",
    72607: "β de la petite Ourse|β kl. Bär",
    41117: "1 d Cancri|20 d Cancri",
    71683: "α Centauri A|α du Centaure A",
    99572: "ξ² Capricorni|2 ξ Capricorni",
    109410: "π² Pegasi|π Pegasi",
}


@pytest.mark.parametrize(("hip", "names"), SPELLINGS.items())
def test_period_spellings(hip, names):
    names = names.split("|")
    assert {name: hip_number(name) for name in names} == dict.fromkeys(names, hip)


@pytest.mark.parametrize(
    ("name", "candidates"),
    [
        ("α Capricorni", [100027, 100064]),
        ("α Ursae", [54061, 11767]),
        ("α Hydr.", [46390, 9236]),
        ("α Aq.", [109074, 97649]),
        ("α Cra.", [53740, 94114]),
        ("o Persei", [17448, 17313]),
        ("100 Herculis", [88817, 88818]),
        ("Alnair", [68002, 109268]),
        ("24 α Orionis", [25336, 27989]),
        ("α Lyrae (Sirius)", [91262, 32349]),
        ("γ² Eridani", [18543]),
        ("α de la Couronne", [76267, 94114]),
        ("α Centauri", [71683, 71681]),
        # Rümker's α², in the table "paramatta_1828", is today's α¹.
        ("α² Centauri", [71683, 71681]),
        ("α¹ Centauri", [71683, 71681]),
        ("β² Capricorni", [100345, 100325]),
    ],
)
def test_an_ambiguous_name_is_refused_with_its_candidates(name, candidates):
    assert hip_number(name) is None
    with pytest.raises(ValueError, match="may mean") as caught:
        datasets.bright_star(name)
    assert all(f"HIP {hip} " in str(caught.value) for hip in candidates)


@pytest.mark.parametrize(
    "name",
    [
        *("a", "A", "Anon.", "a new star", "", "*", "No. 39", "Com. 5", "Lac. 5"),
        *("Belatrix", "a Lyrae", "α Lirae", "γ Orionis?", "Mars", "Isis"),
        *("160 Tauri Mayeri", "24 H. Camelop.", "1 Draconis (Hev.)"),
        *("1 St.", "a in Tau", "2 de la Caille", "b im Zenith"),
    ],
)
def test_what_is_no_known_star_is_not_guessed(name):
    assert (hip_number(name), ambiguity(name)) == (None, "")


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("gama Draconis", "did you mean 'gamma Draconis'"),
        ("51 Pegassi", "did you mean '51 Pegasi'"),
        ("Belatrix", "did you mean 'Bellatrix'"),
        ("a Lyrae", "did you mean 'alpha Lyrae'"),
        ("ß Lyrae", "did you mean 'beta Lyrae'"),
        ("51 Cephei", "stars; give its Hipparcos number"),  # and not 31 Cephei
        ("χ Cygni", "stars; give its Hipparcos number"),
        ("53 ξ Ursae maj.", "Hipparcos 2 has no star .*; give its coordinates"),
        ("η Argûs", "Hipparcos 2 has no star .*; give its coordinates"),
        ("α Centauri", "alpha Centauri A, .* or a name that tells it apart"),
    ],
)
def test_advice_never_leads_to_another_star(name, advice):
    with pytest.raises(ValueError, match=advice):
        datasets.bright_star(name)


def test_no_shortening_leads_to_another_star():
    stars = datasets.load("named_stars")
    stars = stars[~stars["flamsteed"].mask][::7]
    for hip, number, short in stars.iterrows("hip", "flamsteed", "constellation"):
        first, *rest = GENITIVES[short].split()
        whole = hip_number(f"{number} {short}")
        for size in range(2, len(first) + 1):
            name = " ".join([number, first[:size] + ".", *(w[:2] for w in rest)])
            assert hip_number(name) == whole or f"HIP {hip} " in ambiguity(name)


def test_a_printed_name_leads_back_to_its_star():
    for hip in datasets.load("named_stars")["hip"].tolist():
        name = common_name(hip)
        assert name.isascii()
        assert hip_number(name) == hip or ambiguity(name) or not name
    assert common_name(25336) == "gamma Orionis (Bellatrix)"


def test_the_released_names_keep_their_meaning():
    stars = datasets.load("bright_stars")
    for hip, *names in stars.iterrows("hip", "star", "short", "name"):
        for name in (name for name in names if name is not np.ma.masked):
            assert hip_number(name) == hip_number(name.upper().replace(" ", "")) == hip


def test_the_bundled_rows_are_those_of_hipparcos():
    stars, whole = datasets.load("named_stars"), hipparcos()
    rows = whole.find(stars["hip"])
    assert np.array_equal(whole.ra[rows], stars["ra"].value)
    assert (whole.pm_dec[rows] * u.rad / u.yr).to_value(u.mas / u.yr) == pytest.approx(
        stars["pm_dec"].value
    )


def test_a_named_star_is_found_by_position_in_another_reference():
    """Simulated: 61 Cygni has moved 130″, and of Vega there is only a companion."""
    names = ["61 Cygni", "61 Cyg B", "Bellatrix", "Bellatrix", "Vega"]
    now = [apply_proper_motion(datasets.bright_star(n), "J2016") for n in names]
    table = Table(
        {
            "source_id": 2**60 + np.arange(5),
            "ra": [star.ra.deg for star in now],
            "dec": [star.dec.deg for star in now] + np.array([0, 0, 0, 1, 1]) / 3600,
            "pmra": [star.pm_ra_cosdec.value for star in now],
            "pmdec": [star.pm_dec.value for star in now],
            "phot_g_mean_mag": [4.8, 5.5, 3.5, 1.6, 11.0],
            "ref_epoch": [2016.0] * 5,
        }
    )
    reference = as_reference(table)
    asked = ["61 Cygni", "HIP 104217", "γ Orionis", "Vega", f"Gaia DR3 {2**60 + 2}"]
    assert reference.find([*asked, "25336", "a"]).tolist() == [0, 1, 3, -1, 2, -1, -1]
    found = reference.names([3, 2, 0, 4, -1]).tolist()
    assert found == ["gamma Orionis (Bellatrix)", "", "61 Cygni", "", ""]
