"""The page is built after its shell has been sent, and Bokeh's shortcuts change nothing in it."""

import subprocess
import sys
import urllib.request

from bokeh.document import Document
from driver import page_content, serving

from tailscope_dashboard.hooks import early_page

DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
BOTH_WAYS = r"""
import json, re
from bokeh import models
from bokeh.document import Document
from bokeh.plotting import figure
from tailscope_dashboard.hooks.bokeh_defaults import remember_defaults

def described():
    document, found = Document(), []
    for theme in ("dark_minimal", "caliber"):
        plot = figure()
        plot.scatter([1], [2], legend_label="a")
        document.theme = theme
        document.add_root(models.Column(children=[plot, models.Div()]))
        for model in sorted(plot.references(), key=lambda each: int(each.id[1:])):
            found.append(model.properties_with_values(include_undefined=True))
    sent = document.to_json(deferred=False)["roots"]
    return re.sub(r"p\d+|0x\w+", "", json.dumps([found, sent], default=repr))

before = described()
remember_defaults()
assert before == described() == described()
assert models.Div().styles is not models.Div().styles
"""


def test_a_browser_that_asks_before_the_page_is_built_gets_all_of_it():
    with serving() as server, DIRECT.open(f"{server.url}?v=2&levels.period=50") as shell:
        assert "The 50-year level of" in page_content(server.url, shell.read())
        with DIRECT.open(f"{server.url}fetched.js?window=unknown") as script:
            assert script.read() == b""
        assert not server.errors()


def test_a_fault_while_building_is_a_sentence_on_the_page_and_a_traceback_in_the_log(caplog):
    def build():
        raise KeyError("a secret")

    document = Document()
    early_page.new_page().server_doc(document, location=False)
    early_page._replace_root(document, build)
    sent = str(document.to_json(deferred=False)["roots"])
    assert "a fault of its own" in sent
    assert "a secret" not in sent
    assert "a secret" in caplog.text


def test_remembered_defaults_are_bokehs_own():
    subprocess.run([sys.executable, "-c", BOTH_WAYS], check=True)
