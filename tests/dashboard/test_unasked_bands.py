"""A method's band is drawn without being asked for, where that is quick."""

import asyncio
from functools import partial

import pytest

from tailscope.resampling import Bootstrap, one_by_one
from tailscope_dashboard.page.scheduling.band_turns import Turns
from tailscope_dashboard.page.scheduling.memory import releaser
from tailscope_dashboard.page.scheduling.updates import Latest
from tailscope_dashboard.state.progress import Jobs, Progress
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs import TABS
from tailscope_dashboard.tabs.drawing import draw

WITH_BANDS = [tab for tab in TABS if tab.key in ("histospline", "spectral", "isolines", "curves")]


@pytest.mark.parametrize(
    ("query", "drawn"),
    [
        ("v=2", True),
        ("v=2&{}.band=false", False),
        ("v=2&resampling.resamples=2000", False),
        ("v=2&resampling.resamples=2000&{}.band=true", True),
        ("v=1", False),
    ],
)
def test_a_quick_band_comes_unasked_unless_the_user_or_an_old_link_says_otherwise(scene_of, query, drawn):
    library = scene_of().library
    for tab in WITH_BANDS:
        drawing = draw(tab, Scene(scene_of(query.format(tab.key)).analysis, library, Jobs()))
        assert (drawing.problem, bool(drawing.scene.requested)) == ("", drawn)


def test_the_bands_of_two_windows_take_turns_and_finish_while_another_draws():
    order = []

    def job(name):
        refit = one_by_one(lambda rows: order.append(name) or rows.mean(), 1)
        return Bootstrap(100, refit, lambda refits: refits.resamples, resamples=10)

    async def serve():
        turns = Turns()
        with turns.drawing():
            await asyncio.gather(*(turns.resample([each], 600, lambda: False) for each in jobs))

    jobs = [Progress(partial(job, name)) for name in "ab"]
    asyncio.run(serve())
    assert "".join(order) == "a" * 10 + "b" * 10
    assert [each.result for each in jobs] == [10, 10]


def test_a_band_gives_way_before_each_refit_and_keeps_its_numbers():
    order = []

    def job():
        refit = one_by_one(lambda rows: order.append("refit") or rows.mean(), 1)
        return Bootstrap(100, refit, lambda refits: refits.values.tolist(), resamples=12, batch=4)

    paced = Progress(job)
    paced.advance(give_way=lambda: order.append("pause"))
    assert order == ["pause", "refit"] * 12
    assert paced.result == job().run()


def test_a_closed_window_does_not_hold_up_the_work_ahead_of_others():
    async def close_a_window():
        releaser.request()
        await asyncio.sleep(0)
        return releaser.busy and Latest.idle_for()

    assert asyncio.run(close_a_window()) > 0
