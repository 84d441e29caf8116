import pytest

from tailscope_dashboard.state.datasets import Library
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.progress import Jobs
from tailscope_dashboard.state.scene import Analysis, Scene
from tailscope_dashboard.storage.links import read_link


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
