"""What each lesson tells the learner to notice is true of its own settings and seed."""

import numpy as np
import pytest

from tailscope_dashboard.lessons import LESSONS
from tailscope_dashboard.page.frames import Frame, Look
from tailscope_dashboard.page.sidebar import draw_again
from tailscope_dashboard.state.data_settings import Simulation
from tailscope_dashboard.state.datasets import Library
from tailscope_dashboard.state.progress import Jobs
from tailscope_dashboard.state.scene import Analysis, Scene
from tailscope_dashboard.state.settings import Slider
from tailscope_dashboard.tabs.drawing import draw
from tailscope_dashboard.tabs.groups import GROUPS, checked
from tailscope_dashboard.tabs.trend import climates_of
from tailscope_dashboard.workspace import Workspace

DENSITY, HISTOSPLINE, SPECTRAL, ISOLINES, CURVES, CLIMATE = LESSONS
SPLINE = "Log-histospline"
STEPS = [
    pytest.param(lesson, number, id=f"{lesson.start['page.tab']}-{number}")
    for lesson in LESSONS
    for number in range(1, len(lesson.steps) + 1)
]


class Learner:
    """At a step, counted from 1, after moving some controls of the tab or the sidebar."""

    def __init__(self, lesson, number, sidebar=None, **controls):
        self.key = lesson.values(number - 1)["page.tab"]
        moved = {f"{self.key}.{name}": value for name, value in controls.items()}
        self.scene = Scene(Analysis(lesson.values(number - 1) | moved | (sidebar or {})), Library())
        self.tab = self.scene.analysis.get(GROUPS[self.key])

    def lines(self, scene=None):
        layers = self.tab.view(scene or self.scene).main.layers
        return {layer.name.removesuffix(" (set aside)"): layer for layer in layers}

    def samples(self):
        return [self.scene, *self.scene.other_samples]

    def levels(self, method):
        """Each sample's return level, as a multiple of the true one."""
        period = self.tab.period
        truth = self.scene.truth.margins[0].isf(1 / (period * self.scene.data.per_year))
        fits = [self.tab.assess(scene.data)[method.lower().replace("-", "_")] for scene in self.samples()]
        return np.array([fit.return_level(period) for fit in fits]) / truth

    def reaches(self):
        """The corner and both ends of each sample's curve, as multiples of the true ones."""
        drawn = [self.lines(scene) for scene in self.samples()]
        return np.array([reach(lines[self.tab.title]) / reach(lines["Truth"]) for lines in drawn])


def reach(line):
    return np.nanmax([np.minimum(line.x, line.y), line.x, line.y], axis=1)


def peaks(line):
    slope = np.diff(line.y)
    return line.x[1:-1][(slope[:-1] > 0) & (slope[1:] < 0)]


def gap(lines, name):
    line, truth = lines[name], lines["Truth"]
    return np.mean(np.abs(np.interp(truth.x, line.x, line.y) - truth.y))


@pytest.mark.parametrize(("lesson", "number"), STEPS)
def test_a_step_is_valid_and_draws_the_truth(lesson, number):
    values, problems = lesson.values(number - 1), []
    checked(values, problems)
    assert problems == []
    for name, value in values.items():
        key, _, short = name.partition(".")
        if isinstance(control := GROUPS[key].param[short], Slider):
            assert value in control.steps, name
    learner = Learner(lesson, number)
    drawing = draw(GROUPS[learner.key], learner.scene)
    assert drawing.problem == ""
    assert "Truth" in [layer.name for layer in drawing.view.main.layers]
    assert lesson is CLIMATE or not any("trend" in note for note in drawing.view.notes)


