"""The saved analysis: a zip archive of one JSON file and the user's files, byte for byte."""

import io
import json
import zipfile
from pathlib import Path
from typing import Any

from tailscope import InputError
from tailscope.assessment.models import USUAL
from tailscope.batch.settings import Settings
from tailscope.reading import READ_OPTIONS
from tailscope.reading.containers.archives import DAMAGE
from tailscope.reading.limits import check_unpacked_size
from tailscope_dashboard.state.data_settings import Data, Resampling
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.storage.formats import (
    VERSION,
    read_as_before_format_3,
    read_as_in_format_1,
    upgraded,
    with_named_columns,
)
from tailscope_dashboard.tabs.groups import DEFAULTS, checked
from tailscope_dashboard.tabs.levels import OTHERS, ReturnLevels
from tailscope_dashboard.tabs.log_histospline import LogHistospline

FORMAT = "tailscope-analysis"
SUFFIX = ".tailscope"
INDEX = "analysis.json"
LARGEST_INDEX = 5_000_000
OLDER = (
    "This analysis was saved by an earlier Tailscope. The best estimate has been tuned since, so its figures "
    "may differ a little from those that you saw then."
)


def write_analysis(analysis: Analysis) -> bytes:
    analysis, stored = analysis.to_share(), io.BytesIO()
    with zipfile.ZipFile(stored, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:

        def store(file: DataFile, member: str) -> dict[str, Any]:
            archive.writestr(member, file.as_bytes())
            return {"name": file.name, "member": member, "options": dict(file.options)}

        index = {
            "format": FORMAT,
            "version": VERSION,
            "settings": {**DEFAULTS, **analysis.values},
            "pinned": None if analysis.pinned is None else {**DEFAULTS, **analysis.pinned},
            "files": [store(file, f"data/{number}") for number, file in enumerate(analysis.files)],
            "results": analysis.results and store(analysis.results, "results"),
        }
        archive.writestr(INDEX, json.dumps(index, indent=1, ensure_ascii=False))
    return stored.getvalue()


def is_analysis(name: str, content: bytes | Path) -> bool:
    if name.lower().endswith(SUFFIX):
        return True
    try:
        with _opened(content) as archive:
            return INDEX in archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False


def read_analysis(name: str, content: bytes | Path) -> tuple[Analysis, list[str]]:
    """The analysis, and a sentence on each setting that could not be used."""
    problems: list[str] = []
    try:
        with _opened(content) as archive:
            check_unpacked_size(sum(member.file_size for member in archive.infolist()))
            with archive.open(INDEX) as member:
                index = json.loads(member.read(LARGEST_INDEX))
            if index["format"] != FORMAT or index["version"] < 1 or len(index["files"]) > 2:
                raise ValueError
            if index["version"] > VERSION:
                raise InputError(f"{name} was saved by a newer Tailscope. Update Tailscope to open it.")

            def stored(entry: dict[str, Any]) -> DataFile:
                options = {key: str(value) for key, value in entry["options"].items() if key in READ_OPTIONS}
                return DataFile(str(entry["name"]), archive.read(entry["member"]), options)

            def settings(values: dict[str, Any]) -> dict[str, Any]:
                return upgraded(checked(values, problems), index["version"])

            files = [stored(entry) for entry in index["files"]]
            if index["version"] < 3:
                files = [
                    with_named_columns(read_as_before_format_3(file), index["settings"], index["pinned"])
                    for file in files
                ]
            analysis = Analysis(
                settings(index["settings"]),
                tuple(file.read() for file in files),
                None if index["pinned"] is None else settings(index["pinned"]),
                index["results"] and stored(index["results"]).read_batch(),
            )
            if index["version"] == 1:
                analysis = read_as_in_format_1(analysis)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{name} cannot be opened: {error.strerror}. Check its name and place.") from None
    except (*DAMAGE, LookupError, ValueError, TypeError, AttributeError, RuntimeError):
        raise InputError(
            f"{name} is damaged, or is not a saved analysis. Save it again from the page."
        ) from None
    return analysis, problems


def remarks_on(content: bytes | Path) -> list[str]:
    """What to say on opening an analysis that has proved readable."""
    with _opened(content) as archive, archive.open(INDEX) as member:
        return [OLDER] if json.loads(member.read(LARGEST_INDEX))["version"] < 3 else []


def batch_options(path: str | Path) -> dict[str, Any]:
    """The settings of a saved analysis that a batch run can use."""
    analysis, problems = read_analysis(Path(path).name, Path(path))
    if problems:
        raise InputError(" ".join([f"{Path(path).name} has settings that cannot be used.", *problems]))
    spline, levels = analysis.get(LogHistospline), analysis.get(ReturnLevels)
    resampling = analysis.get(Resampling)
    return {
        "selection": analysis.get(Data).selection(),
        "read_options": _options_in_force(analysis.files[0]) if analysis.uses_files else {},
        "years": sorted({*Settings.years, spline.period, levels.period}),
        "methods": [*USUAL, *(key for key in OTHERS if getattr(levels, key))],
        "prior": levels.prior,
        "block": resampling.block and round(resampling.block),
        "resamples": int(resampling.resamples),
        "level": resampling.level,
        "seed": int(resampling.seed),
        **spline.model_options(),
    }


def _options_in_force(file: DataFile) -> dict[str, str]:
    """The page opens a grid on its largest variable without being asked, and a batch would not."""
    options = {choice.option: choice.value for choice in file.table.choices}
    shown = {"variable": options["variable"]} if "location" in options else {}
    return shown | dict(file.options)


def _opened(content: bytes | Path) -> zipfile.ZipFile:
    return zipfile.ZipFile(io.BytesIO(content) if isinstance(content, bytes) else content)
