"""The report's brief, its appendix, and what it leaves out on paper."""

import errno
import html
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
from tailscope.notes import joined, named
from tailscope_dashboard.cli import main
from tailscope_dashboard.plots.chart import Chart, Remark
from tailscope_dashboard.report import paper, write_report
from tailscope_dashboard.report.answers import Answers
from tailscope_dashboard.report.figures import Figures
from tailscope_dashboard.report.outlook import caveats, trend
from tailscope_dashboard.storage.links import read_link, write_link
from tailscope_dashboard.storage.saved import read_analysis, write_analysis
from tailscope_dashboard.tabs.groups import GROUPS

DAYS = pd.date_range("2001", "2012-12-31", name="date")
PAIR = ts.simulate("logistic", size=len(DAYS)).frame.set_axis(DAYS).set_axis(["flow", "rain"], axis=1)
QUICK = "resampling.resamples=100"
HOSTILE = "</script></title><img src=x onerror=alert(1)><plot>"
LIVE = r"(?i)click|sidebar|more settings|turn on|\btabs?\b|slider|(?-i:Choose)|switch"


def without_scripts(report):
    return re.sub(r"<(script|style)[^>]*>.*?</\1>", "", report, flags=re.DOTALL)


def words(markup):
    return html.unescape(re.sub(r"<[^>]+>", " ", without_scripts(markup)))


def page_one(report):
    """The brief as it opens."""
    brief = re.search("<main.*</main>", report, flags=re.DOTALL)[0]
    return words(
        re.sub(r'<div hidden>(<div class="heading">.*?</div>)?.*?</div>', "", brief, flags=re.DOTALL)
    )


def figures(text):
    return [float(each.replace(",", "")) for each in re.findall(r"\d[\d,]*\.?\d*", text)]


@pytest.fixture
def words_only(monkeypatch):
    """The appendix's charts give their words alone, because Bokeh takes most of a report's time."""
    place = Figures.place

    def in_words(figures, each, main=False):
        chart = isinstance(each, Chart)
        return place(figures, Remark(each.title, [*each.legend(), each.caption]) if chart else each)

    monkeypatch.setattr(Figures, "place", in_words)


def test_the_command_writes_one_file_in_which_the_users_text_stays_text(tmp_path):
    PAIR.set_axis(["Click rate =1+1 $$x^{$$", HOSTILE], axis=1).to_csv(tmp_path / "record.csv")
    output = tmp_path / "report.html"
    flags = ["--title", f"Wall {HOSTILE}", "--remarks", f"Choose the higher wall.\n{HOSTILE}", "--set", QUICK]
    flags += ["--appendix", "all"]
    assert main(["report", str(tmp_path / "record.csv"), "-o", str(output), *flags]) == 0
    report = output.read_text(encoding="utf-8")
    assert output.stat().st_size < 5e6
    assert "<img src=x" not in report
    assert not re.search(r'(src|href)="(?!data:)', without_scripts(report))
    order = [
        f"Wall {HOSTILE}",
        "2001–2012",
        "Choose the higher wall.",
        "The 100-year level of Click rate",
        f"The 100-year level of {HOSTILE}",
        "Both at once",
        "39% within the design life of 50 years",
        "The curve is for both values at once",
        "Main caveat",
        "What should we design for?",
        "The most extreme on record",
        "Click rate =1+1 $$x^{$$ reaches",
        "Trend",
    ]
    assert re.search(".*".join(map(re.escape, order)), page_one(report), flags=re.DOTALL)
    headings = re.findall("<h2>(.*?)</h2>", report)
    assert {"Return levels", "Isolines", "Return curves"} < set(headings)
    assert headings[-3:] == ["Settings", "Data", "Methods and citations"]
    assert not re.findall(LIVE, words(report).replace("Click rate", "").replace("Choose the higher", ""))
    frames = json.loads(re.search('id="frames">(.*?)</script>', report)[1])
    assert len({str(each["layers"]) for each in frames}) == 9


