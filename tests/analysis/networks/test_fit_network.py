"""Networks simulated with astropy alone."""

import pickle
from itertools import combinations

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import FK5, SkyCoord
from astropy.table import QTable, Table
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning
from scipy.optimize import least_squares

from astro_historic import (
    Heliometer,
    HistoricMean,
    average_measures,
    read_table,
    write_table,
)
from astro_historic.analysis import fit_network

SIGMA = 0.3 * u.arcsec


def scattered(centre, count, radius, rng):
    angle = rng.uniform(0, 360, count) * u.deg
    return centre.directional_offset_by(
        angle, radius * rng.uniform(0.01, 1, count) ** 0.5
    )


class Cluster:
    """True places, named 's0', 's1'..., and measures between them."""

    def __init__(self, rng, count=8, centre=(56, 24), radius=0.5 * u.deg):
        self.rng, self.names = rng, np.array([f"s{n}" for n in range(count)])
        self.true = scattered(SkyCoord(*centre, unit="deg"), count, radius, rng)
        self.pairs = np.array(list(combinations(range(count), 2)))

    def places(self, fixed=1, off=20 * u.arcsec):
        size = (np.arange(len(self.names)) >= fixed) * off
        angle = self.rng.uniform(0, 360, len(size)) * u.deg
        coord = self.true.directional_offset_by(angle, size)
        return QTable({"star": self.names, "coord": coord})

    def measures(self, noise=0 * SIGMA, ends=None):
        first, second = self.pairs.T
        a, b = ends or (self.true[first], self.true[second])
        arc, (along, across) = (
            a.separation(b),
            self.rng.normal(size=(2, len(a))) * noise,
        )
        table = QTable({"from": self.names[first], "to": self.names[second]})
        table["separation"] = arc + along
        table["position_angle"] = a.position_angle(b) + across / np.sin(arc)
        return table

    def miss(self, fit):
        return fit.places["coord"].separation(self.true).arcsec.max()


@pytest.fixture
def cluster(rng):
    return Cluster(rng)


@pytest.mark.parametrize("centre", [(56, 24), (0, -10), (0, 90), (100, -89.9)])
@pytest.mark.parametrize("radius", [0.1, 20] * u.deg)
@pytest.mark.parametrize("absent", [None, "separation", "position_angle"])
def test_exact_measures_give_the_true_places(rng, centre, radius, absent):
    cluster, fixed = Cluster(rng, 8, centre, radius), 2 if absent else 1
    measures = cluster.measures()
    measures.remove_columns([absent] if absent else [])
    fit = fit_network(measures, cluster.places(fixed), fixed=cluster.names[:fixed])
    assert cluster.miss(fit) < 1e-5
    assert not fit.observations["outlier"].any()


@pytest.mark.parametrize(("star", "arcsec"), [(0, 0), (1, 5), (1, 60), (7, 0)])
def test_a_star_at_the_pole(rng, star, arcsec):
    cluster = Cluster(rng, centre=(0, 90))
    dec = cluster.true.dec.copy()
    dec[star] = 90 * u.deg - arcsec * u.arcsec
    cluster.true = SkyCoord(cluster.true.ra, dec)
    places = cluster.places()
    places["coord"][0] = cluster.true[0]
    assert cluster.miss(fit_network(cluster.measures(), places, fixed="s0")) < 1e-5


@pytest.mark.parametrize("centre", [(56, 24), (0, 89.8)])
def test_against_scipy(rng, centre):
    cluster = Cluster(rng, 5, centre)
    cluster.pairs[::2] = cluster.pairs[::2, ::-1]
    measures = cluster.measures(SIGMA)
    measures["error_separation"] = rng.uniform(0.2, 0.4, 10) * u.arcsec
    measures["error_position_angle"] = rng.uniform(30, 60, 10) * u.arcsec
    fit = fit_network(measures, cluster.places(), fixed="s0", keep_outliers=True)
    best = fit.places["coord"]

    def misses(x):
        coord = best.spherical_offsets_by(*np.r_[0, 0, x].reshape(-1, 2).T * u.arcsec)
        a, b = coord[cluster.pairs[:, 0]], coord[cluster.pairs[:, 1]]
        turn = (measures["position_angle"] - a.position_angle(b)).wrap_at("180d")
        return np.r_[
            (measures["separation"] - a.separation(b)) / measures["error_separation"],
            turn / measures["error_position_angle"],
        ].to_value(u.one)

    def slopes(x):
        return (
            np.transpose([misses(x + e) - misses(x - e) for e in np.eye(8) / 100]) * 50
        )

    other = least_squares(misses, np.zeros(8), slopes, max_nfev=2)
    assert abs(other.x).max() < 1e-4
    covariance = np.linalg.inv(other.jac.T @ other.jac) * 2 * other.cost / 12
    assert fit.covariance[2:, 2:].value == pytest.approx(covariance, abs=1e-5)
    assert fit.degrees_of_freedom == 12


