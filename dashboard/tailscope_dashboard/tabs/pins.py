"""A tab under the pinned settings: its answer then, and the words for what was pinned."""

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from tailscope import FitError, InputError
from tailscope_dashboard.plots.chart import Chart
from tailscope_dashboard.plots.marks import with_pinned
from tailscope_dashboard.state.data_settings import Data
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.state.settings import in_words
from tailscope_dashboard.tabs.tab import Tab, View


def with_pin(view: View, kind: type[Tab], viewer: Callable[[Tab, Scene], View], scene: Scene) -> View:
    assert scene.pinned is not None
    then = replace(scene.pinned.analysis, values=_comparable(kind, scene, view))

    def answer() -> tuple[str, object]:
        try:
            before = viewer(then.get(kind), Scene(then, scene.library))
        except (FitError, InputError) as error:
            return str(error), None
        return before.sentence, before.main

    sentence, chart = scene.library.stage.remember(kind, (repr(then.values), then.files, viewer), answer)
    if isinstance(view.main, Chart) and isinstance(chart, Chart):
        view = replace(view, main=with_pinned(view.main, chart))
    return replace(view, pinned=sentence)


def pinned_context(kind: type[Tab], scene: Scene, sentence: str) -> str:
    """What was pinned, for a picture that leaves the page."""
    assert scene.pinned is not None
    if (context := scene.pinned.data.context) == scene.data.context:
        return pinned_sentence(kind, scene, sentence or context)
    return f"Pinned: {context}. {sentence}".strip()


def pinned_sentence(kind: type[Tab], scene: Scene, sentence: str) -> str:
    """It names the pinned period, and the settings of the selection and this tab that have since changed."""
    assert scene.pinned is not None
    now, then, told = scene.analysis.values, scene.pinned.analysis.values, []
    for group in (Data, kind) if kind.overlays_pin else (Data,):
        current = group.among(now)
        for name, value in group.among(then).items():
            if value == current[name] or name in ("band", "axes", *set(kind.unlisted) - {"p"}):
                continue
            if name not in ("start", "end"):
                told.append(f"{group.param[name].label}: {in_words(group.param[name], value) or 'default'}")
                continue
            with contextlib.suppress(FitError, InputError):
                if (times := scene.pinned.data.record.times) is not None:
                    told.append(f"{times[0].year}–{times[-1].year}")
    differences = f" ({'; '.join(list(dict.fromkeys(told))[:4])})" if told else ""
    return f"Pinned{differences}: {sentence}"


def _comparable(kind: type[Tab], scene: Scene, view: View) -> Mapping[str, Any]:
    """The pinned settings. Two automatic periods would differ with the records' lengths, so they are tied."""
    assert scene.pinned is not None
    now, then, period = scene.analysis.values, scene.pinned.analysis.values, f"{kind.key}.period"
    chosen = [values.get(name) for values in (now, then) for name in (period, f"{kind.key}.p")]
    tied = "period" in view.automatic and all(each is None for each in chosen)
    return {**then, period: view.automatic["period"]} if tied else then
