"""Every constant of the best estimates that was chosen, and not derived, each with its origin.

[stations]  `benchmarks/best_priors.py` measures it on a folder of stations.
[backtest]  Chosen for its scores on years that the fit never saw: docs/accuracy/best-estimate.md.
[simulated] Chosen on simulated records, whose truth is known: the same page.
[judged]    A round figure that was not fitted to anything.

Where no script records how a figure was first chosen, the tag names the scores that it answers to.
A tuple marked as a ramp gives the values between which a weight rises from 0 to 1, and then falls again.
"""

from typing import NamedTuple


class UsualTail(NamedTuple):
    """The shape of a kind of quantity, its spread between places, and the prior chance that it applies."""

    shape: float
    deviation: float
    weight: float


# [stations] for the shapes, [backtest] for the rest; the last three rows are [judged] from a few stations.
# All but temperature's are for high extremes only.
TAILS = {
    "rain": UsualTail(0.115, 0.06, 1.0),
    "flow": UsualTail(0.17, 0.08, 0.7),
    "temperature": UsualTail(-0.17, 0.06, 1.0),
    "wind": UsualTail(-0.06, 0.08, 0.7),
    "snow": UsualTail(-0.12, 0.1, 0.7),
    "sea level": UsualTail(0.05, 0.12, 0.7),
}
ANY_TAIL = UsualTail(0.1, 0.45, 0.03)  # [simulated] Its weight is kept back from all other beliefs.
ANY_TAIL_IN_LIMITS = 0.1  # [simulated] Its weight in the half of an interval that ignores the kind.
MAXIMA_WEIGHT = 0.5  # [backtest] Maxima alone can hardly overrule their kind, so it weighs less.
AGREEMENT = -4.5, -3, 1.5, 3  # [simulated] Ramp: the record's own shape less its kind's, in standard errors.
FEWEST_A_YEAR = 10  # [judged] With fewer values a year, a record has no commoner values to go by.

# [stations] The rise from the 1.6-year to the 55-year level, over a spread of the commoner values.
RAIN_RISE = 12.2
TEMPERATURE_RISES = 2.15, 3.3  # Away from the side to which the days are skewed, and towards it.
RISE_SKEWNESS = -0.02, 0.03  # [backtest] Ramp from the first of those to the second.
RISE_CYCLE = 0.3  # [judged] The share of variance in the annual cycle from which temperatures have a rise.
RISE_DEVIATION, RISE_SHARE = 0.25, 0.9  # [backtest] Of its logarithm, and the chance that it applies.
RISE_DAYS = 330  # [judged] It needs this many days of each year.

# [simulated] The record's own shape, from its commoner large values.
TOP_SHARE, FEWEST_AT_TOP, MOST_OF_WET_DAYS = 0.05, 100, 0.25
TOP_ERROR, TOP_LIMIT = 1.5, 0.8  # Its standard error from one event, and the largest size believed.
OWN_SHIFT, OWN_DEVIATION = 0.02, 0.09  # Tails such as the normal's and Student's look heavier further out.
HEAVY_DOUBT = 2.7  # A heavy tail's shape is less sure, and owes more to the very peaks that are fitted.
HIDING_CYCLE, HIDDEN_SHAPE = (0.2, 0.4), (0, 0.1)  # Ramps: a strong annual cycle hides a heavy tail.

# [backtest] Longer windows of storms have a lighter tail, and rise less: per unit of log days.
LIGHTER, FLATTER = 0.03, 0.12
STORM_DAYS = 10, 30  # [judged] Ramp: over these days, a total or a mean stops being one storm's.

PEAKS_A_YEAR, WANTED_PEAKS, ROWS_A_PEAK = 4.0, 25, 6  # [backtest] The last two serve short or sparse records.
FEWEST_PEAKS, FEWEST_YEARS = 6, 3  # [judged]
DAYS_APART, LONGEST_GAP = 2, 5  # [judged] Between separate peaks; beyond the second, only maxima are fitted.
# [backtest] The variance of the yearly count of peaks over its mean, and the weight that the peaks then get.
DISPERSIONS, TRUSTS = (0.3, 0.7, 1.0, 1.4, 2.5), (0, 0.5, 0.5, 0.15, 0)
CENSORED_SHARE = 0.2  # [backtest] The lowest annual maxima, of which only the number is fitted.
CALM_CHANCE, FEWEST_ABOVE_CALM = 0.05, 4  # [backtest] The level of the test for calm years; distinct maxima.
WELL_WATCHED = 0.7  # [judged] Of the usual share of a year. With less, a low maximum proves nothing.
SEASON_QUANTILE = 0.97  # [judged] Values above it tell the season of the extremes.

# [judged] When to remark on a short record, a stray, coarse rounding, and a level that the prior holds down.
SHORT_RECORD, SURPRISING, COARSE, STANDS_APART = 15, 0.01, 1.25, 2
LIKELY_HIGHER, MUCH_COMMONER = 0.7, 1.5
NAMED_WEIGHT, BORNE_OUT = 0.25, 0.2  # The weights from which a belief is named, and is said to hold.

# [backtest] On real pairs the return curves held best, whichever class the data suggested.
METHOD_WEIGHTS = {"Return curves": 0.75, "Isolines": 0.25, "Spectral measure": 0.15}
# [judged] The papers' shares of pairs beyond a threshold, and limits to them for short and for long records.
CURVES_SHARE, ISOLINES_SHARE, BASE_SHARE = 0.05, 0.03, 0.01
FEWEST_BEYOND, MOST_BEYOND, MOST_ANGLES = 25, 0.4, 300
CENSORED_PAIRS, SMOOTHED_RAYS = 0.25, 6  # [backtest] The share of years that is only counted; of 100 rays.
SHARP_CORNER = 1.015  # [simulated] The ratio of two estimates of η from which the rays' own is used.
WIDENING = 1.7  # [simulated] A resample does not refit the methods, so its departure is too small.

# [backtest] Neighbours. Pairs are for the shape and for the log of the dispersion.
LARGEST_OF = 1  # Stations are compared by the expected largest of this many years, and of 2 and 4 times that.
NEAREST = 5  # The station of rank r, from 0, weighs its years over NEAREST + r.
BETWEEN_STATIONS, USUAL_STATIONS = (
    (0.06, 0.12),
    6,
)  # The usual deviations, and the stations that they count as.
SHARED_STORMS = 2  # The neighbours' error counts this many times, since the site's record shares it.
UNLIKE, ANY_DISPERSION = 0.1, 0.7  # The prior chance that the site is unlike them, and its deviation then.
OUT_OF_PLACE = 3  # [judged] In standard deviations.