def test_the_errors_are_honest(rng):
    cluster, ratios = Cluster(rng, 10), []
    exact, places = cluster.measures(), cluster.places(3)
    arc = exact["separation"]
    for _ in range(40):
        measures = exact.copy()
        measures["separation"] += rng.normal(size=45) * SIGMA
        measures["position_angle"] += rng.normal(size=45) * SIGMA / np.sin(arc)
        fit = fit_network(measures, places, fixed=cluster.names[:3], unknowns="scale")
        found, true = fit.places[3:], cluster.true[3:]
        east = (found["coord"].ra - true.ra) * np.cos(true.dec) / found["error_ra"]
        north = (found["coord"].dec - true.dec) / found["error_dec"]
        ratios += [*east.si, *north.si, fit["scale"] / fit.errors["scale"]]
    assert np.std(ratios) == pytest.approx(1, abs=0.12)


def test_systematic_errors_and_half_sums(cluster):
    measures = cluster.measures()
    measures["separation"] = measures["separation"] * (1 + 2e-4) - 0.4 * u.arcsec
    a, b = (cluster.true[end] for end in cluster.pairs.T)
    turn = (b.position_angle(a) + 180 * u.deg - a.position_angle(b)).wrap_at("180d")
    measures["position_angle"] += turn / 2 + 2 * u.arcmin
    measures.rename_column("position_angle", "mean_position_angle")
    unknowns = ["scale", "constant", "angle_zero"]
    fit = fit_network(
        measures, cluster.places(2), fixed=["s0", "s1"], unknowns=unknowns
    )
    assert [fit[n].value for n in unknowns] == pytest.approx(
        [2e-4, -0.4, 120], rel=1e-5
    )
    assert cluster.miss(fit) < 1e-5


@pytest.mark.filterwarnings("ignore::erfa.ErfaWarning")
@pytest.mark.parametrize("centre", [(56, 24), (0, 90)])
def test_proper_motions(rng, centre):
    cluster = Cluster(rng, 6, centre)
    east, north = rng.normal(0, 100, (2, 6)) * u.mas / u.yr
    true = SkyCoord(
        cluster.true.ra, cluster.true.dec, 10 * u.pc, obstime="J1860",
        pm_ra_cosdec=east, pm_dec=north,
    )  # fmt: skip
    early = cluster.pairs[cluster.pairs[:, 1] < 5]
    time = Time(np.repeat([1840, 1890], [10, 15]), format="jyear")
    cluster.pairs = np.concatenate([early, cluster.pairs])
    ends = [SkyCoord(true[n].apply_space_motion(time).frame) for n in cluster.pairs.T]
    measures = cluster.measures(ends=ends)
    measures["time"] = time
    known = np.isin(np.arange(6), (0, 5))
    coord = SkyCoord(
        true.ra,
        true.dec,
        pm_ra_cosdec=east * known,
        pm_dec=north * known,
        obstime="J1860",
    )
    places = {"star": cluster.names, "coord": coord}
    with pytest.warns(AstropyUserWarning, match="proper motion of 's5'"):
        fit = fit_network(
            measures, places, fixed="s0", unknowns="proper_motion", epoch="J1860"
        )
    assert cluster.miss(fit) < 1e-4
    assert u.allclose(fit.places["coord"].pm_dec, north, atol=0.01 * u.mas / u.yr)
    assert fit.places["pm_ra_cosdec"].mask.tolist() == [False] * 5 + [True]
    with pytest.raises(ValueError, match="do not determine 'proper_motion'"):
        fit_network(measures[10:], places, fixed="s0", unknowns="proper_motion")


