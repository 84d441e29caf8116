"""Jobs that share their refits give exactly what each gives alone."""

import numpy as np

import tailscope as ts
from tailscope.errors import FitError
from tailscope.resampling import Bootstrap, one_by_one
from tailscope.shared_refits import SharedRefit, refits_together

VALUES = np.random.default_rng(0).normal(size=200)


def test_each_resample_is_fitted_once_and_a_failed_answer_spoils_no_other():
    fitted = []

    def mean(rows):
        fitted.append(rows)
        if rows[0] % 7 == 0:
            raise FitError("No fit.")
        return VALUES[rows].mean()

    def root(fit, rows):
        if fit < 0:
            raise FitError("No answer.")
        return fit**0.5

    def job(refit, seed=0):
        return Bootstrap(len(VALUES), refit, lambda refits: refits, resamples=40, seed=seed)

    questions = [(root, 0), (lambda fit, rows: fit + rows[0], 0), (root, 1)]
    together = refits_together([job(SharedRefit("mean", mean, ask, 1), seed) for ask, seed in questions])
    assert len(fitted) == 2 * 40
    for (ask, seed), batches in zip(questions, together, strict=True):
        alone = job(one_by_one(lambda rows, ask=ask: ask(mean(rows), rows), 1), seed)
        np.testing.assert_array_equal(np.concatenate(batches), alone.refits(range(40)))


def test_bands_and_intervals_are_the_same_together_as_alone():
    x, y = ts.simulate("logistic", size=3000).frame.to_numpy().T
    options = {"resamples": 12, "block": 3}
    jobs = []
    for fit in (ts.fit_isolines(x, y), ts.fit_return_curves(x, y)):
        jobs += [fit.band_job(1e-3, **options), fit.probability_job(np.median(x), np.median(y), **options)]
    heavy = np.random.default_rng(1).pareto(4, 3000)
    for fit in (ts.fit_log_histospline(heavy, per_year=365), ts.fit_gpd(heavy, per_year=365)):
        jobs += [fit.interval_job([10, 100], **options), fit.period_interval_job(heavy.max(), **options)]
    for job, batches in zip(jobs, refits_together(jobs), strict=True):
        together, alone = job.summary(batches), job.run(threads=1)
        np.testing.assert_array_equal([together.lower, together.upper], [alone.lower, alone.upper])
