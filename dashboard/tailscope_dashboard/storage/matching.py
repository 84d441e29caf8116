"""Which earlier analysis an upload belongs to, and what is said about that."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from tailscope_dashboard.state.data_settings import FILE
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.pinned_reading import pin_without_files
from tailscope_dashboard.state.two_files import without_second
from tailscope_dashboard.storage.formats import with_named_columns
from tailscope_dashboard.storage.identity import FileId, identify
from tailscope_dashboard.storage.links import Link


def earlier_link(
    file: FileId, place: int, present: Link, awaited: Link | None, remembered: Mapping[str, str]
) -> tuple[Link, str] | None:
    """The analysis that `file` continues, and a sentence on it.

    `present` is the window's analysis, `awaited` a link that lacks its files, and `remembered` the last link
    of each file that the browser keeps, by digest.
    """
    in_view = present.values.get("data.source") == FILE
    if awaited and awaited.files:
        # Settings that were changed while waiting hold too.
        link = replace(awaited, values=present.values, pinned=present.pinned) if in_view else awaited
        places = list(range(len(link.files)))
    else:
        link, places = present, [place] if in_view and place < len(present.files) else []
    if any(link.files[each].digest == file.digest for each in places):
        return link, "" if awaited else f"{file.name} is open already, so everything stays as it was."
    last = Link.read(remembered.get(file.digest, ""), [])
    if not place and last.files and last.files[0].digest == file.digest:
        if last.files[1:] and last.files[1].digest not in remembered:
            last = first_alone(last)
        last = replace(last, pinned=last.pinned or pin_without_files(present.pinned), results=None)
        other = f"This is not the {link.files[0].name} of the link. " if awaited and awaited.files else ""
        return last, f"{other}{file.name} opens as you last left it in this browser, with its settings."
    for each in places:
        if link.files[each].name == file.name:
            return _with_new_content(link, each, file)
    return None


def _with_new_content(link: Link, place: int, file: FileId) -> tuple[Link, str]:
    files = list(link.files)
    files[place] = replace(files[place], digest=file.digest)
    pinned = pin_without_files(link.pinned)
    said = (
        f"This {file.name} differs from the one that the settings were made for. They are applied to it, "
        "with the same reading options, so check that they still fit."
    )
    return replace(link, files=tuple(files), pinned=pinned), said + " The pin was removed." * (
        pinned != link.pinned
    )


def first_alone(link: Link) -> Link:
    values = without_second(link.values)
    return replace(link, values=values, pinned=pin_without_files(link.pinned), files=link.files[:1])


def read_named(
    link: Link, found: Mapping[str, DataFile], count: Callable[[DataFile], DataFile]
) -> tuple[tuple[DataFile, ...], DataFile | None]:
    """The link's files read in its way, from contents by digest, and its batch result if that was found."""

    def named(wanted: FileId) -> DataFile:
        file = found[wanted.digest]
        same = (file.name, file.options) == (wanted.name, wanted.options)
        identify(file := file if same else count(DataFile(wanted.name, file.content, wanted.options)))
        return file

    files = tuple(with_named_columns(named(each).read(), link.values, link.pinned) for each in link.files)
    has_results = link.results is not None and link.results.digest in found
    return files, named(link.results).read_batch() if link.results and has_results else None
