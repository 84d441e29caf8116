"""What follows the brief: every note, method and cross-check, the settings, and how the data was read."""

from collections.abc import Mapping, Sequence

import pandas as pd

from tailscope import wording
from tailscope_dashboard.plots import markup
from tailscope_dashboard.plots.chart import Chart, Exhibit, Grid
from tailscope_dashboard.report import paper
from tailscope_dashboard.report.brief import Brief
from tailscope_dashboard.report.figures import Figures
from tailscope_dashboard.state.cover import Cover
from tailscope_dashboard.state.data_settings import FAMILY_SETTINGS, SIMULATION, Data, Resampling, Simulation
from tailscope_dashboard.state.datasets import Dataset
from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.state.settings import Settings, in_words
from tailscope_dashboard.tabs import TABS
from tailscope_dashboard.tabs.data import DataTab
from tailscope_dashboard.tabs.drawing import Drawing
from tailscope_dashboard.tabs.groups import Showing
from tailscope_dashboard.tabs.levels.design import TITLE
from tailscope_dashboard.tabs.risk import RiskTab
from tailscope_dashboard.tabs.risk.telling import OPTIONS
from tailscope_dashboard.tabs.summary import Summary
from tailscope_dashboard.tabs.summary.rarity import JOINT_TABS
from tailscope_dashboard.tabs.tab import Tab
from tailscope_dashboard.tabs.thresholds import Thresholds
from tailscope_dashboard.tabs.trend import Trend

# A report turns every band on, and the design life serves several tabs.
_NO_CHOICE_OF_METHOD = (".band", ".lifetime")


def appendix_tabs(brief: Brief) -> list[type[Tab]]:
    """Those that the brief rests on, and those that the user has worked with."""
    analysis, data = brief.scene.analysis, brief.scene.data
    if (extent := analysis.get(Cover).appendix) != "used":
        unfit = JOINT_TABS if data.record.y is None else ()
        return [kind for kind in TABS if kind not in unfit] if extent == "all" else []
    trends = (data.record.trend(column) for column in data.columns)
    changing = data.record.climate is not None or any(each and each.warning for each in trends)
    used: list[type[Tab]] = [*brief.rests_on(), *([Trend] if changing else []), DataTab]
    worked = [
        kind
        for kind in TABS
        if analysis.values.get("page.tab") == kind.key != Showing.param["tab"].default
        or any(
            analysis.values.get(name, usual) != usual and not name.endswith(_NO_CHOICE_OF_METHOD)
            for name, usual in kind.defaults().items()
        )
    ]
    return list(dict.fromkeys([*used, *worked]))


def appendix(brief: Brief, drawings: Mapping[type[Tab], Drawing], figures: Figures) -> str:
    scene, shown = brief.scene, appendix_tabs(brief)
    if not shown:
        return ""
    if scene.analysis.get(Cover).appendix == "used":
        shown = [kind for kind in shown if drawings[kind].view]
    doubts = reading_doubts(scene.dataset)
    notes = paper.texts(
        [*doubts, *(note for note in brief.caveats() if not any(note in each for each in doubts))]
    )
    said = set(notes)

    def section(title: str, drawing: Drawing, exhibits: Sequence[Exhibit]) -> str:
        """A note is made only where it first comes up."""
        if (view := drawing.view) is None:
            problem = markup.element("p", f"Not available. {paper.text(drawing.problem)}", "caption")
            return f'<section class="finding">{markup.element("h2", title)}{problem}</section>'
        new = [note for note in paper.texts(view.notes) if note not in said]
        said.update(new)
        finding = markup.finding(paper.text(view.sentence), paper.text(view.pinned)) + markup.bullets(
            new, "notes"
        )
        first = "".join(figures.place(each, main=True) for each in exhibits[:1])
        head = f'<div class="finding">{markup.element("h2", title)}{finding}{first}</div>'
        return f"<section>{head}{figures.abreast(exhibits[1:])}</section>"

    exhibits = {kind: drawings[kind].exhibits() for kind in shown}
    if Summary in exhibits:
        exhibits[Summary] = [each for each in exhibits[Summary] if each.title != TITLE]
    if RiskTab in brief.rests_on():
        # Page one has its pictures and its first table.
        exhibits[RiskTab] = [
            each for each in exhibits[RiskTab] if not isinstance(each, Chart) and each.title != OPTIONS
        ]
    settings = _settings(scene.analysis, {kind: drawings[kind] for kind in shown})
    titles = {kind: kind.title for kind in shown} | {Summary: "How rare was the event?"}
    parts = [
        '<h1 class="appendix">Appendix: how the figures were found and checked</h1>',
        markup.element("p", brief.context, "caption context"),
        f"<h2>Notes on the answer</h2>{markup.bullets(notes, 'notes')}",
        *(section(titles[kind], drawings[kind], exhibits[kind]) for kind in shown if kind is not DataTab),
        f"<h2>Settings</h2>{figures.place(settings)}",
        section(DataTab.title, drawings[DataTab], exhibits[DataTab]),
        "<h2>Methods and citations</h2>",
        markup.bullets(_citations(brief, exhibits)),
    ]
    return f"<article>{''.join(parts)}</article>"


def _citations(brief: Brief, exhibits: Mapping[type[Tab], Sequence[Exhibit]]) -> list[str]:
    """Of each method that has a section or a curve. Every estimate rests on the textbook of Thresholds."""
    charts = [each for shown in exhibits.values() for each in shown if isinstance(each, Chart)]
    drawn = {name for chart in charts for name in (*chart.y.ticks, *(layer.name for layer in chart.layers))}
    cited = [
        kind
        for kind in TABS
        if exhibits.get(kind)
        or kind is Thresholds
        or drawn & {kind.title, wording.set_aside(kind.title)}
        or (kind in JOINT_TABS and brief.has_joint_curve())
    ]
    return list(dict.fromkeys(line for kind in cited for line in kind.citations))


def reading_doubts(dataset: Dataset) -> list[str]:
    """The reader's uncertain guesses, such as which of several stations was taken."""
    return [
        f"{choice.reason} {choice.label}: {choice.alternatives.get(choice.value, choice.value)}."
        for table in dataset.source.parts
        for choice in table.choices
        if choice.uncertain
    ]


def _settings(analysis: Analysis, drawings: Mapping[type[Tab], Drawing]) -> Grid:
    groups: dict[str, type[Settings]] = {"Selection": Data}
    if analysis.get(Data).source == SIMULATION:
        groups |= {"Simulation": Simulation, "Family": FAMILY_SETTINGS[analysis.get(Simulation).family]}
    groups |= {
        "Resampling": Resampling,
        **{kind.title: kind for kind, drawing in drawings.items() if kind is not DataTab and drawing.view},
    }
    automatic = {kind.key: drawing.view.automatic for kind, drawing in drawings.items() if drawing.view}
    automatic[Resampling.key] = {"block": drawings[DataTab].scene.suggested_block}
    hidden = {kind.key: drawing.hidden for kind, drawing in drawings.items()}
    rows = []
    for title, group in groups.items():
        told = [
            f"{group.param[name].label}: {words}"
            for name, value in group.among(analysis.values).items()
            if name not in ("marks", "band", "by_position", *hidden.get(group.key, ()))
            and (words := in_words(group.param[name], value, automatic.get(group.key, {}).get(name)))
        ]
        rows.append((title, "; ".join(told)))
    return Grid("", pd.DataFrame(rows, columns=["", " "]))
