"""A program written against a release keeps working.

Each JSON file here is what surface.py prints when it is run on that release. Never make one from later code.
"""

import inspect
import json
import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RELEASES = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in HERE.glob("*.json")}
REQUIRED = repr(inspect.Parameter.empty)


@pytest.fixture(scope="module")
def today():
    return runpy.run_path(str(HERE / "surface.py"))["surface"]()


def broken_arguments(then, now, others=()):
    """The arguments with which an old call would fail or mean something else. `others` are other releases."""

    # No call names *args or **options.
    then, now = (
        {
            place if str(place).startswith("VAR_") else name: [place, default]
            for name, (place, default) in each.items()
        }
        for each in (then, now)
    )

    def holds_place(name, place):
        if now[name][0] == place or place == "KEYWORD_ONLY":
            return now[name][0] == place or isinstance(now[name][0], int)
        # Where two releases named one place differently, either name may have it.
        return any(
            now.get(alias, [None])[0] == place == at for other in others for alias, (at, _) in other.items()
        )

    changed = [
        name
        for name, (place, default) in then.items()
        if name not in now or not holds_place(name, place) or default not in (REQUIRED, now[name][1])
    ]
    newly_required = [
        name
        for name, (place, default) in now.items()
        if name not in then and default == REQUIRED and not str(place).startswith("VAR_")
    ]
    return changed + newly_required * bool(then)


def test_a_broken_argument_would_be_caught():
    then = {"years": [0, REQUIRED], "level": [1, "0.95"]}
    assert broken_arguments(then, {"years": [0, "100"], "level": [1, "0.95"], "seed": [2, "0"]}) == []
    assert broken_arguments(then, {"period": [0, "100"], "level": [1, "0.9"]}) == ["years", "level"]
    assert broken_arguments(then, then | {"level": ["KEYWORD_ONLY", "0.95"]}) == ["level"]
    assert broken_arguments({"_": ["VAR_KEYWORD", REQUIRED]}, {"options": ["VAR_KEYWORD", REQUIRED]}) == []
    assert broken_arguments(then, then | {"seed": ["KEYWORD_ONLY", REQUIRED]}) == ["seed"]


@pytest.mark.parametrize(
    ("release", "owner"), [(release, owner) for release in RELEASES for owner in RELEASES[release]["names"]]
)
def test_every_name_field_flag_and_argument_is_still_there(today, release, owner):
    now, lost = today["names"].get(owner, {}), []
    for name, then in RELEASES[release]["names"][owner].items():
        if name not in now:
            lost.append(name)
        elif owner.endswith(" fields"):
            lost += [f"{use} on {name}" for use in then if use not in now[name]]
        else:
            others = [each["names"].get(owner, {}).get(name, {}) for each in RELEASES.values()]
            lost += [f"{name}({argument}=)" for argument in broken_arguments(then, now[name], others)]
    assert not lost, ", ".join(lost)


@pytest.mark.parametrize("release", RELEASES)
def test_unrounded_data_gives_what_it_gave(today, release):
    gave = RELEASES[release]["answers"]
    assert {name: today["answers"][name] for name in gave} == pytest.approx(gave, rel=1e-6)
