"""axe-core finds nothing serious on any tab, light or dark."""

from axe_playwright_python.base import AXE_SCRIPT
from driver import TABS

import tailscope as ts

FINDINGS = """async ([part, rules]) => {
  const {violations, passes, incomplete} = await axe.run(part ?? document, {
    preload: false, resultTypes: ["violations"], ...(rules && {runOnly: rules})
  })
  const grave = violations.filter(each => ["serious", "critical"].includes(each.impact))
  const found = grave.flatMap(each => each.nodes.map(node => `${each.id}: ${node.html}`))
  return [found, [...passes, ...incomplete].map(each => each.id)]
}"""
QUICK = "data.start=1985" + "".join(
    f"&{tab}.band=false" for tab in ("summary", "thresholds", "histospline", "spectral", "isolines", "curves")
)


def findings(window, part=None, rules=None):
    found, tried = window.page.evaluate(FINDINGS, [part and part.element_handle(), rules])
    assert "color-contrast" in tried
    return found


def lasting_findings(window, part=None, rules=None):
    """Colours fade into each other, so a finding counts once it has outlasted that."""
    for pause in (300, 1000, 3000, 6000):
        window.page.wait_for_timeout(pause)
        if not (found := findings(window, part, rules)):
            break
    return found


def test_no_tab_has_a_serious_finding_in_either_theme(visit, flood_record, tmp_path):
    flood_record.to_csv(tmp_path / "river.csv")
    ts.run_batch([tmp_path / "river.csv"], tmp_path / "levels.csv", workers=1)
    window = visit(QUICK).ready()
    window.upload("levels.csv", (tmp_path / "levels.csv").read_bytes()).sees("Page 1 of 1")
    window.page.evaluate(AXE_SCRIPT)
    # The header and the sidebar are checked once, and in the second theme only the colours differ.
    for number, tab in enumerate(["Batch", *TABS]):
        window.opens(tab)
        part = window.page.get_by_role("tabpanel") if number else None
        assert lasting_findings(window, part) == [], tab
        theme = "light" if number % 2 else "dark"
        window.press("Toggle theme").page.locator(f".page.mui-{theme}").wait_for()
        window.page.mouse.move(0, 0)
        assert lasting_findings(window, part, ["color-contrast"]) == [], f"{tab}, {theme}"
    window.press("Show the code").sees("Download the script")
    assert lasting_findings(window, window.page.get_by_role("dialog")) == []
