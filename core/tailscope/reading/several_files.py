"""Which files a source stands for: one, a list, a pattern, or the members of a zip archive."""

import contextlib
import glob
import io
import os
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path, PurePosixPath

from tailscope.errors import InputError
from tailscope.notes import Note
from tailscope.reading.containers.archives import DAMAGE, Source, load, pack_run, unpack, unpack_run
from tailscope.reading.containers.grids.files import is_grid, is_netcdf
from tailscope.reading.containers.grids.runs import undated_name
from tailscope.reading.joining import are_alike, is_dated, join_tables, why_apart
from tailscope.reading.limits import check_file_size, check_shape, check_unpacked_size
from tailscope.reading.options import Reading, listed
from tailscope.reading.pipeline import Files, read_file
from tailscope.table import Choice, ChoiceNeeded, Table

# Values of the option `member` besides the members' names.
ALL, LARGEST = "all", "largest"
# What one file may leave open and another settle. All parts of a record must be read alike.
_SHARED_GUESSES = ("date_order", "decimal", "tenths", "station")
# An archive is no set of parts if so many members in a row are unlike its largest.
_MOST_UNLIKE = 20

Part = tuple[Path | bytes, str]
Options = Mapping[str, str]


def expand_patterns(paths: Iterable[str | PathLike[str]]) -> list[Path]:
    """Each path, or the files that it matches in the order of their names. Not every shell does this."""
    found: list[Path] = []
    for path in (os.fspath(each) for each in paths):
        is_pattern = any(mark in path for mark in "*?[") and not os.path.exists(path)
        matches = sorted(glob.glob(path)) if is_pattern else [path]
        if not matches:
            raise InputError(f"There is no file {path}. Check the pattern and the folder.")
        found += map(Path, matches)
    return found


def pack_files(files: Sequence[tuple[str, bytes]]) -> bytes:
    """Named contents as one, which is read as their list. The same files always give the same bytes."""
    check_file_size(sum(len(content) for _, content in files))
    stored = io.BytesIO(pack_run([]))
    with zipfile.ZipFile(stored, "a") as archive:
        for number, (name, content) in enumerate(sorted(files)):
            archive.writestr(zipfile.ZipInfo(f"{number}/{name}"), content)
    return stored.getvalue()


def read_source(
    source: Source | Files, name: str | None, given: Mapping[str, object], every_station: bool
) -> Table:
    options = {option: str(value) for option, value in given.items() if value not in (None, "")}
    if isinstance(source, str | PathLike):
        source = (source,)
    if isinstance(source, list | tuple):
        if not source or not all(isinstance(path, str | PathLike) for path in source):
            raise InputError("Cannot read this list. Give a path, or the paths of one record's files.")
        paths = list(dict.fromkeys(expand_patterns(source)))
        if paths[1:] and all(map(is_grid, paths)):
            return read_file(paths, name, options, every_station)
        if paths[1:]:
            return _read_parts([(path, path.name) for path in paths], options, every_station)
        if is_grid(source := paths[0]):
            return read_file(source, name, options, every_station)
    if name is None:
        name = (source if isinstance(source, Path) else Path(str(getattr(source, "name", "")))).name
    if not _is_zip(source := source if isinstance(source, Path) else load(source)):
        return read_file(source, name, options, every_station)
    if not (parts := unpack_run(data := load(source))):
        return _read_archive(data, name, options, every_station)
    if all(isinstance(content, bytes) and is_netcdf(content) for content, _ in parts):
        return read_file(data, name, options, every_station)
    return _read_parts(parts, options, every_station)


def _is_zip(source: Path | bytes) -> bool:
    if isinstance(source, bytes):
        return source.startswith(b"PK\x03\x04")
    # The reader will say what is wrong with a path. A pipe can be read only once.
    with contextlib.suppress(OSError, ValueError):
        if source.is_file():
            with source.open("rb") as file:
                return _is_zip(file.read(4))
    return False


def _read_parts(parts: Sequence[Part], options: Options, every_station: bool) -> Table:
    """A gauge may have been dead for a year, so a few files that cannot be read are named and passed over."""
    readable, tables, faults, rows = list[Part](), list[Table](), list[InputError](), 0
    for source, name in parts:
        content = load(source)
        try:
            tables.append(_read_part((content, name), options, every_station))
        except InputError as error:
            faults.append(error)
            if isinstance(error, ChoiceNeeded) or len(faults) >= len(parts) / 2:
                raise
        else:
            readable.append((source, name))
            check_shape(rows := rows + len(tables[-1].frame), tables[-1].frame.shape[1])
    table = _joined(readable, tables, options, every_station)
    return replace(
        table, notes=(*(Note(f"Left out {fault}", "unread_file") for fault in faults), *table.notes)
    )


