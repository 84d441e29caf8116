"""How far along each ray a year's rarest day reaches, from the three joint methods.

The methods count days, and so misjudge years where extremes come in spells. Each is therefore tied, ray by
ray, to the record's own yearly maxima, and only says how quickly the chance falls beyond those.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import gaussian_filter1d

from tailscope.arrays import Floats, Indices
from tailscope.assessment.best import tuned
from tailscope.assessment.best.watched import Watched
from tailscope.curves import JointCurve
from tailscope.curves.geometry import radius_at_angle
from tailscope.errors import FitError
from tailscope.methods.isolines import fit_isolines
from tailscope.methods.return_curves import fit_return_curves
from tailscope.methods.spectral_measure import fit_spectral_measure

RAYS = np.linspace(0, 1, 101)
# Values of -log p at which each method's curve is drawn.
_RUNGS = np.array([0.05, 0.3, 0.7, 1.2, 2, 3, 4, 5, 6, 7.5, 9, 11, 14, 20, 30])
_TINY = 1e-9
_GOLDEN = 0.6180339887498949


@dataclass(frozen=True, eq=False)
class YearlyReach:
    """`reaches[method, rung, ray]` are the methods' curves, as x + y on the exponential scale.

    `rarities[method, year, ray]` is each method's -log p for the day that went furthest along the ray.
    """

    names: tuple[str, ...]
    reaches: Floats
    rarities: Floats
    scores: tuple[Floats, Floats]
    watched: Watched

    @classmethod
    def of(cls, methods: list[JointCurve], scores: tuple[Floats, Floats], watched: Watched) -> "YearlyReach":
        reaches = np.array([_reaches(method) for method in methods])
        furthest = _furthest(*scores, watched.year_starts)
        rarities = [
            [np.interp(*ray, _RUNGS) for ray in zip(furthest.T, own.T, strict=True)] for own in reaches
        ]
        names = tuple(method.name for method in methods)
        return cls(names, reaches, np.swapaxes(rarities, 1, 2), scores, watched)

    @cached_property
    def weights(self) -> Floats:
        weights = np.array([tuned.METHOD_WEIGHTS[name] for name in self.names])
        return np.asarray(weights / weights.sum())

    def radii(self, variates: Floats) -> Floats:
        """`[variate, ray]`: the x + y that a year passes with the chance of each Gumbel variate."""
        return np.tensordot(self.weights, self._radii(variates, np.arange(self.rarities.shape[1])), 1)

    def resampled_radii(self, variates: Floats, years: Indices) -> Floats:
        """The same from these years and from one method, so that the methods' disagreement counts too."""
        method = np.searchsorted(np.cumsum(self.weights)[:-1], int(years @ years) * _GOLDEN % 1)
        start, *radii = self._radii(np.append(0, variates), years, slice(method, method + 1))[0]
        sums, counts = self._excesses
        steepness = sums[years].sum(0) / np.maximum(counts[years].sum(0), 1) * counts.sum(0) / sums.sum(0)
        beyond = (np.array(radii) - start) * np.interp(RAYS, RAYS[::10], steepness)
        return np.asarray(np.maximum(start + beyond, _TINY))

    def _radii(self, variates: Floats, years: Indices, methods: slice = slice(None)) -> Floats:
        rarities, exposures = self.rarities[methods, years], self.watched.exposures[years]
        # The location of a unit Gumbel distribution by maximum likelihood, with the calmest years censored.
        low = np.sort(rarities, axis=1)[:, [int(tuned.CENSORED_PAIRS * len(years))]]
        seen = exposures @ np.exp(np.minimum(low - rarities, 0)) + self.watched.quiet_years
        offsets = low[:, 0] + np.log(np.maximum((rarities > low).sum(axis=1), 1) / seen)
        wanted = gaussian_filter1d(offsets, tuned.SMOOTHED_RAYS, mode="nearest")[:, None] + variates[:, None]
        rung = np.clip(np.searchsorted(_RUNGS, wanted) - 1, 0, len(_RUNGS) - 2)
        inner, outer = (np.take_along_axis(self.reaches[methods], each, axis=1) for each in (rung, rung + 1))
        along = (wanted - _RUNGS[rung]) / np.diff(_RUNGS)[rung]
        return np.asarray(np.maximum(inner + (outer - inner) * along, _TINY))

    @cached_property
    def _excesses(self) -> tuple[Floats, Floats]:
        """`[year, every tenth ray]`: the sum and the count of excesses, whose ratio is how curves spread."""
        sums, counts = [], []
        for ray in RAYS[::10]:
            reach = _along(*self.scores, ray)
            excess = np.maximum(reach - np.quantile(reach, 1 - _share(len(reach), tuned.CURVES_SHARE)), 0)
            sums.append(np.add.reduceat(excess, self.watched.year_starts) + _TINY)
            counts.append(np.add.reduceat(excess > 0, self.watched.year_starts, dtype=float) + _TINY)
        return np.transpose(sums), np.transpose(counts)