@pytest.mark.parametrize(("lesson", "number"), STEPS)
def test_a_step_is_short_and_names_a_control_as_the_page_does(lesson, number):
    step, values = lesson.steps[number - 1], lesson.values(number - 1)
    groups = [
        GROUPS[key]
        for key in (values["page.tab"], "data", "simulation", f"sim_{values['simulation.family']}")
    ]
    assert any(group.param[name].label in step.task for group in groups for name in group.names())
    assert len(step.task + step.notice) <= 210


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.start["page.tab"])
def test_a_lesson_runs_to_its_end_and_gives_the_analysis_back(lesson, caplog):
    workspace = Workspace(Analysis({"page.tab": "curves", "curves.quantile": 0.9}))
    own, frame = dict(workspace.analysis.values), Frame(Look(), {})

    def shown():
        drawing = draw(GROUPS[workspace.analysis.values["page.tab"]], workspace.scene(Jobs()))
        for exhibit in reversed(drawing.exhibits()):
            frame.show(exhibit)
        return drawing.view.main.legend()

    for number in range(len(lesson.steps)):
        workspace.show_lesson((LESSONS.index(lesson), number), lesson.values(number))
        assert "Truth" in shown()
        if number == 1:
            draw_again(workspace.live(Simulation))
            assert "Other samples" in shown()
    workspace.show_own()
    assert workspace.analysis.values == own
    assert "Traceback" not in caplog.text


def test_the_plain_kernel_keeps_bumps_that_the_log_kernel_and_the_truth_lack():
    lines = Learner(DENSITY, 1, bandwidth=2).lines()
    assert len(peaks(lines["Plain kernel"])) >= 5
    assert len(peaks(lines["Log-kernel"])) == len(peaks(lines["Truth"])) == 0
    assert gap(lines, "Log-kernel") < gap(lines, "Plain kernel")


def test_bumps_move_with_the_sample_and_go_with_a_wider_kernel():
    def bumps(seed, **moved):
        return peaks(Learner(DENSITY, 2, {"simulation.seed": seed}, **moved).lines()["Log-kernel"])

    narrow = [bumps(seed) for seed in range(5)]
    assert min(map(len, narrow)) >= 4
    assert np.ptp([each[-1] for each in narrow]) > 1
    assert all(len(bumps(seed, bandwidth=2)) <= 1 for seed in range(5))


def test_a_far_origin_makes_the_log_kernel_bumpy():
    assert len(peaks(Learner(DENSITY, 3).lines()["Log-kernel"])) >= 8
    assert len(peaks(Learner(DENSITY, 3, origin=0.01).lines()["Log-kernel"])) <= 1


def test_a_low_threshold_doubles_the_level():
    assert Learner(HISTOSPLINE, 1).levels("GPD") == pytest.approx(2, abs=0.1)
    assert Learner(HISTOSPLINE, 1, quantile=0.95).levels("GPD") == pytest.approx(1, abs=0.1)


def test_a_high_threshold_makes_the_gpd_swing_more_than_the_log_histospline():
    learners = [Learner(HISTOSPLINE, 2, {"simulation.seed": seed}) for seed in range(20)]
    gpd, spline = (np.log([each.levels(method) for each in learners]) for method in ("GPD", SPLINE))
    assert np.ptp(gpd) > np.log(2.5)
    assert gpd.std() > 1.5 * spline.std()
    data = learners[0].scene.data
    assert np.sum(data.ordered() > data.quantile(learners[0].tab.quantile)) == 20


def test_smoothing_trades_variance_for_bias():
    again = {"simulation.draws": 4}
    rough = Learner(HISTOSPLINE, 3, again).levels(SPLINE)
    smooth = Learner(HISTOSPLINE, 3, again, smoothing=1).levels(SPLINE)
    assert np.log(rough).std() > 3 * np.log(smooth).std()
    assert smooth.min() > 1.5


def test_empty_bins_cure_the_boundary_effect():
    assert Learner(HISTOSPLINE, 4).levels(SPLINE) > 1.5
    assert Learner(HISTOSPLINE, 4, extension=0.05).levels(SPLINE) == pytest.approx(1, abs=0.12)


def test_angles_leave_the_middle_as_the_link_weakens():
    learners = Learner(SPECTRAL, 1), Learner(SPECTRAL, 1, {"sim_logistic.alpha": 0.8})
    strong, weak = (np.abs(each.tab.fit(each.scene.data).angles - 0.5) for each in learners)
    assert np.mean(strong < 0.25) > 0.95
    assert np.mean(weak > 0.25) > 0.6


def test_cross_validation_beats_both_ends():
    name = "Beta-kernel estimate"
    large, small, auto = (Learner(SPECTRAL, 2, concentration=each).lines() for each in (2000, 2, None))
    assert len(peaks(large[name])) > 10
    assert np.interp(0.5, small[name].x, small[name].y) < 0.6 * small["Truth"].y.max()
    assert gap(auto, name) < 0.5 * min(gap(large, name), gap(small, name))


