"""The brief's one picture: the joint curve of a pair, or else the levels of one column."""

from dataclasses import replace

from tailscope import wording
from tailscope.assessment.best import BestJointEstimate
from tailscope.curves import thin
from tailscope_dashboard.plots import colours, joint
from tailscope_dashboard.plots.chart import Chart, Scale, estimate, guide, points
from tailscope_dashboard.plots.marks import with_events, with_pinned
from tailscope_dashboard.plots.pairs import pair_chart
from tailscope_dashboard.plots.record import series_chart
from tailscope_dashboard.plots.return_levels import periods_drawn, return_level_chart
from tailscope_dashboard.report.answers import Answers
from tailscope_dashboard.state.events import marked_events
from tailscope_dashboard.state.record_view import Column, RecordView


def picture(answers: Answers, period: float) -> Chart:
    data, chart = answers.data, _chart(answers, period, ranges=True)
    if answers.pinned is not None and answers.comparison(period):
        chart = with_pinned(chart, _chart(answers.pinned, period, ranges=False), "For comparison")
    marks = answers.scene.analysis.values.get("summary.marks")
    return with_events(chart, marked_events(data, marks), data) if marks else chart


def _chart(answers: Answers, period: float, ranges: bool) -> Chart:
    data, scene = answers.data, answers.scene
    if answers.pair is not None:
        return _joint_chart(answers, answers.pair, period, ranges)
    if (lead := next(iter(answers.leads.values()), None)) is None:
        return series_chart(data, "x")
    band = lead.interval(periods_drawn(data, lead, period), **scene.runner(ranges))
    known = scene.truth and scene.truth.margins[lead.column == "y"]
    chart = return_level_chart(data, [lead], period, band, known)
    caption = "Small dots are the record, and the large one is the answer above. Further right is rarer."
    return replace(chart, title="How the level changes with rarity", caption=caption)


def _joint_chart(answers: Answers, pair: BestJointEstimate, period: float, ranges: bool) -> Chart:
    data, curve = answers.data, thin(pair.curve(period))
    x, y = (float(lead.return_level(period)) for lead in answers.leads.values())
    band = joint.band_layers(data, answers.band(period) if ranges else None, colours.BEST, real=True)
    across, up = answers.middles[answers.periods.index(period)]
    layers = [
        estimate("Both at once", curve[:, 0], curve[:, 1], colours.BEST),
        *(replace(each, name=f"{answers.scene.level:.0%} range", alpha=0.1) for each in band),
        guide("Each on its own", [curve[0, 0], x, x], [y, y, curve[-1, 1]], framed=False),
        points("Answer", across, up, colours.BEST, size=12, alpha=1, in_legend=False),
    ]
    chart = pair_chart(data, f"What comes together {wording.once_in(period)}", layers, fit=pair)
    if chart.convert is None:
        chart = replace(chart, x=_on_the_extremes(data, chart, "x"), y=_on_the_extremes(data, chart, "y"))
    else:
        # The caption says how these axes are spaced, and the picture is too low for their full names.
        chart = replace(
            chart, x=replace(chart.x, label=data.label("x")), y=replace(chart.y, label=data.label("y"))
        )
    caption = "Small dots are the record. Every point of the curve is as rare as the large dot."
    return replace(chart, caption=f"{caption} {chart.caption}".strip())


def _on_the_extremes(data: RecordView, chart: Chart, column: Column) -> Scale:
    """A linear axis drops a long mild half, as temperatures have."""
    scale, way = chart.y if column == "y" else chart.x, data.axis(column).sign
    if scale.log:
        return scale
    mild, far = sorted(way * end for end in chart.limits()[column == "y"])
    usual = data.quantile(0.5, column)
    mild = usual if 0.25 < (usual - mild) / (far - mild) < 0.9 else mild
    low, high = sorted((way * mild, way * far))
    return replace(scale, limits=(low, high))
