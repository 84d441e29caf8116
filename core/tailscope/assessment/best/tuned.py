"""Every constant of the best estimates that was chosen, and not derived, each with its origin.

[stations]  `benchmarks/best_priors.py` measures it on a folder of stations.
[backtest]  Chosen for its scores on years that the fit never saw: docs/accuracy/best-estimate.md.
[simulated] Chosen on simulated records, whose truth is known: the same page.
[judged]    A round figure that was not fitted to anything.

Where no script records how a figure was first chosen, the tag names the scores that it answers to.
"""

# [stations] Each kind's shape, and its deviation between places. All but temperature's are for high extremes.
TAILS = {
    "rain": (0.07, 0.08),
    "flow": (0.08, 0.18),
    "temperature": (-0.16, 0.08),
    "wind": (-0.06, 0.07),
    "snow": (-0.1, 0.13),
    "sea level": (0.08, 0.15),  # [judged] One coast gives 0.12 ± 0.19, which serves lighter tails badly.
}
ANY_TAIL = 0.1, 0.45  # [simulated]
UNUSUAL = 0.03  # [simulated] The prior chance that a site is unlike its kind, or unlike its neighbours.
STORM_DAYS = 15  # [judged] Over more days than these, a total or a mean is no longer one storm's.
FEWEST_A_YEAR = 10  # [judged] With fewer values a year, a record has no commoner values to go by.

# [simulated] The shape of the commoner large values, as a rough measurement of the tail's.
TOP_SHARE, FEWEST_AT_TOP, MOST_OF_WET_DAYS = 0.05, 100, 0.25
TOP_ERROR = 1.5  # Its standard error from one event.
# What is added to it, and the deviation that no length of record removes. It must serve alone where the kind
# is unknown. [backtest] Beside a kind's prior it pays only if it is weak, and leans to the safe side.
OWN_ALONE, OWN_BESIDE_KIND = (0.03, 0.1), (0.08, 0.15)
MISLEADING = 0.05  # The floor under its likelihood.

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
BORNE_OUT = 0.2  # The probability from which a kind or a region is said to fit the site.

# [backtest] On real pairs the return curves held best, whichever class the data suggested.
METHOD_WEIGHTS = {"Return curves": 0.75, "Isolines": 0.25, "Spectral measure": 0.15}
# [judged] The papers' shares of pairs beyond a threshold, and limits to them for short and for long records.
CURVES_SHARE, ISOLINES_SHARE, BASE_SHARE = 0.05, 0.03, 0.01
FEWEST_BEYOND, MOST_BEYOND, MOST_ANGLES = 25, 0.4, 300
CENSORED_PAIRS, SMOOTHED_RAYS = 0.25, 6  # [backtest] The share of years that is only counted; of 100 rays.
SHARP_CORNER = 1.015  # [simulated] The ratio of two estimates of η from which the rays' own is used.
WIDENING = 1.7  # [simulated] A resample does not refit the methods, so its departure is too small.

# [backtest] Neighbours. Dispersions are on a log scale.
NEAREST = 15  # The station of rank r, from 0, weighs its years over NEAREST + r.
BETWEEN_STATIONS, USUAL_STATIONS = (
    (0.06, 0.12),
    6,
)  # Of shape and dispersion; the stations that they count as.
ANY_DISPERSION = 0.7  # [judged] The deviation of the dispersion of a site that is unlike its neighbours.
ALONE_IN_LIMITS = 0.25  # [simulated] The weight of the site alone in intervals, whatever its record says.
OUT_OF_PLACE = 3  # [judged] In standard deviations.
