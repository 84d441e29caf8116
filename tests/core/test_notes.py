import pickle
import re

import numpy as np
import pytest

import tailscope as ts
from tailscope.notes import COLUMN, Note, named

RANDOM = np.random.default_rng(0)
SHORT, UNIFORM, HEAVY = RANDOM.gamma(2, size=400), RANDOM.uniform(size=400), RANDOM.pareto(0.7, 400)
JARGON = re.compile(r"(?<![\w-])[xy](?![\w-])|\w_\w|\b0\.\d+ quantile")


def test_names_fill_in_whatever_they_hold():
    note = Note(f"{COLUMN['y']} follows {COLUMN['x']}.", "link", "info")
    assert note == "column Y follows column X."
    filled = named(pickle.loads(pickle.dumps(note.prefixed("GPD: "))), x="{y} \\1", y="column X {0}")
    assert (filled, filled.kind, filled.severity) == ("GPD: column X {0} follows {y} \\1.", "link", "info")
    assert named("Plain {x}.", x="flow") == "Plain {x}."
    assert named(OSError("Gone."), x="flow") == "Gone."


def test_an_error_knows_its_column():
    with pytest.raises(ts.InputError, match="column Y") as caught:
        ts.fit_isolines(SHORT, np.ones(400))
    note = named(pickle.loads(pickle.dumps(caught.value)), x="Delaware", y="Flat Brook")
    assert "Flat Brook" in note
    assert note.severity == "serious"


def test_every_note_has_a_kind_and_no_jargon():
    notes = []
    for values in (SHORT, UNIFORM, HEAVY, SHORT.round()):
        for fit in (ts.fit_gpd(values, per_year=10), ts.fit_gev(values[:20])):
            notes += [*fit.notes, *fit.cautions(10_000)]
        for fit in (ts.fit_return_curves(values, HEAVY), ts.fit_spectral_measure(values, UNIFORM).joint):
            notes += [*fit.notes, *fit.cautions(1e-5)]
        notes += ts.compare_tails(values, quantile=0.9).notes
    notes += ts.fit_log_histospline(UNIFORM).notes
    assert all(note.kind and not JARGON.search(note) for note in notes)
    assert {"extrapolation", "implausible", "light_tail", "shape_at_bound"} <= {note.kind for note in notes}
    assert {note.severity for note in notes if note.kind == "shape_at_bound"} == {"serious"}
