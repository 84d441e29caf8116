"""Retake the manual's screenshots."""

import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parents[1] / "tests" / "browser"))

PICTURES = {
    "levels": "",
    "trend": "page.tab=trend&data.source=colorado",
    "isolines": "page.tab=isolines",
    "summary": "page.tab=summary&summary.when=June 2006",
    "thresholds": "page.tab=thresholds&theme=dark",
}


def main() -> None:
    from driver import Window, launch
    from servers import watched_server

    with sync_playwright() as playwright, watched_server() as server:
        browser = launch(playwright)
        for name, query in PICTURES.items():
            window = Window(browser, f"{server.url}?{query}", watched=True).ready()
            window.settled().page.screenshot(path=HERE / f"{name}.png")
            window.context.close()


if __name__ == "__main__":
    main()
