"""One window that serves test after test, because a new one costs as much as ten moves of a slider."""

import re
from itertools import count

from driver import Window
from playwright.sync_api import expect

from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.storage.links import read_link
from tailscope_dashboard.storage.saved import write_analysis
from tailscope_dashboard.tabs.groups import DEFAULTS

NO_BANDS = "&".join(f"{name}=false" for name in DEFAULTS if name.endswith(".band"))
FORGET_UPLOADS = """async () => {
  const result = (request, event) => new Promise(done => { request[event] = () => done(request.result) })
  for (const {name} of await indexedDB.databases()) {
    const database = await result(indexedDB.open(name), "onsuccess"), stores = [...database.objectStoreNames]
    const transaction = database.transaction(stores, "readwrite")
    for (const store of stores) transaction.objectStore(store).clear()
    await result(transaction, "oncomplete")
    database.close()
  }
}"""
# The buttons that leave a lesson or a presentation, or fold settings away.
WAYS_BACK = re.compile(r"^Leave$|Stop presenting|expand_more")


class SharedWindow(Window):
    def __init__(self, browser, url):
        super().__init__(browser, f"{url}?page.tab=record", watched=True)
        self._size, self._uses = self.page.viewport_size, count()
        self.ready()

    def tidy(self):
        """Undo what a test leaves behind that is no part of the analysis."""
        if self.page.locator(".MuiDialog-root").filter(visible=True).count():
            self.page.keyboard.press("Escape")
            self.page.locator(".MuiDialog-root").wait_for(state="hidden")
        self.page.set_viewport_size(self._size)
        if self.page.locator(".page.mui-dark").count():
            self.press("Toggle theme")
        way_back = self.page.locator("button").filter(has_text=WAYS_BACK, visible=True)
        way_back.evaluate_all("buttons => buttons.forEach(each => each.click())")
        expect(way_back).to_have_count(0)
        self.page.mouse.move(0, 0)
        self.page.evaluate("document.activeElement.blur()")

    def start_on(self, query, files):
        """Replace all settings, files and the pin, by uploading them as a saved analysis."""
        self.page.evaluate(FORGET_UPLOADS)
        # The address shows these remarks once the analysis has arrived.
        mark = f"report.remarks=test-{next(self._uses)}"
        values, pinned, problems = read_link(f"{query}&{mark}")
        assert problems == []
        files = tuple(DataFile(name, _as_bytes(content)) for name, content in files.items())
        analysis = Analysis(values | ({"data.source": "file"} if files else {}), files, pinned)
        return self.upload("test.tailscope", write_analysis(analysis)).address_holds(mark)


def _as_bytes(content):
    return content if isinstance(content, bytes) else content.to_csv().encode()
