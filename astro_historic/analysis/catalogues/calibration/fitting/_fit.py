"""The robust fit of a catalogue's systematic errors and scatter, in arcseconds.

The errors are taken to follow Student's t distribution, whose tails are heavy. Each
step of Fisher scoring replaces the observations by a working response with bounded
errors, and fits that by ridge regression. So one factorisation also gives the
leverages, and with them the leave-one-out residuals.
"""

from typing import NamedTuple

import numpy as np

from ....._core.arrays import Array
from .....models.system._bases import harmonic_count, harmonics
from .._rows import Rows
from ._sky import Coverage
from ._smoother import Kind, Shared, Smoother, Solution
from ._terms import Term, covariate_term, sky_terms, zone_term

# The degrees of freedom of Student's distribution
STUDENT_DOF = 5.0
DEGREE = 4
# In the order in which they are tried for leaving out
TERMS = "field", "epoch", "right ascension", "declination", "harmonics", "magnitude"
_LOCATION_INFORMATION = (STUDENT_DOF + 1) / (STUDENT_DOF + 3)
_SCALE_INFORMATION = 2 * STUDENT_DOF / (STUDENT_DOF + 3)
# A whole step of the scoring overshoots while the errors are thought too large.
_STEP = 0.7
_LEAST_ERROR = 1e-3
_FEWEST_STARS = {
    "magnitude": 30,
    "epoch": 60,
    "declination": 60,
    "right ascension": 60,
    "field": 100,
}
_FEWEST_FOR_SCATTER = 100
_MANY = 3000
# So few stars flatter the choice of terms, which is then made again without them.
_FEW, _FOLDS = 200, 6
# The mean size of a normal error, with each counted as 2.5 at the most
_CAP, _MEAN_CAPPED = 2.5, 0.794
# However the stars lie, the equinox and the axes may be this far off.
_LEAST_VARIANCES = {(-1, "equinox", 0): 1.0, (-1, "axes", 0): 0.3**2}
# A term stays if it makes the left-out stars this much likelier (in the logarithm).
_WORTH_KEEPING, _DECISIVE = 3.0, 25.0
# The share of a normal distribution within one standard deviation
_ONE_SIGMA = 0.6827
# That share lies within this many of Student's scales, until the stars outweigh it.
_USUAL_FACTOR, _USUAL_WEIGHT = 1.15, 30
_ROUGH_WEIGHT = 3


class Matched(NamedTuple):
    """The rows to fit. Pairs are east and north, first."""

    rows: Array
    stars: Array
    offsets: Array
    # By how much a row, or its star in the reference, is less certain than most are
    extra_variance: Array


class Earlier(NamedTuple):
    """What one fit hands on to the next."""

    variances: dict[Kind, float]
    rough: bool
    # Between neighbouring stars' residuals from the last rough fit
    correlation: float


def negative_log_likelihood(scaled: Array) -> Array:
    """Return the negative log-likelihood of residuals, less a constant."""
    return (STUDENT_DOF + 1) / 2 * np.log1p(scaled**2 / STUDENT_DOF)


def robust_weight(scaled: Array) -> Array:
    """Return the weight that Student's distribution leaves to a residual."""
    return (STUDENT_DOF + 1) / (STUDENT_DOF + scaled**2)


def _harmonic_kinds() -> list[Kind]:
    kinds = [(-1, "axes", 0)] * harmonic_count(1)
    kinds[1] = -1, "equinox", 0
    for degree in range(2, DEGREE + 1):
        kinds += [(-1, "harmonics", degree)] * (harmonic_count(degree) - len(kinds))
    return kinds


def _along_the_parallel(term: Term, rows: Rows) -> Term:
    """Make a term an error of time, which shrinks on the sky towards the pole."""
    cos = np.nan_to_num(np.cos(rows.dec))
    if term.name != "zones":
        return term.times(cos)._replace(name=f"{term.name} in time")
    zone = rows.zone + 1
    mean = np.bincount(zone, cos) / np.maximum(np.bincount(zone), 1)
    return term.times(cos / np.maximum(mean[zone], 1e-6))


