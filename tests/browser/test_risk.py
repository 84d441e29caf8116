"""Options are typed and dragged on the page, and tried again in a brief that has no server."""

import re

from playwright.sync_api import expect

MOVING = "layers(plots().find(view => view.model.name == 'moving')).map(each => each.y.at(-1))"


def test_options_go_from_the_page_to_a_brief_of_one_printed_page(show, visit, tmp_path):
    window = show("data.source=harbour&data.start=1990&page.tab=risk&report.appendix=none")
    window.type("Type option 1", "2.83").says("the 2.83 m wall").settled().press("Add an option").settled()
    # Another load has other stops, and the slider must still read what the sentence does.
    window.choose("Load", "X + weight × Y").type("Allowance for X", "+1 m by 2075").settled().sees(
        "Option 1: 2.83 m"
    )
    before = window.sentence
    window.slider("Option 2").press("ArrowRight")
    assert window.settled().sentence != before
    sentence = window.press("Report").sentence
    (tmp_path / "report.html").write_bytes(window.download("Download the report")[1])
    window.press("Present").settled().lacks("Names of the options").sees("Option 1: 2.83 m")

    report = visit(url=(tmp_path / "report.html").as_uri()).ready()
    report.context.set_offline(True)
    headline = " ".join(report.page.locator(".answer .sentence").all_inner_texts())
    assert re.sub(r" \(95% range [^)]*\)", "", headline) == sentence
    expect(report.page.locator(".tried")).to_contain_text("is 10%", use_inner_text=True)
    with report.plots_change():
        for _ in range(3):
            report.slider("Try another height").press("ArrowLeft")
    chance = float(re.search(r"is ([\d.]+)%", report.page.locator(".tried").inner_text())[1])
    assert chance > 10
    assert min(abs(end - chance) for end in report.page.evaluate(MOVING)) < 0.51
    assert len(re.findall(rb"/Type\s*/Page\b", report.page.pdf(format="Letter"))) == 1