def test_what_is_unfixed_is_named(cluster):
    measures, places = cluster.measures(), cluster.places(2)
    has_last = measures["to"] == "s7"
    one_distance = measures[~has_last | (measures["from"] == "s0")]
    one_distance["position_angle"][one_distance["to"] == "s7"] = np.nan
    apart = measures[(measures["from"] > "s5") == (measures["to"] > "s5")]
    radial = measures[measures["from"] == "s0"]
    for table, fixed, unknowns, message in (
        (measures, [], (), "their position"),
        (measures["from", "to", "separation"], "s0", (), "orientation"),
        (measures["from", "to", "position_angle"], "s0", (), "scale of"),
        (measures, "s0", "scale", "'scale'"),
        (measures, "s0", "angle_zero", "'angle_zero'"),
        (radial, "s0", "constant", "'constant' together with the position"),
        (one_distance, "s0", (), "the position of 's7';"),
        (apart, "s0", (), "ties 's6', 's7' to"),
        (measures, "eta", (), "fixed names 'eta'"),
    ):
        with pytest.raises(ValueError, match=message):
            fit_network(table, places, fixed=fixed, unknowns=unknowns)
    with pytest.warns(AstropyUserWarning, match="position of 's7'"):
        fit = fit_network(measures[~has_last], places, fixed="s0")
    assert fit.places["coord"].mask.tolist() == [False] * 7 + [True]


@pytest.mark.parametrize("noise", [0, 1])
def test_blunders_are_flagged_and_spoil_nothing(rng, noise):
    cluster = Cluster(rng, 12)
    cluster.pairs = rng.permuted(cluster.pairs, axis=1)
    measures, places = cluster.measures(noise * SIGMA), cluster.places()
    measures["separation"][3] += 5 * u.arcsec
    measures["separation"][20] += 600 * u.arcsec
    measures["position_angle"][40] += 180 * u.deg
    fit = fit_network(measures, places, fixed="s0")
    assert np.flatnonzero(fit.observations["outlier"]).tolist() == [3, 20, 40]
    assert fit.residuals[3, 0].value == pytest.approx(5, abs=1)
    assert cluster.miss(fit) < 1e-5 + 0.5 * noise
    assert repr(fit) == "<NetworkFit of 12 stars, 66 rows, 3 with an outlier>"
    kept = fit_network(measures[:40], places, fixed="s0", keep_outliers=True)
    assert kept.observations["outlier"][20]
    assert cluster.miss(kept) > 20


def test_a_measure_within_its_stated_error_is_no_outlier(cluster):
    measures = cluster.measures()
    measures["separation"][3] += 2 * u.arcsec
    measures["error_separation"] = np.ones(28) * u.arcsec
    assert (
        not fit_network(measures, cluster.places(), fixed="s0")
        .observations["outlier"]
        .any()
    )


def test_two_measures_that_nothing_decides_between(rng):
    cluster = Cluster(rng, 10)
    cluster.pairs = np.array([*combinations(range(9), 2), (0, 9), (0, 9)])
    measures = cluster.measures(SIGMA)
    measures["separation"][-1] += 20 * u.arcsec
    fit = fit_network(measures, cluster.places(), fixed="s0")
    assert np.flatnonzero(fit.observations["outlier"]).tolist() == [36, 37]
    last = fit.places.loc["s9"]
    assert np.hypot(last["error_ra"], last["error_dec"]) > 5 * u.arcsec


def test_stated_errors_serve_without_a_spare_measure(cluster):
    measures = Table(cluster.measures()[:7])
    measures["error_separation"] = np.full(7, 0.2) * u.arcsec
    fit = pickle.loads(
        pickle.dumps(fit_network(measures, cluster.places(), fixed="s0"))
    )
    assert fit.places["error_dec"][1:].arcsec == pytest.approx(0.2, rel=1e-3)
    assert len(fit.to_table()) == 0