def _read_part(part: Part, options: Options, every_station: bool) -> Table:
    # Outliers are set aside from the whole record.
    own = {option: value for option, value in options.items() if option != "outliers"}
    try:
        return read_source(*part, own, every_station)
    except ChoiceNeeded as error:
        raise ChoiceNeeded(f"{part[1]}: {error}", error.choice) from None
    except InputError as error:
        raise InputError(f"{part[1]}: {error}") from None


def _joined(parts: Sequence[Part], tables: Sequence[Table], options: Options, every_station: bool) -> Table:
    """Joined, after any file that had to guess has been read again as the surest one was."""
    settled: list[dict[str, str]] = [{} for _ in tables]
    for option in _SHARED_GUESSES:
        guesses = {place: each for place, table in enumerate(tables) if (each := _choice(table, option))}
        for place, guess in guesses.items():
            lead = guesses[min(guesses, key=lambda at: (guesses[at].uncertain, -len(tables[at].frame)))]
            if guess.uncertain and (guess.value != lead.value or not lead.uncertain):
                settled[place][option] = lead.value
    alike = [
        _read_part(part, {**options, **more}, every_station) if more else table
        for part, table, more in zip(parts, tables, settled, strict=True)
    ]
    return join_tables(alike, Reading(options))


def _choice(table: Table, option: str) -> Choice | None:
    return next((choice for choice in table.choices if choice.option == option), None)


def _read_archive(data: bytes, name: str, options: Options, every_station: bool) -> Table:
    """The chosen member; or else all that are parts of one record with the largest; or else the largest."""
    try:
        sizes = {each.filename: each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist()}
    except (*DAMAGE, NotImplementedError):
        # The reader will say what is wrong.
        sizes = {}
    wanted = options.get("member", "")
    if wanted in (ALL, LARGEST) and wanted not in sizes:
        options = {option: value for option, value in options.items() if option != "member"}
    table = read_file(data, name, options, every_station)
    member = _choice(table, "member")
    if member is None or len(member.alternatives) < 2:
        return table
    offered = replace(member, alternatives={ALL: "All, joined in time", **member.alternatives})
    if "member" not in options and (wanted == ALL or (member.uncertain and not wanted)):
        try:
            check_unpacked_size(sum(sizes.values()))
            joined, reading = _join_members(data, member, options, every_station)
        except InputError:
            if wanted:
                raise
        else:
            doubt = reading.choices["member"]
            choice = replace(offered, value=ALL, uncertain=doubt.uncertain, reason=doubt.reason)
            notes = (*reading.all_notes({}), *joined.notes)
            return replace(joined, name=name, choices=(choice, *joined.choices), notes=notes)
    return replace(table, choices=tuple(offered if each is member else each for each in table.choices))


def _join_members(
    data: bytes, largest: Choice, options: Options, every_station: bool
) -> tuple[Table, Reading]:
    """The members that are like the largest, joined, and the account of those that are not."""

    def part(member: str) -> Part:
        return unpack(data, Reading({"member": member})), member

    parts, others = [part(largest.value)], [each for each in largest.alternatives if each != largest.value]
    kind = [each for each in others if PurePosixPath(each).suffix == PurePosixPath(largest.value).suffix]
    missed: list[str] = []
    if isinstance(content := parts[0][0], bytes) and is_netcdf(content):
        parts += map(part, kind)
        run = pack_files([(name, load(content)) for content, name in parts])
        table = read_file(run, "", options, every_station)
    else:
        tables = [_read_part(parts[0], options, every_station)]
        for number, member in enumerate(kind if is_dated(tables[0]) else ()):
            if number > _MOST_UNLIKE * len(parts):
                break
            try:
                found = _read_part(next_part := part(member), options, every_station)
            except InputError:
                continue
            if not are_alike(tables[0], found):
                missed += [member] * is_dated(found)
                continue
            # An archive of a thousand stations need not be read to its end.
            if len(parts) == 1 and (fault := why_apart([*tables, found], "repeats" in options)):
                raise InputError(fault)
            parts.append(next_part)
            tables.append(found)
        table = _joined(parts, tables, options, every_station)
    if len(parts) == 1:
        raise InputError(
            f"No other file in the archive has the dates and columns of {largest.value}. Choose one."
        )
    names = {name for _, name in parts}
    patterns, left = set(map(undated_name, names)), [each for each in others if each not in names]
    # A year that could not be read must not go missing without a word.
    missed = [each for each in left if each in missed or undated_name(each) in patterns]
    reading = Reading({})
    doubt = f"{len(names):,} files were joined, but not {listed(missed)}, for want of the same columns."
    reading.record("member", largest.label, ALL, doubt=doubt * bool(missed))
    if rest := [each for each in left if each not in missed]:
        reading.note(f"Not read from the archive: {listed(rest)}.", "left_out")
    return table, reading