def fit_methods(x: Floats, y: Floats) -> list[JointCurve]:
    """Those of the three that suit the pairs, with lower thresholds where they are few."""
    count = len(x)
    fitted: list[JointCurve] = []
    with suppress(FitError):
        curves = fit_return_curves(x, y, method="composite", quantile=1 - _share(count, tuned.CURVES_SHARE))
        # The polynomial is the smoother, but cannot turn the sharp corner of nearly equal columns.
        by_ray = curves.with_options(method="hill")
        fitted.append(by_ray if by_ray.eta > tuned.SHARP_CORNER * curves.eta else curves)
    with suppress(FitError):
        quantile, base = 1 - _share(count, tuned.ISOLINES_SHARE), _share(count, tuned.BASE_SHARE)
        fitted.append(fit_isolines(x, y, quantile=quantile, base_probability=base))
    # The spectral measure assumes that extremes keep coming together, and is far off where they do not.
    if fitted and fitted[0].pairs.clearly("dependent"):
        with suppress(FitError):
            quantile = 1 - _share(count, min(tuned.CURVES_SHARE, tuned.MOST_ANGLES / count))
            fitted.append(fit_spectral_measure(x, y, quantile=quantile).joint)
    return fitted


def between_margins(radii: Floats, x_ends: Floats, y_ends: Floats) -> Floats:
    """`[variate, ray]`, scaled to end at the columns' own levels and drawn in until no curve rises."""
    radii = radii * np.outer(x_ends / radii[:, -1], RAYS) + radii * np.outer(y_ends / radii[:, 0], 1 - RAYS)
    heights = np.minimum.accumulate(radii * (1 - RAYS), axis=1)
    widths = np.minimum.accumulate((radii * RAYS)[:, ::-1], axis=1)[:, ::-1]
    radii[:, 1:-1] = np.minimum(heights[:, 1:-1] / (1 - RAYS[1:-1]), widths[:, 1:-1] / RAYS[1:-1])
    return np.maximum.accumulate(radii)


def _share(count: int, usual: float) -> float:
    return max(usual, min(tuned.FEWEST_BEYOND / count, tuned.MOST_BEYOND))


def _reaches(method: JointCurve) -> Floats:
    radii = np.array([radius_at_angle(method.exponential_curve(float(np.exp(-r))), RAYS) for r in _RUNGS])
    return np.asarray(np.maximum.accumulate(radii) + _TINY * _RUNGS[:, None])


def _furthest(x: Floats, y: Floats, year_starts: Indices) -> Floats:
    """`[year, ray]`: the furthest that a day reached. Only days that no other tops in both can give it."""
    found = []
    for across, up in zip(np.split(x, year_starts[1:]), np.split(y, year_starts[1:]), strict=True):
        order = np.argsort(-across)
        front = order[up[order] >= np.maximum.accumulate(up[order])]
        found.append(_along(across[front, None], up[front, None], RAYS).max(axis=0))
    return np.array(found)


def _along(x: Floats, y: Floats, rays: Floats | float) -> Floats:
    """min(x / w, y / (1 - w)): the x + y up to which a day lies beyond the points of the ray w."""
    rays = np.clip(rays, _TINY**2, 1 - 1e-15)
    return np.asarray(np.minimum((x + _TINY) / rays, (y + _TINY) / (1 - rays)))
