"""The report is named on the page, then read with no server, and printed."""

import re

import pytest

import tailscope as ts

CURVE = "layers(plots().find(view => view.model.name == 'moving')).find(each => each.kind == 'Line')"


def pages(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))


def test_the_slider_of_a_downloaded_report_works_offline_and_the_brief_prints_on_one_page(
    show, visit, flood_record, tmp_path
):
    frame, remarks = flood_record["2010":], "We advise a <b>higher</b> wall. " * 17
    window = show("page.tab=record&resampling.resamples=100", {"flood.csv": frame}, bands=True)
    window.says("flood.csv").press("Report")
    window.page.get_by_role("textbox", name="Title").fill("The <i>mill</i> wall")
    window.page.get_by_role("textbox", name="Remarks").fill(remarks)
    (tmp_path / "report.html").write_bytes(window.download("Download the report")[1])
    window.address_holds("report.title=The")

    report = visit(url=(tmp_path / "report.html").as_uri()).ready()
    report.context.set_offline(True)
    page, best = report.page, ts.best_joint_estimate(ts.select(frame, x="flow", y="rain"))
    assert page.locator(".brief h1").inner_text() == "The <i>mill</i> wall"
    assert page.locator(".remarks").inner_text().strip() == remarks.strip()
    assert page.evaluate("plots().length") > 2
    for key, period in (("Shift", 100), ("ArrowRight", 200), ("Home", 2), ("End", 1000)):
        report.slider("Return period").press(key)
        first, second, both = page.locator(".answer .sentence").filter(visible=True).all_inner_texts()
        assert first.startswith(f"The {period:,}-year level of flow")
        assert second.startswith(f"The {period:,}-year level of rain")
        assert f"once in {period:,} years" in both
        level = re.search(r"is ([\d,.]+)", first)[1]
        assert float(level.replace(",", "")) == pytest.approx(best.x.return_level(period), rel=0.006)
        assert page.locator(".chosen td").first.inner_text() == f"{period:,}"
        curve = page.evaluate(CURVE)
        assert [max(curve["x"]), max(curve["y"])] == pytest.approx(best.curve(period).max(axis=0), rel=0.01)

    page.evaluate("document.querySelector('article').hidden = true")
    assert [pages(page.pdf(format=paper)) for paper in ("A4", "Letter")] == [1, 1]
