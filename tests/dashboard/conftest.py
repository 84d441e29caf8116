import pytest

from tailscope_dashboard.analysis.datasets import Library
from tailscope_dashboard.analysis.files import DataFile
from tailscope_dashboard.analysis.links import read_link
from tailscope_dashboard.analysis.progress import Jobs
from tailscope_dashboard.analysis.scene import Analysis, Scene


@pytest.fixture
def scene_of():
    """A scene from the query of a link, and from a frame as if it had been uploaded."""

    def make(query="", frame=None, bands=False, name="record.csv"):
        values, pinned, problems = read_link(query)
        assert problems == []
        files = ()
        if frame is not None:
            files = (DataFile(name, frame.to_csv(index=frame.index.name is not None).encode()),)
            values["data.source"] = "file"
        return Scene(Analysis(values, files, pinned), Library(), Jobs(eager=True) if bands else None)

    return make