def test_weights(cluster):
    cluster.pairs = np.array([(0, 1)] * 3)
    measures = cluster.measures()
    measures["separation"] += [0, 4, 50] * u.arcsec
    measures["weight"] = [3, 1, 0]
    fit = fit_network(measures, cluster.places()[:2], fixed="s0")
    assert fit.residuals[:, 0].value == pytest.approx([-1, 3, 49], abs=1e-5)
    assert fit.observations["used"].tolist() == [True, True, False]


@pytest.mark.parametrize("named", [True, False])
def test_the_result_of_reduce_as_it_is(cluster, night, weather, named):
    helio, true = Heliometer.konigsberg(), cluster.true
    first, second = np.tile(cluster.pairs[:13], (2, 1)).T
    log = helio.observe(true[first], true[second], night["obstime"], **weather)
    log["screw_error"] = 0.01
    if named:
        log["from"], log["star"] = cluster.names[first], cluster.names[second]
    result = helio.reduce(log, true[first])
    places = cluster.places(off=5 * u.arcsec)
    for table in (
        [result, average_measures(result, ["from", "star"])] if named else [result]
    ):
        fit = fit_network(table, places, fixed=["s0"])
        assert fit.places["coord"].frame.name == "icrs"
        assert cluster.miss(fit) < 1e-3
    assert fit.observations["to"][:2].tolist() == ["s1", "s2"]


def test_the_errors_turn_with_the_frame(rng):
    cluster = Cluster(rng, 2, (0, 89))
    mean = cluster.true.transform_to(HistoricMean(equinox="B1840"))
    measures = cluster.measures(ends=(mean[:1], mean[1:]))
    measures["coord"] = mean[1:]
    measures["error_separation"] = [1] * u.arcsec
    measures["error_position_angle"] = [1e-3] * u.deg
    places = cluster.places()
    places["coord"] = places["coord"].transform_to(FK5())
    found = fit_network(measures, places, fixed="s0").places[1]
    heading = cluster.true[1].position_angle(cluster.true[0])
    assert found["error_ra"].arcsec == pytest.approx(
        abs(np.sin(heading)).value, abs=0.01
    )


def test_angles_from_the_wrong_end_are_pointed_out(cluster):
    measures = cluster.measures(SIGMA)
    measures["from"], measures["to"] = measures["to"], measures["from"]
    with pytest.warns(AstropyUserWarning, match="are the two exchanged"):
        fit_network(measures, cluster.places(), fixed="s0")


def test_few_measures_that_agree_keep_their_stated_errors(cluster):
    measures = dict(cluster.measures()[[0, 0]].columns) | {"error_separation": SIGMA}
    fit = fit_network(measures, cluster.places()[:2], fixed="s0")
    # The mean of two measures, each way
    for name in "error_ra", "error_dec":
        assert u.isclose(fit.places[name][1], SIGMA / 2**0.5, rtol=1e-3)


def test_places_by_name_and_other_headings_of_weights(cluster):
    measures, places = cluster.measures(), dict(cluster.places().iterrows())
    measures["separation"][::2] += 9 * u.arcsec
    measures["weight_separation"] = np.arange(len(measures)) % 2
    assert cluster.miss(fit_network(measures, places, fixed="s0")) < 1e-4
    measures["sigma"] = SIGMA
    with pytest.warns(AstropyUserWarning, match="'sigma' is not used"):
        fit_network(measures, places, fixed="s0")


def test_angles_keep_their_equinox_through_a_spreadsheet(rng, tmp_path):
    """The pole of 1840 turns these angles by 50', or 15 arcsec at the edge."""
    cluster, helio = Cluster(rng, 4, radius=0.3 * u.deg), Heliometer.konigsberg()
    log = helio.observe(cluster.true[0], cluster.true[1:], "1838-11-12 22:00")
    log["from"], log["to"] = "s0", cluster.names[1:]
    result = helio.reduce(log, cluster.true[0])
    write_table(result, tmp_path / "pairs.csv")
    measures = read_table(tmp_path / "pairs.csv")
    assert cluster.miss(fit_network(measures, cluster.places(), fixed="s0")) < 1e-3
    del result["coord"]
    with pytest.warns(AstropyUserWarning, match="have lost their equinox"):
        assert cluster.miss(fit_network(result, cluster.places(), fixed="s0")) > 5
    result["equinox"] = 1840
    assert cluster.miss(fit_network(result, cluster.places(), fixed="s0")) < 0.01
