from dataclasses import replace

import numpy as np
import pytest

from tailscope.errors import FitError, InputError
from tailscope.resampling import Bootstrap, moving_blocks, one_by_one

VALUES = np.random.default_rng(0).normal(size=2000)


def job(statistic, rows=2000, **options):
    return Bootstrap(rows, one_by_one(statistic, 1), lambda refits: refits, **options)


def mean(rows):
    return VALUES[rows].mean()


def test_spread_of_the_mean_is_its_standard_error():
    assert job(mean, resamples=500).run().values.std() == pytest.approx(2000**-0.5, rel=0.1)


def test_blocks_recover_the_standard_error_of_dependent_rows():
    runs = np.repeat(VALUES, 4)
    refits = job(lambda rows: runs[rows].mean(), rows=8000, resamples=400, block=60).run()
    assert refits.values.std() == pytest.approx(2000**-0.5, rel=0.15)


def test_blocks_are_runs_that_reach_both_ends():
    random = np.random.default_rng(0)
    drawn = np.array([moving_blocks(random, 23, 5) for _ in range(100)])
    assert (drawn.shape[1], drawn.min(), drawn.max()) == (23, 0, 22)
    assert (np.diff(drawn[:, :20].reshape(-1, 5)) == 1).all()


def test_only_the_seed_changes_the_result():
    plain = job(mean, resamples=23)
    expected = plain.run(threads=1).values.tolist()
    assert len(expected) == 23
    assert plain.run(threads=3).values.tolist() == expected
    assert replace(plain, batch=7).run().values.tolist() == expected
    assert plain.summary([plain.refits(batch) for batch in plain.batches]).values.tolist() == expected
    assert replace(plain, seed=1).run().values.tolist() != expected


def test_watching_some_rows_gives_the_same_blocks():
    watched = np.flatnonzero(VALUES > 1)
    whole = job(lambda rows: VALUES[rows][VALUES[rows] > 1].sum(), block=7).run()
    part = job(lambda positions: VALUES[watched[positions]].sum(), block=7, watched=watched).run()
    assert part.values.tolist() == whole.values.tolist()


def test_number_of_watched_rows_is_binomial():
    counts = job(len, resamples=1000, watched=np.arange(500)).run().values
    assert counts.mean() == pytest.approx(500, abs=2)
    assert counts.var() == pytest.approx(375, rel=0.15)


def test_failed_refits_are_counted_and_too_many_are_an_error():
    def failing_below(row):
        def statistic(rows):
            if rows[0] < row:
                raise FitError("no fit")
            return rows[0]

        return job(statistic, resamples=100)

    expected = int((failing_below(0).run().values < 400).sum())
    refits = failing_below(400).run()
    assert (refits.failed, refits.resamples) == (expected, 100)
    assert refits.notes[0].startswith(f"{expected} of 100 refits failed")
    with pytest.raises(FitError, match="too few"):
        failing_below(1600).run()


@pytest.mark.parametrize(
    "options", [{"resamples": 3}, {"block": 0}, {"block": 1001}, {"seed": -1}, {"seed": 0.5}]
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        job(mean, **options)