@pytest.mark.parametrize("low", [False, True])
def test_every_stop_of_the_slider_says_what_the_library_says(scene_of, low):
    frame = -PAIR + 1e5 if low else PAIR
    query = f"levels.period=75&summary.lifetime=30&data.low_x={low}&data.low_y={low}".lower()
    answers = Answers(scene_of(query, frame))
    best = ts.best_joint_estimate(ts.select(frame, x="flow", y="rain", low_x=low, low_y=low))
    assert answers.periods[answers.opening] == 75
    for period, middle in zip(answers.periods, answers.middles, strict=True):
        *alone, both = answers.sentences(period)
        for sentence, column in zip(alone, (best.x, best.y), strict=True):
            limits = column.interval(period)
            expected = [period, column.return_level(period), 95, limits.lower, limits.upper]
            assert figures(sentence) == pytest.approx(expected, rel=0.006)
        assert figures(both) == pytest.approx([*middle, period], rel=0.006)
        assert best.return_period(*middle) == pytest.approx(period, rel=0.03)
        assert best.x.return_period(middle[0]) == pytest.approx(best.y.return_period(middle[1]), rel=0.05)
    assert figures(answers.chances(75)) == pytest.approx(
        [100 / 75, 100 * (1 - (74 / 75) ** 30), 30], rel=0.03
    )


def test_a_failed_write_leaves_the_earlier_report_whole(tmp_path, monkeypatch, capsys):
    def fill_the_disk(path, content):
        with path.open("wb") as file:
            file.write(content[:10])
        raise OSError(errno.ENOSPC, "No space left on device")

    FLOW.to_csv(record := tmp_path / "record.csv")
    (output := tmp_path / "report.html").write_text("earlier")
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    assert main(["report", str(record), "-o", str(output), "--appendix", "none"]) != 0
    assert "No space left" in capsys.readouterr().err
    assert output.read_text() == "earlier"
    assert set(tmp_path.iterdir()) == {record, output}


MAXIMA = pd.DataFrame({"year": range(1951, 2011), "peak": np.random.default_rng(0).gumbel(500, 100, 60)})
FLOW = PAIR[["flow"]]


@pytest.mark.parametrize(
    ("frame", "query", "said"),
    [
        (MAXIMA, "", ["The 100-year level of peak", "What should we design for?", "No trend can be told"]),
        (FLOW.reset_index(drop=True), "", ["once in 10,000 observations", "say nothing of years"]),
        (FLOW[:500], "", ["only a rough guide", "too short to show a trend"]),
        (FLOW[:8], "", ["cannot say how rare"]),
        (FLOW, "data.low_x=true&data.months=[12,1,2]", ["100-year low of flow", "December to February only"]),
        (FLOW, "pin.data.source=file&pin.data.end=2006", ["For comparison (record.csv · 2001–2006)"]),
        (FLOW[:8], f"report.remarks={'Long words. ' * 200}", ["remarks are on the next page"]),
    ],
    ids=["annual", "undated", "short", "tiny", "low", "pinned", "long remarks"],
)
def test_the_brief_suits_its_record_and_gives_no_orders(scene_of, request, frame, query, said):
    if "date" in frame.index.names and len(frame) > 8:
        # The command's test draws the plots of such a record.
        request.getfixturevalue("words_only")
    scene = scene_of(f"{QUICK}&{query}", frame)
    report = write_report(scene.analysis, scene.library)
    assert [each for each in said if each not in page_one(report)] == []
    assert not re.findall(LIVE, words(report))
    assert "fault of its own" not in report
    assert scene.analysis.values.get("report.remarks", "").strip() in report


@pytest.mark.parametrize(
    ("frame", "query", "sections", "authors"),
    [
        (MAXIMA, "page.tab=isolines", ["Return levels"], {"Coles"}),
        (FLOW, "density.quantile=0.9", ["Return levels", "Tail density"], {"Coles", "Huang", "Béranger"}),
        (PAIR, "risk.height_1=9", ["Risk", "Return levels"], {"Coles", "Huang"}),
        (PAIR, "risk.height_1=9&risk.load=sum", ["Risk"], {"Coles", "Cooley", "André", "de"}),
    ],
)
def test_the_appendix_holds_and_cites_what_was_used(scene_of, words_only, frame, query, sections, authors):
    report = write_report(scene_of(f"{QUICK}&{query}", frame).analysis)
    assert re.findall("<h2>(.*?)</h2>", report)[1:-3] == sections
    assert (
        set(re.findall(r"<li>(\w+)", without_scripts(report).partition("Methods and citations")[2]))
        == authors
    )
    assert not re.findall(LIVE, words(report))