def test_euclidean_weights_restore_the_mean():
    learners = Learner(SPECTRAL, 3), Learner(SPECTRAL, 3, estimator="euclidean")
    equal, euclidean = (each.tab.fit(each.scene.data) for each in learners)
    assert equal.angles @ equal.weights > 0.54
    assert euclidean.angles @ euclidean.weights == pytest.approx(0.5, abs=1e-12)


@pytest.mark.parametrize("period", [3, 30, 300, 2000])
def test_the_right_class_stays_near_the_truth(period):
    assert Learner(ISOLINES, 1, period=period).reaches() == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(("number", "corner", "right"), [(2, 2, "independent"), (3, 0.7, "dependent")])
def test_the_wrong_class_misplaces_the_corner(number, corner, right):
    assert Learner(ISOLINES, number).reaches()[0, 0] == pytest.approx(corner, rel=0.05)
    assert Learner(ISOLINES, number, dependence=right).reaches()[0, 0] == pytest.approx(1, abs=0.1)


def test_the_threshold_of_a_curve_trades_bias_for_variance():
    low, high = Learner(CURVES, 1).reaches(), Learner(CURVES, 1, quantile=0.995).reaches()
    assert low.max() < 0.95
    assert (high.min(axis=0) < 0.9).all()
    assert (high.max(axis=0) > 1.1).all()
    assert (high.std(axis=0) > 3 * low.std(axis=0)).all()


def test_the_composite_likelihood_irons_out_the_kinks():
    def turning(learner):
        line = learner.lines()["Return curves"]
        across, down = np.diff(np.log([line.x, line.y]))
        moved = np.hypot(across, down) > 1e-9
        return np.abs(np.diff(np.arctan2(np.abs(down), np.abs(across))[moved])).sum()

    assert turning(Learner(CURVES, 2)) > 3 * turning(Learner(CURVES, 2, method="composite"))


def test_more_data_closes_in_on_the_truth():
    assert np.ptp(Learner(CURVES, 3).reaches()) > 0.5
    assert Learner(CURVES, 3, {"simulation.size": 100_000}).reaches() == pytest.approx(1, abs=0.12)


def test_the_moving_level_keeps_near_the_truth_and_its_band_widens():
    lines = Learner(CLIMATE, 1).lines()
    assert gap(lines, "100-year, carried on") < 0.5 < np.ptp(lines["Truth"].y) / 10
    widths = []
    for year in (2000, 2050, 2080):
        learner = Learner(CLIMATE, 1, year=year)
        band = [layer for layer in learner.tab.view(learner.scene).beside.layers if layer.kind == "band"][1]
        widths.append(np.mean(band.upper[1] - band.y))
    assert widths == sorted(widths)


@pytest.mark.parametrize("seed", range(10))
def test_levels_up_to_100_years_lie_below_todays_truth_until_they_are_moved(seed):
    def levels(line, heights=None):
        return np.interp(np.geomspace(2, 100, 20), line.x, line.y if heights is None else heights)

    climates = ({}, {"data.climate": 2025})
    recorded, moved = (Learner(CLIMATE, 2, {"simulation.seed": seed} | each).lines() for each in climates)
    true, band = levels(moved["Truth"]), next(each for each in moved.values() if each.kind == "band")
    assert (levels(recorded["Best estimate"]) < true).all()
    assert ((levels(band) < true) & (true < levels(band, band.upper[1]))).all()


def test_the_prior_halves_the_swings_of_a_short_records_slope():
    def slopes(prior):
        moved = [{"simulation.seed": seed, "data.trend_prior": prior} for seed in range(20)]
        return [climates_of(Learner(CLIMATE, 3, each).scene).slope.value for each in moved]

    assert min(free := slopes(False)) < 0
    assert np.std(slopes(True)) / np.std(free) == pytest.approx(0.5, abs=0.1)


def test_without_a_slope_no_trend_can_be_told():
    before, after = (Learner(CLIMATE, 4, {"sim_warming.slope": slope}) for slope in (2, 0))
    assert "No trend" not in before.tab.view(before.scene).sentence
    assert "they allow anything from" in after.tab.view(after.scene).sentence