def _family(kind: Kind) -> str:
    return kind[1].removesuffix(" in time")


def _fewest_stars(kind: Kind) -> int:
    """Return the number of stars below which a kind would only follow their errors."""
    if kind[1] == "harmonics":
        return harmonic_count(kind[2])
    return _FEWEST_STARS.get(_family(kind), 0)


class SystemFit:
    """The system and the scatter that some matched rows give.

    ``fitted`` and ``scale`` are first guesses at those rows, and ``earlier`` is a fit
    to start from. A ``rough`` fit has only the broad terms. After `simplify`,
    ``cv_residuals`` has the cross-validated residual of each row.
    """

    def __init__(
        self,
        rows: Rows,
        matched: Matched,
        fitted: Array,
        scale: Array,
        earlier: Earlier | None = None,
        *,
        rough: bool = False,
    ) -> None:
        self._rows, self.matched, used = rows, matched, matched.rows
        _, first, self._star = np.unique(matched.stars, True, True)
        self.sky = Coverage(rows.ra[used[first]], rows.dec[used[first]])
        # Rows of one star share the errors of the reference, and may be mere copies.
        self._share = 1 / np.bincount(self._star)[self._star]
        self._spread = np.sqrt(scale**2 + matched.extra_variance)
        self._weights = self._share * _LOCATION_INFORMATION / self._spread**2
        self._fitted, self._scale, self._inflation = fitted, scale, 1.0
        # Such a coordinate tells of its own rounding, and not of the others' scatter.
        self._is_rounded = rows.rounding[:, used] > scale
        self._relative = rows.relative_errors()
        correlation = 1.0 if earlier is None else earlier.correlation
        self._lay_terms(rough, correlation)
        shared = Shared(
            lambda some: harmonics(rows.ra[some], rows.dec[some], DEGREE),
            _harmonic_kinds(),
        )
        self._smoother = Smoother(self._terms, shared, used, self._weights)
        stars = self._star.max() + 1
        self._kinds = [k for k in self._smoother.kinds if stars >= _fewest_stars(k)]
        variances = self._first_variances(earlier)
        # Many stars settle the variances in few steps, and make each step dear.
        for _ in range(1 if len(used) > _MANY and not rough else 4):
            variances = self._solve(variances).updated_variances()
        self.solution = self._solve(variances)
        if rough:
            scaled = (matched.offsets - self._fitted) / self._spread
            correlation = self.sky.correlation(np.clip(scaled, -_CAP, _CAP)[:, first])
        self.as_earlier = Earlier(self.solution.updated_variances(), rough, correlation)
        self.loo_residuals, self._leverage = self._leave_one_out(self.solution)
        self._scatter = self._fit_scatter()

    def _lay_terms(self, rough: bool, correlation: float) -> None:
        rows, used = self._rows, self.matched.rows
        zones, stars = zone_term(rows.zone, used), self._star.max() + 1
        smooth = sky_terms(
            rows.ra, rows.dec, self.sky, stars, correlation, has_zones=bool(zones)
        )
        self.grids = {term.name: term.grid for term in smooth if term.grid}
        magnitude = covariate_term("magnitude", rows.magnitude, used)
        east, north = (covariate_term("epoch", years, used) for years in rows.observed)
        in_time = [_along_the_parallel(t, rows) for t in (*magnitude, *east, *zones)]
        self._terms = [
            [*smooth, *magnitude, *in_time],
            [*smooth, *magnitude, *north, *zones],
        ]
        with np.errstate(divide="ignore"):
            weight = covariate_term("weight", np.log(rows.weight), used)
        common = [*covariate_term("declination", rows.dec, used), *magnitude, *weight]
        self._scatter_terms = [
            [
                *common,
                *epoch,
                *zones,
                *covariate_term("stated error", np.log(errors), used),
                *covariate_term("count", np.log(counts), used),
            ]
            for epoch, errors, counts in zip(
                (east, north), rows.stated_errors, rows.counts, strict=True
            )
        ]
        if rough or stars < _FEWEST_FOR_SCATTER:
            self._scatter_terms = [[], []]
        if rough:
            self._terms = [[], []]

    def _first_variances(self, earlier: Earlier | None) -> dict[Kind, float]:
        usual, kinds = float(np.median(self._scale)) ** 2, self._kinds
        if earlier is None:
            return dict.fromkeys(kinds, usual + float(np.mean(self._fitted**2)))
        if not earlier.rough:
            return earlier.variances
        return {kind: earlier.variances.get(kind, usual / 20) for kind in kinds}

    def _solve(self, variances: dict[Kind, float]) -> Solution:
        least = {k: max(v, variances.get(k, 0)) for k, v in _LEAST_VARIANCES.items()}
        solution = self._smoother.solve(variances | least)
        for _ in range(3):
            self._fitted = self._fitted + _STEP * (
                solution.fit(self._working_response()) - self._fitted
            )
        return solution

    def _working_response(self) -> Array:
        residuals = self.matched.offsets - self._fitted
        pull = residuals * robust_weight(residuals / self._spread)
        return self._fitted + pull / _LOCATION_INFORMATION

    def _leave_one_out(
        self, solution: Solution, *, exactly: bool = False
    ) -> tuple[Array, Array]:
        """Return each row's residual from a fit without its star, and its leverage.

        Among many stars, all are given the mean leverage unless asked ``exactly``.
        """
        response = self._working_response()
        fitted = solution.fit(response)
        if exactly or len(self._share) <= _MANY:
            leverage = solution.variance(self.matched.rows) * self._weights
        else:
            shares = np.tile(self._share / (2 * self._share.sum()), (2, 1))
            leverage = sum(solution.effective_dof().values()) * shares

        def by_star(values: Array) -> Array:
            return np.array([np.bincount(self._star, v)[self._star] for v in values])

        whole = np.minimum(by_star(leverage), 0.99)
        pull = by_star(leverage * (response - fitted)) / (1 - whole)
        return self.matched.offsets - fitted + pull, whole

    def _fit_scatter(self) -> Solution:
        """Fit the logarithm of the scale to the residuals of the left-out stars."""
        used = self.matched.rows
        own = (
            self.loo_residuals
            * np.sqrt(1 - self._leverage)
            * self._scale
            / self._spread
        )
        own = np.hypot(own, _LEAST_ERROR) / self._relative[:, used]
        constants = Shared(
            lambda some: np.repeat(np.eye(2)[..., np.newaxis], len(some), axis=2),
            [(-1, "constant", 0)] * 2,
        )
        weights = self._share * _SCALE_INFORMATION * ~self._is_rounded
        smoother = Smoother(self._scatter_terms, constants, used, weights)
        variances = dict.fromkeys(smoother.kinds, 0.02)
        logs = np.log(np.median(own, axis=1, keepdims=True) / 0.73) + 0 * own
        for _ in range(5):
            solution = smoother.solve(variances | {constants.kinds[0]: 1e4})
            for _ in range(2):
                scaled = own / np.exp(logs)
                score = robust_weight(scaled) * scaled**2 - 1
                logs = solution.fit(logs + score / _SCALE_INFORMATION)
            variances = solution.updated_variances()
        return solution

    def simplify(self) -> None:
        """Drop the terms without which the left-out stars fare about as well."""
        kinds = self.solution.variances
        terms = ({kind for kind in kinds if _family(kind) == name} for name in TERMS)
        uncertain = [
            t for t in terms if t and self.solution.log_bayes_factor(t) < _DECISIVE
        ]
        # Most often they can all go, which saves trying each.
        if len(uncertain) < 2 or not self._try_without(set().union(*uncertain)):
            for term in uncertain:
                self._try_without(term)
        self.loo_residuals, self._leverage = self._leave_one_out(
            self.solution, exactly=True
        )
        self.cv_residuals = self.loo_residuals
        self._scatter = self._fit_scatter()

    def _try_without(self, kinds: set[Kind]) -> bool:
        def loss(residuals: Array) -> float:
            return float(
                np.sum(self._share * negative_log_likelihood(residuals / self._spread))
            )

        variances, fitted = self.solution.variances, self._fitted
        simpler = self._solve({k: v for k, v in variances.items() if k not in kinds})
        residuals, leverage = self._leave_one_out(simpler)
        if loss(residuals) > loss(self.loo_residuals) + _WORTH_KEEPING:
            self._fitted = fitted
            return False
        self.solution, self.loo_residuals, self._leverage = simpler, residuals, leverage
        return True

    def cross_validate(self) -> None:
        """Among few stars, do a k-fold cross-validation of the whole fit."""
        if not _FOLDS < self._star.max() < _FEW:
            return
        residuals, ratios = np.empty((2, *self.loo_residuals.shape))
        for fold in range(_FOLDS):
            out = self._star % _FOLDS == fold
            others = Matched(*(part[..., ~out] for part in self.matched))
            guesses = self._fitted[:, ~out], self._scale[:, ~out]
            fit = SystemFit(self._rows, others, *guesses)
            fit.simplify()
            rows = self.matched.rows[out]
            residuals[:, out] = self.matched.offsets[:, out] - fit.solution.predict(
                rows
            )
            ratios[:, out] = np.abs(residuals[:, out]) / fit.errors(rows)
        self._inflation = max(np.minimum(ratios, _CAP).mean() / _MEAN_CAPPED, 1.0)
        self.cv_residuals = residuals

    @property
    def terms(self) -> list[str]:
        """The names of the terms that are in the fit."""
        return list(dict.fromkeys(map(_family, self.solution.variances)))

    def by_position_alone(self) -> tuple[Solution, float]:
        """Return the fit for a frame, and by what factor it leaves larger errors.

        A frame knows no magnitude, epoch or zone. Where those go with position, the
        terms of the sky take over from them.
        """
        known = self.solution.variances
        kinds = [k for k in self._kinds if k[0] < 0 or k[1] in self.grids]
        if set(known) <= set(kinds):
            return self.solution, 1.0
        response = self._working_response()
        fitted = self.solution.fit(response)
        fresh = float(np.median(self._scale)) ** 2 / 20
        is_new = bool({"zones", "epoch"} & set(self.terms))
        variances = {k: known.get(k, fresh) for k in kinds if is_new or k in known}
        for _ in range(1 + 2 * is_new):
            solution = self._smoother.solve(_LEAST_VARIANCES | variances)
            lost = self._weights * (fitted - solution.fit(response)) ** 2
            excess = 1 + lost.sum() / (2 * self._share.sum())
            variances = {k: v / excess for k, v in solution.updated_variances().items()}
        return solution, float(np.sqrt(excess))

    def scale(self, rows: Array) -> Array:
        """Return the scale of the random errors of any rows."""
        return np.exp(self._scatter.predict(rows)) * self._relative[:, rows]

    def errors(self, rows: Array) -> Array:
        """Return the errors of corrected positions; 68% of residuals are smaller."""
        used, rounding = self.matched.rows, self._rows.rounding
        own, count = np.hypot(self.scale(used), rounding[:, used]), self._star.max() + 1
        ratios = np.abs(self.loo_residuals) * np.sqrt(1 - self._leverage) / own
        usual = np.where(self._is_rounded, np.nan, ratios)
        usual[self._is_rounded.all(1)] = _USUAL_FACTOR
        factor = count * np.nanquantile(usual, _ONE_SIGMA, axis=1, keepdims=True)
        factor = (factor + _USUAL_WEIGHT * _USUAL_FACTOR) / (count + _USUAL_WEIGHT)
        of_fit = self._inflation**2 * self.solution.variance(rows)
        random = self._inflation * factor * self.scale(rows)
        # A rough position may be worse than its rounding alone would make it.
        rough = np.r_[ratios[self._is_rounded], np.ones(_ROUGH_WEIGHT)]
        roughness = max(np.quantile(rough, _ONE_SIGMA), 1) * rounding[:, rows]
        # Residuals cannot refute a stated error: the catalogue may have been adjusted
        # to these very stars, as a meridian catalogue is to its clock stars.
        own = np.fmax(np.hypot(random, roughness), self._rows.stated_errors[:, rows])
        return np.sqrt(own**2 + of_fit)
