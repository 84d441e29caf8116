"""One window's uploads are limited, and so are all windows' together."""

import gzip

import numpy as np
from servers import watched_server


def record(megabytes):
    """Long numbers, so that the file is larger than its table."""
    values = np.random.default_rng(0).gumbel(100, 10, int(megabytes * 1e6 / 50))
    return "flow\n" + "".join(f"{value:049.40f}\n" for value in values)


def test_an_upload_over_a_limit_gets_a_sentence_and_changes_nothing(visit):
    with watched_server("--upload-limit", 2) as server:
        window = visit(url=f"{server.url}?page.tab=record").ready()
        window.upload("first.csv", record(0.3)).sees("Read from first.csv").settled()
        window.upload("huge.csv", record(0.6)).sees("That file is larger than the limit of 0.5 MB")
        assert "exceeds maximum file size" in window.faults.pop()
        assert window.page.locator("svg.MuiSvgIcon-colorError").count() == 0
        window.upload("second.csv", record(0.3), second=True)
        window.sees("would take 0.6 MB of memory, and its limit is 0.5 MB")
        window.upload("empty.csv", "").sees("That file is empty")
        window.upload("packed.csv.gz", gzip.compress(b"flow\n" + b"1.5\n2.5\n4.5\n" * 30_000))
        window.sees("would take 0.72 MB of memory").sees("Nothing was changed").sees("Read from first.csv")
        # A file that replaces another needs no room beside it.
        window.upload("next.csv", record(0.4)).sees("Read from next.csv")
        assert not server.errors()
