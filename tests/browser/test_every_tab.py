"""What must hold on every tab. Each is opened once for all its checks, on a record with awkward names."""

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from driver import TABS

import tailscope as ts
import tailscope_data

FILE = "<img src=x onerror=alert(2)>$$x$$.csv"
X, Y = "<img src=x onerror=alert(1)>", "$$x$$ @{a} {a} :material/home:"
# With this method no slider is hidden.
TOUR = "curves.method=composite"
SLIDERS = {
    "Thresholds": ["Threshold"],
    "Tail density": ["Threshold", "Bandwidth", "Origin u₀"],
    "Log-histospline": ["Smoothing λ", "Bins", "Range extension", "GPD threshold", "Return period"],
    "Spectral measure": ["Threshold", "Concentration ν", "Return period"],
    "Isolines": ["Return period", "Axis smoothing β", "Bandwidth", "Base probability", "Threshold"],
    "Return curves": ["Return period", "Threshold", "Polynomial degree", "Ray of the QQ plot w"],
    "Events": ["Joint return period"],
}
FINDINGS = """async ([part, rules]) => {
  const {violations, passes, incomplete} = await axe.run(part ?? document, {
    preload: false, resultTypes: ["violations"], ...(rules && {runOnly: rules})
  })
  const grave = violations.filter(each => ["serious", "critical"].includes(each.impact))
  const found = grave.flatMap(each => each.nodes.map(node => `${each.id}: ${node.html}`))
  return [found, [...passes, ...incomplete].map(each => each.id)]
}"""


@pytest.fixture(scope="module")
def record():
    """The link between these rivers fades, or the isolines' smoothing would have nothing to act on."""
    example = tailscope_data.EXAMPLES["delaware"]
    return tailscope_data.load("delaware")[[example.x, example.y]].set_axis([X, Y], axis=1)


@pytest.fixture(scope="module", params=TABS)
def tab(request):
    return request.param


@pytest.fixture
def window(shared_window, show, record, tab):
    if TOUR not in shared_window.page.url:
        show(TOUR, {FILE: record})
    return shared_window.opens(tab)


def findings(window, part=None, rules=None):
    """What axe-core holds to be serious, once colours have ended fading into each other."""
    if not window.page.evaluate("'axe' in window"):
        window.page.evaluate(AXE_SCRIPT)
    for _ in range(3):
        found, tried = window.settled().page.evaluate(FINDINGS, [part and part.element_handle(), rules])
        assert "color-contrast" in tried
        if not found:
            break
    return found


def findings_in_both_themes(window, part=None):
    """In the second theme only the colours differ."""
    window.page.mouse.move(0, 0)
    found, theme = (
        findings(window, part),
        "light" if window.page.locator(".page.mui-dark").count() else "dark",
    )
    window.press("Toggle theme").page.locator(f".page.mui-{theme}").wait_for()
    window.page.mouse.move(0, 0)
    return found + [f"{theme}: {each}" for each in findings(window, part, ["color-contrast"])]


def has_markup(window):
    return window.page.locator("img[src=x], mjx-container").count() > 0


def test_users_names_show_literally(window, tab):
    if tab in ("Spectral measure", "Isolines", "Return curves", "Events"):
        window.says(X).says(Y)
    assert not has_markup(window)


def test_nothing_is_seriously_inaccessible_in_either_theme(window):
    assert findings_in_both_themes(window, window.page.get_by_role("tabpanel")) == []


def test_every_slider_is_in_view_and_changes_what_is_plotted(window, tab):
    sliders = window.page.get_by_role("slider")
    for slider in sliders.all():
        box = slider.bounding_box()
        assert box["y"] + box["height"] < 768
    if tab not in SLIDERS:
        return
    has_more = tab != "Tail density"
    if has_more:
        window.press("More settings").sees("Block length").settled()
    shown = sliders.evaluate_all("sliders => sliders.map(each => each.ariaLabel)")
    assert [name for name in shown if name != "Block length"] == SLIDERS[tab]
    for name in SLIDERS[tab]:
        with window.plots_change():
            window.slider(name).press("ArrowLeft")
        window.settled()
    if has_more:
        window.press("More settings").lacks("Block length")


def test_users_names_show_literally_in_messages_axes_tooltips_and_code(show, flood_record):
    window = show("page.tab=record")
    assert window.page.get_by_role("tab").all_inner_texts() == TABS
    window.upload(FILE, flood_record.set_axis([X, Y], axis=1).to_csv()).says(FILE).says(X)
    assert not has_markup(window)
    window.tab("Events").type("Name of the event", X).says(f"{X} (4 Jul 2019)").opens("Return curves")
    labels = window.page.evaluate(
        "['below', 'left'].map(side => plots()[0].model[side][0].axis_label).map(each => [each.type, "
        "each.text])"
    )
    assert labels == [["PlainText", X], ["PlainText", Y]]
    window.page.mouse.move(*window.pixel(1500, 250))
    window.sees(f"{Y}: 250")
    window.press("Show the code").sees(f"x={X!r}")
    assert not has_markup(window)


def test_the_header_the_sidebar_a_batch_and_a_dialog_are_accessible(show, flood_record, tmp_path):
    flood_record.to_csv(tmp_path / "river.csv")
    ts.run_batch([tmp_path / "river.csv"], tmp_path / "levels.csv", workers=1)
    window = show("page.tab=record&data.start=1985")
    window.upload("levels.csv", (tmp_path / "levels.csv").read_bytes()).sees("Page 1 of 1")
    assert findings_in_both_themes(window) == []
    window.opens("Data").press("Show the code").sees("Download the script")
    assert findings(window, window.page.get_by_role("dialog")) == []
