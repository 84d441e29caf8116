"""The room for uploads, shared among windows."""

import pytest

from tailscope import InputError
from tailscope_dashboard.hooks.upload_button import FileInput
from tailscope_dashboard.page.files.allowance import Account
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.workspace import Workspace


@pytest.fixture(autouse=True)
def small_server(monkeypatch):
    monkeypatch.setattr(Account, "server_limit", 400)
    monkeypatch.setattr(Account, "_open", set())


def file(size):
    return DataFile("flow.csv", bytes(size))


def window(uploaded=0, given=()):
    workspace = Workspace(Analysis({}, given))
    account = Account(workspace, workspace.analysis)
    if uploaded:
        workspace.change({}, files=(file(uploaded),))
    return account


def test_a_full_server_has_room_again_when_a_window_closes():
    full, late = [window(100) for _ in range(4)], window()
    with pytest.raises(InputError, match="server has no room"):
        late.check(file(1))
    full[0].check(file(100))
    full[0].close()
    late.check(file(100))


def test_files_on_their_way_or_held_anywhere_take_room():
    window(100), window(100)
    arriving, reading, late = window(), window(), window()
    arriving.receive(0, 100)
    held = [reading.count(file(100))]
    held.append(held)
    with pytest.raises(InputError, match="server has no room"):
        late.receive(0, 1)
    del held
    late.receive(0, 100)


def test_a_file_from_the_command_line_takes_no_room():
    given = file(1000)
    windows = [window(given=(given,)) for _ in range(5)]
    windows[0].check(given.with_option("decimal", "comma"), file(100))


def test_a_refused_file_is_dropped_as_it_arrives_and_the_next_is_taken():
    account, received, refused = window(), [], []
    button = FileInput(lambda name, size: account.receive(0, size), received.extend, refused.append, "")

    def send(*pieces):
        button._handle_msg({"status": "initializing"})
        for name, chunk, piece in pieces:
            button._handle_msg({"status": "upload_event", "name": name, "chunk": chunk, "data": piece})
        button._handle_msg({"status": "finished"})

    send(*[("large.csv", chunk, bytes(60)) for chunk in range(1, 6)])
    assert (len(refused), received) == (1, [])
    send(("a.csv", 1, b"1"), ("a.csv", 2, b"2"), ("a.csv", 1, b"3"))
    assert (len(refused), received) == (1, [("a.csv", b"12"), ("a.csv", b"3")])
    window(100), window(100), window(100), window().check(file(100))
