"""What follows the brief: every note, method and cross-check, the settings, and how the data was read."""

from collections.abc import Mapping, Sequence

import pandas as pd

from tailscope_dashboard.plots import markup
from tailscope_dashboard.plots.chart import Exhibit, Grid
from tailscope_dashboard.report import outlook, paper
from tailscope_dashboard.report.brief import Brief
from tailscope_dashboard.report.figures import Figures
from tailscope_dashboard.state.data_settings import FAMILY_SETTINGS, SIMULATION, Data, Resampling, Simulation
from tailscope_dashboard.state.datasets import Dataset
from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.state.settings import Settings, in_words
from tailscope_dashboard.tabs import TABS
from tailscope_dashboard.tabs.data import DataTab
from tailscope_dashboard.tabs.drawing import Drawing
from tailscope_dashboard.tabs.levels.design import TITLE
from tailscope_dashboard.tabs.summary import Summary
from tailscope_dashboard.tabs.summary.rarity import JOINT_TABS
from tailscope_dashboard.tabs.tab import Tab


def appendix(brief: Brief, drawings: Mapping[type[Tab], Drawing], figures: Figures) -> str:
    scene, answers = brief.scene, brief.answers
    doubts = reading_doubts(scene.dataset)
    caveats = outlook.caveats(answers, answers.periods[answers.opening])
    notes = paper.texts([*doubts, *(note for note in caveats if not any(note in each for each in doubts))])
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

    left_out = (DataTab, Summary, *(JOINT_TABS if scene.data.record.y is None else ()))
    summary = drawings[Summary]
    parts = [
        ""
        if brief.remarks_fit
        else f'<div class="remarks overleaf"><h2>Remarks</h2>{markup.paragraphs(brief.remarks)}</div>',
        '<h1 class="appendix">Appendix: how the figures were found and checked</h1>',
        markup.element("p", brief.context, "caption context"),
        f"<h2>Notes on the answer</h2>{markup.bullets(notes, 'notes')}",
        section(
            "How rare was the event?", summary, [each for each in summary.exhibits() if each.title != TITLE]
        ),
        *(
            section(kind.title, drawings[kind], drawings[kind].exhibits())
            for kind in TABS
            if kind not in left_out
        ),
        f"<h2>Settings</h2>{figures.place(_settings(scene.analysis, drawings))}",
        section("Data", drawings[DataTab], drawings[DataTab].exhibits()),
        "<h2>Methods and citations</h2>",
        markup.bullets(dict.fromkeys(line for kind in TABS for line in kind.citations)),
    ]
    return f"<article>{''.join(parts)}</article>"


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
        **{kind.title: kind for kind in TABS if kind is not DataTab and drawings[kind].view},
    }
    automatic = {kind.key: drawing.view.automatic for kind, drawing in drawings.items() if drawing.view}
    automatic[Resampling.key] = {"block": drawings[DataTab].scene.suggested_block}
    rows = []
    for title, group in groups.items():
        told = [
            f"{group.param[name].label}: {words}"
            for name, value in group.among(analysis.values).items()
            if name not in ("marks", "band", "by_position")
            and (words := in_words(group.param[name], value, automatic.get(group.key, {}).get(name)))
        ]
        rows.append((title, "; ".join(told)))
    return Grid("", pd.DataFrame(rows, columns=["", " "]))
