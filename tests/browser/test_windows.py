"""Several windows on one server: links between them, and work that nobody waits for."""

import contextlib
import html
import json
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import psutil
from servers import page_content
from shared_window import NO_BANDS

DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
LONG_PAIR = "data.source=simulation&simulation.family=logistic&simulation.size=100000"
# All that a server hears of a window that is left alone, at none of the cost of drawing it.
CONNECT = """async ([query, awaited]) => {
  const [, token] = (await (await fetch(`./?${query}`)).text()).match(/"token":"([^"]+)"/)
  const socket = new WebSocket(`ws://${location.host}/ws`, ["bokeh", token])
  const heard = text => new Promise(done =>
    socket.addEventListener("message", ({data}) => data.includes?.(text) && done()))
  const send = (msgtype, content) =>
    [{msgid: msgtype, msgtype}, {}, content].forEach(part => socket.send(JSON.stringify(part)))
  await heard("ACK")
  send("PULL-DOC-REQ", {})
  await heard("PULL-DOC-REPLY")
  const msg_data = {type: "event", name: "document_ready", values: {type: "map"}}
  send("PATCH-DOC", {events: [{kind: "MessageSent", msg_type: "bokeh_event", msg_data}]})
  await heard(awaited)
  return socket
}"""
CLOSE = "socket => new Promise(done => { socket.onclose = () => done(); socket.close() })"


@contextlib.contextmanager
def unseen_windows(browser, server, query, until, count=1):
    # From an empty page, because Tailscope's own would take any socket for its connection.
    with browser.new_page() as page:
        page.goto(f"{server.url}idle")
        sockets = [page.evaluate_handle(CONNECT, [query, until]) for _ in range(count)]
        yield
        for socket in sockets:
            socket.evaluate(CLOSE)


def test_a_band_comes_unasked_until_the_server_is_crowded(show, browser, server):
    window = show("page.tab=curves", bands=True).sees("95% band").sees("Hide uncertainty")
    with unseen_windows(browser, server, "page.tab=record&data.start=2020", until="Lessons", count=3):
        window.slider("Return period").press("ArrowRight")
        window.sees("Show uncertainty").lacks("95% band").press("Show uncertainty").sees("95% band")


def test_a_closed_window_stops_its_band(browser, server):
    """It is judged by the server's own seconds of work, which a busy machine does not stretch."""
    process = psutil.Process(server.process.pid)
    query = "v=2&page.tab=curves&curves.band=true&resampling.resamples=2000"
    began = process.cpu_times().user
    with unseen_windows(browser, server, f"{query}&{LONG_PAIR}", until="refits so far"):
        closed = process.cpu_times().user
    while process.cpu_percent(1) > 1:
        # The whole band takes many times as long as its first showing.
        assert process.cpu_times().user - closed < closed - began + 1
    assert not server.errors()


def test_the_address_restores_the_page_and_its_pin_and_names_a_bad_value(show, visit):
    window = show("page.tab=record").choose("Data", "Waves off Portland, Maine")
    window.tab("Return curves").says("Wave period").slider("Threshold").press("ArrowLeft")
    window.address_holds("curves.quantile=0.94").press("Period and season").type("To", "2000").sees("–2000")
    before = window.settled().sentence
    window.press("Pin").type("To", "").type("From", "2001").sees("2001–")
    pinned = f"Pinned (1996–2000): {before}"
    window.sees(pinned).address_holds("data.start=2001").settled()
    assert window.sentence != before

    reopened = visit(url=f"{window.page.url}&curves.degree=many&data.x=Tide").ready()
    reopened.says(window.sentence).sees(pinned)
    reopened.sees("curves.degree was given as many, but it must be a number.").sees(
        "data.x was given as Tide"
    )
    reopened.tab("Events").sees("Pinned levels").press("Unpin").lacks("Pinned levels")


def test_two_windows_share_nothing(show, visit, server):
    first, second = show("page.tab=curves"), visit(f"page.tab=curves&{NO_BANDS}").ready()
    before = second.settled().sentence, second.layers()
    first.slider("Return period").press("End")
    first.says("100,000 years").choose("Data", "New York heat and humidity").says("Temperature")
    assert (second.settled().sentence, second.layers()) == before
    with DIRECT.open(f"{server.url}?page.tab=curves") as third, ThreadPoolExecutor() as thread:
        # Playwright's event loop has this thread.
        content = thread.submit(page_content, server.url, third.read()).result()
    assert json.dumps(html.escape(before[0]))[1:-1] in content
