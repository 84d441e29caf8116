"""A path or an upload to bytes, unpacked without ever holding more than the limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeAlias

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.options import Reading, listed

Source: TypeAlias = str | PathLike[str] | bytes | bytearray | IO[Any]

# Marks a zip archive that holds the files of one run, as a saved analysis stores them.
_RUN = b"The files of one run"
_BLOCK = 1 << 22
_DEEPEST = 3
_OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
DAMAGE = (OSError, EOFError, UnicodeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_TABLE = re.compile(r"(?i)\.(csv|tsv|txt|dat|dly|rdb|xlsx?|ods|parquet|rda|rds|gz|nc)$")
_SIDE_FILES = ("readme", "metadat", "licen", "note", "sources", "stations", "elements")


def load(source: Source) -> bytes:
    """All the bytes of a path or a file object. Text that is already decoded comes back as marked UTF-8."""
    if isinstance(source, str | PathLike):
        path = Path(source)
        try:
            limits.check_file_size(path.stat().st_size)
            with path.open("rb") as file:
                return load(file)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise InputError(f"Cannot open {path}: {cause}. Check the name and the folder.") from error
    if isinstance(source, bytes | bytearray):
        limits.check_file_size(len(source))
        return bytes(source)
    if not hasattr(source, "read"):
        raise InputError(f"Cannot read a {type(source).__name__}. Give a path, bytes or an open file.")
    buffer = io.BytesIO()
    try:
        while block := source.read(_BLOCK):
            if isinstance(block, str):
                block = block.encode("utf-8" if buffer.tell() else "utf-8-sig", "replace")
            buffer.write(block)
            limits.check_file_size(buffer.tell())
    except UnicodeError as error:
        raise InputError("The file was opened in the wrong encoding. Open it in binary mode.") from error
    return buffer.getvalue()


def pack_run(paths: Sequence[Path]) -> bytes:
    limits.check_file_size(sum(path.stat().st_size for path in paths))
    stored = io.BytesIO()
    with zipfile.ZipFile(stored, "w") as archive:
        archive.comment = _RUN
        for number, path in enumerate(paths):
            archive.writestr(f"{number}/{path.name}", path.read_bytes())
    return stored.getvalue()


def unpack_run(data: bytes) -> list[tuple[Path | bytes, str]]:
    """The files that `pack_run` stored, each with its name, and none for any other data."""
    if not (data.startswith(b"PK") and data.endswith(_RUN)):
        return []
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = archive.infolist()
        limits.check_unpacked_size(sum(member.file_size for member in members))
        return [(_measured(archive.open(each)), PurePosixPath(each.filename).name) for each in members]
    except (*DAMAGE, RuntimeError) as error:
        raise InputError(f"The stored files are damaged ({error}). Save the analysis again.") from error


def unpack(data: bytes, reading: Reading) -> bytes:
    """The file inside any layers of gzip, bzip2, xz or zip. A workbook is left as it is."""
    for _ in range(_DEEPEST + 1):
        try:
            inner = _unpack_once(data, reading)
        except (*DAMAGE, NotImplementedError) as error:
            raise InputError(f"The archive is damaged or cut short ({error}). Download it again.") from error
        if inner is None:
            return data
        data = inner
    raise InputError(f"The file is packed more than {_DEEPEST} times over. Unpack it first.")


def _unpack_once(data: bytes, reading: Reading) -> bytes | None:
    for magic, opener in _OPENERS.items():
        if data.startswith(magic):
            return _measured(opener(io.BytesIO(data)))
    if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    archive = zipfile.ZipFile(io.BytesIO(data))
    if {"xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"} & set(archive.namelist()):
        return None
    member = _choose_member(archive, reading)
    if member.flag_bits & 1:
        raise InputError("The archive is protected by a password. Unpack it first.")
    limits.check_unpacked_size(member.file_size)
    return _measured(archive.open(member))


def _measured(stream: IO[bytes]) -> bytes:
    """Unpack once to measure, keeping nothing, since the size that an archive declares may be false."""
    size = 0
    while block := stream.read(_BLOCK):
        size += len(block)
        limits.check_unpacked_size(size)
    stream.seek(0)
    return stream.read(size)


def _choose_member(archive: zipfile.ZipFile, reading: Reading) -> zipfile.ZipInfo:
    members = {
        member.filename: member
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    }
    if not members:
        raise InputError("The archive holds no files.")
    tables = [name for name in members if _TABLE.search(name)] or list(members)
    likely = [name for name in tables if not any(word in name.lower() for word in _SIDE_FILES)] or tables
    guess = max(likely, key=lambda name: members[name].file_size)
    doubt = f"The archive holds {len(likely)} tables, and only the largest, {listed([guess])}, was read."
    name = reading.choose("member", "File in the archive", guess, [*members], doubt=doubt * (len(likely) > 1))
    return members[name]