def test_a_trend_is_told_and_is_the_main_caveat_until_the_record_is_moved(scene_of):
    rising = MAXIMA.assign(peak=MAXIMA["peak"] * np.linspace(1, 2, 60))
    plain, moved = (Answers(scene_of(query, rising)) for query in ("", "data.climate=2010"))
    today = ts.best_estimate(ts.select(plain.scene.dataset.source.table, climate="today")).return_level(100)
    assert figures(trend(plain, 100))[-1] == pytest.approx(today, rel=0.006)
    assert caveats(plain, 100)[0].kind == "trend"
    assert "The figures are for the climate of 2010" in trend(moved, 100)
    assert "trend" not in [each.kind for each in caveats(moved, 100)]


def test_the_brief_of_a_pair_tells_each_columns_trend_and_years(scene_of, words_only):
    days, random = pd.date_range("1981", "2020-12-31", name="date"), np.random.default_rng(0)
    sea = 0.01 * (days.year - 1981) + random.gumbel(1, 0.05, len(days))
    frame = pd.DataFrame({"rain (mm)": random.exponential(9, len(days)), "sea (m)": sea}, days).round(3)
    frame.loc["2011":, "rain (mm)"] = frame.loc[:"1990", "sea (m)"] = np.nan
    scene = scene_of(f"{QUICK}&data.months=[1]&data.name_x=Mill rain", frame)
    brief = page_one(write_report(scene.analysis, scene.library))
    assert re.search(
        r"(?s)Extremes of Mill rain and sea .* Mill rain 1981–2010, sea \(m\) 1991–2020 .* both 1991–2010",
        brief,
    )
    assert "No trend can be told in the highest values of Mill rain" in brief
    low, high = figures(re.search(r"values of sea \(m\) rise over the record, by (.*) m a decade", brief)[1])
    assert low < 0.1 < high
    assert "The extremes of sea (m) show a trend" in brief
    today = ts.best_estimate(ts.select(frame, x="sea (m)", months=[1], climate="today")).return_level(100)
    assert f"its 100-year level is {today:.2f} m" in brief


@pytest.mark.parametrize("tab", ["summary", "trend"])
@pytest.mark.parametrize("date", ["2005-13-45", "1850"])
def test_a_mistyped_date_stops_the_report_and_says_where_to_mend_it(scene_of, tab, date):
    scene = scene_of(f"{tab}.when={date}", FLOW)
    with pytest.raises(
        ts.InputError, match=rf"No report was written.*{date}.* on the {GROUPS[tab].title} tab"
    ):
        write_report(scene.analysis, scene.library)


def test_paper_leaves_out_advice_and_nothing_else():
    refusal = ts.InputError("Tab Creek is dry.", "Choose another column.")
    notes = [
        named(refusal).prefixed("GPD: "),
        "Click rate sets the record.",
        joined([refusal.note, "It is."]),
    ]
    assert paper.texts(notes) == ["GPD: Tab Creek is dry.", notes[1], "Tab Creek is dry. It is."]
    assert notes[2] == "Tab Creek is dry. It is. Choose another column."
    assert paper.exhibit(Remark("", notes)).paragraphs == paper.texts(notes)


def test_title_and_remarks_are_kept_in_links_and_saved_analyses(scene_of):
    typed = {"report.title": "Wall & weir #2 = 100%", "report.remarks": f"Één\n{HOSTILE}"}
    scene = scene_of(write_link(typed, None))
    assert read_link(write_link(scene.analysis.values, None))[0] == typed
    opened, problems = read_analysis("saved.tailscope", write_analysis(scene.analysis))
    assert (problems, {name: opened.values[name] for name in typed}) == ([], typed)
