"""The list of events and the matrix of χ, used with the mouse."""

from playwright.sync_api import expect


def test_the_list_sorts_and_a_click_shows_names_and_marks_that_event(show, flood_record):
    flow = flood_record[["flow"]]
    window = show("page.tab=summary", {"river.csv": flow.to_csv(date_format="%d.%m.%Y").encode()})
    events = window.page.get_by_role("table", name="The largest separate events")
    rows = events.locator("tbody tr")
    expect(rows).to_have_count(20)
    expect(rows.first).to_contain_text("4 Jul 2019")
    earliest = flow["flow"].nlargest(20).index.min()
    when = f"{earliest.day} {earliest:%b %Y}"
    events.get_by_role("button", name="When").dblclick()
    expect(rows.first).to_contain_text(when)
    rows.first.click()
    window.says(f"{when}: flow reaches").sees("Day by day").settled()
    expect(rows.first).to_have_attribute("aria-current", "true")
    assert max(window.layers(1)[0]["y"]) == flow.loc[earliest, "flow"]

    window.type("Name of the event", "<b>Harvey</b>").says(f"<b>Harvey</b> ({when})")
    window.type("Date to ask about", "04.07.2019").says("4 Jul 2019: flow reaches 1,500")
    assert "Harvey" not in window.sentence
    expect(rows.first).to_contain_text(f"<b>Harvey</b> ({when})")
    window.opens("Return levels").until("drawn().includes('Harvey')")


def test_a_click_on_the_matrix_makes_that_pair_x_and_y(show):
    window = show("page.tab=record&data.start=2015")
    plot, x, y = window.page.evaluate(
        """wanted => plots().flatMap((view, plot) => layers(view).flatMap(({x, y, text}) =>
          text.flatMap((each, row) => each.startsWith(wanted) ? [[plot, x[row], y[row]]] : [])))[0]""",
        "X: Delaware at Trenton\nY: Delaware at Montague",
    )
    window.page.evaluate("plot => plots()[plot].el.scrollIntoView({block: 'center'})", plot)
    window.page.mouse.click(*window.pixel(x, y, plot))
    window.until("new URLSearchParams(location.search).get('data.y') == 'Delaware at Montague'")
    window.says("The highest value of Delaware at Trenton")
