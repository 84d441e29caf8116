"""Nothing is lost to a reload, a lesson or a restarted server, and no level comes from another record."""

import io
import json

import pandas as pd
import pytest
from servers import watched_server

from tailscope_dashboard.lessons import LESSONS

ON_DATA = "v=2&page.tab=record"


@pytest.fixture(scope="module")
def workbook(flood_record):
    stored, recent = io.BytesIO(), flood_record.loc["2018":]
    with pd.ExcelWriter(stored) as book:
        recent.to_excel(book, sheet_name="Upper")
        (3 * recent).to_excel(book, sheet_name="Lower")
    return stored.getvalue()


def test_the_file_its_sheet_and_the_pin_outlast_a_reload_and_a_lesson(show, workbook):
    window = show(ON_DATA).upload("river.xlsx", workbook).says("flow is 1,500")
    window.choose("Sheet", "Lower").says("flow is 4,500").press("Pin")
    window.choose("X", "rain").says("rain is 750")
    window.upload("river.xlsx", workbook).sees("is open already").says("rain is 750").sees("Unpin")
    window.press("Lessons").press(LESSONS[0].title)
    window.sees("step 1 of").address_holds("lesson.at")
    window.page.reload()
    window.sees("step 1 of").press("Leave").says("rain is 750").sees("Unpin")

    # After a look at an example, the address does not name the file, and the browser's list brings it back.
    window.choose("Data", "Simulation").press("Unpin").until("!location.search.includes('river')")
    window.settled().page.reload()
    window.press("river.xlsx").says("rain is 750").sees("river.xlsx, sheet Lower")
    window.press("Remove river.xlsx").lacks("river.xlsx")

    # A file that is uploaded during a lesson stays, even where the browser has no room to keep it.
    window.page.evaluate("""() => {
      window.put = IDBObjectStore.prototype.put
      IDBObjectStore.prototype.put = () => { throw new DOMException("", "QuotaExceededError") }
    }""")
    window.press("Lessons").press(LESSONS[0].title).sees("step 1 of")
    window.upload("tide.csv", "tide\n" + "1.5\n2.5\n4.5\n" * 50).says("tide is 4.5")
    window.sees("upload tide.csv again, since this browser's storage is full")
    window.press("Next").sees("step 2 of").lacks("tide is 4.5").press("Leave").says("tide is 4.5")
    window.page.evaluate("() => { IDBObjectStore.prototype.put = put }")


def test_a_restarted_server_gives_each_user_only_their_own_file(visit, flood_record, tmp_path):
    users, recent = tmp_path / "users.json", flood_record.loc["2018":]
    users.write_text(json.dumps({"Zoë": "one", "Ann": "two"}))
    tide = (2 * recent["rain"]).rename("tide").to_csv()
    (7 * recent).to_csv(tmp_path / "river.csv")

    with watched_server("--basic-auth", users) as server:
        port, window = server.port, visit(url=f"{server.url}?{ON_DATA}")
        window.log_in("Zoë", "one")
        window.ready().upload("river.csv", recent.to_csv()).says("flow is 1,500")
        window.upload("tide.csv", tide, second=True)
        window.address_holds("second.id").settled()
        assert not server.errors()
    window.sees("The connection to Tailscope is lost").choose("X", "tide")
    # It comes back with another record under the same name, and has forgotten who was logged in.
    with watched_server(tmp_path / "river.csv", "--basic-auth", users, port=port) as server:
        window.log_in("Zoë", "one")
        link = window.says("tide is 500").address_holds("data.x=tide").page.url
        window.choose("X", "flow").says("flow is 1,500")
        window.page.goto(f"{server.url.rstrip('/')}/logout")
        window.page.goto(link)
        window.log_in("Ann", "two")
        window.sees("This browser does not keep them").sees("started with another file of that name")
        assert not window.button("Remove").count()
        window.upload("renamed.csv", tide).sees("does not keep river.csv")
        window.upload("river.csv", recent.to_csv()).says("tide is 500")
        assert not server.errors()
        window.page.close()
    window.faults[:] = [each for each in window.faults if "not connected" not in each]
