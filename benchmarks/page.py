"""Sliders under strain: in a fast drag, while a band computes, and on a million rows."""

import statistics

from common import NO_SHARED, SHARED
from driver import serving
from playwright.sync_api import sync_playwright
from timer import TIME_THE_CURVE, Moves, Timer, baseline_app

# These show the two sliders that the opening example hides.
OTHER_SLIDERS = {
    "Axis smoothing β": "page.tab=isolines&isolines.dependence=independent",
    "Polynomial degree": "page.tab=curves&curves.method=composite",
}
MILLION = "data.source=simulation&simulation.family=gaussian&simulation.size=1000000"
ON_A_MILLION = {"levels": "Return period", "isolines": "Return period", "density": "Threshold"}


def during_band(timer: Timer) -> float:
    page, times = timer.page, []
    page.get_by_role("button", name="Show uncertainty").click()
    for key in ("ArrowRight", "ArrowLeft") * 5:
        page.wait_for_timeout(1300)
        page.get_by_text("refits so far").wait_for()
        page.evaluate(TIME_THE_CURVE)
        page.get_by_role("slider", name="Threshold").press(key)
        times.append(page.evaluate("timed"))
    page.get_by_role("button", name="Cancel").click()
    timer.rest()
    return statistics.median(times)


def after_drag(timer: Timer) -> tuple[float, float]:
    """Milliseconds from the end of a fast drag to the last repaint of the main plot, and of any."""
    page, times = timer.page, []
    page.evaluate("void plots()[0].repainted.connect(() => { window.mainPaint = performance.now() })")
    for distance in (-90, 90) * 3:
        box = page.get_by_role("slider", name="Threshold").bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + distance, y, steps=30)
        ended = page.evaluate("performance.now()")
        page.mouse.up()
        timer.rest()
        times.append([max(at - ended, 0) for at in page.evaluate("[mainPaint, __probe.lastPaint]")])
    main, everything = map(statistics.median, zip(*times, strict=True))
    return main, everything


def run() -> str:
    if not SHARED.exists():
        return NO_SHARED
    import latency

    with sync_playwright() as playwright, baseline_app() as baseline_url, serving() as server:
        browser = latency.launch(playwright)
        timer, floor, moves = Timer(latency, browser), Timer(latency, browser), Moves()

        def show(query: str) -> None:
            timer.open(f"{server.url}?{query}")
            # The sidebar follows the first plot, and may bring sliders of its own.
            timer.page.get_by_role("button", name="Period and season").wait_for()
            timer.rest()

        floor.open(baseline_url)
        for name, query in OTHER_SLIDERS.items():
            show(query)
            moves.add(timer.sliders(name), floor)
        show("page.tab=curves&curves.band=false&resampling.resamples=2000")
        moves.add({"Return curves: Threshold, while a band computes": round(during_band(timer))}, floor)
        single, (main, everything) = timer.sliders("Threshold")["Threshold"], after_drag(timer)
        for tab, name in ON_A_MILLION.items():
            show(f"{MILLION}&page.tab={tab}")
            moves.add(timer.sliders(name), floor, f"A million rows, {tab}: ")
    return (
        f"{moves}\n\nAfter a fast drag the main plot settles in {main:.0f} ms, or {main / single:.1f} single "
        f"moves, and the diagnostics below it in {everything:.0f} ms."
    )
