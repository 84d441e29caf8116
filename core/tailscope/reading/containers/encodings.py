"""Text in any ordinary encoding and with any line ends, to UTF-8 with line feeds."""

import codecs
import re
import struct

import pyarrow as pa

from tailscope.errors import InputError
from tailscope.reading import limits
from tailscope.reading.options import Reading

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OFFERED = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western (Windows)",
    "latin-1": "Western (Latin-1)",
    "mac_roman": "Western (old Mac)",
    "cp850": "Western (DOS)",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp949": "Korean",
}
_FAMILIAR = "°²³µ±–—‘’“”€£\xa0áàâãäåæçéèêëíîïñóôõöøúùûüßÄÅÉÖØÜ"
_CENTRAL = "ąćčěęłńňőřśšůűýźżžČŁŘŚŠŽ"
_REPLACEMENT = "\ufffd".encode()
_BLOCK = 1 << 22


def to_utf8(data: bytes, reading: Reading) -> bytes:
    """The text as UTF-8, with no byte-order mark and with \\n between lines."""
    encoding = reading.options.get("encoding") or _guess(data)
    try:
        "a".encode(encoding)
        if codecs.lookup(encoding).name != "utf-8":
            data = _recode(data, encoding, "strict")
        elif not _is_utf8(data):
            data = _recode(data, encoding, "replace")
            reading.note(
                f"Bytes that are not UTF-8 were replaced by \ufffd: {data.count(_REPLACEMENT):,}.",
                "encoding",
                "caution",
            )
    except LookupError as error:
        raise InputError(f"There is no text encoding {encoding!r}. Try utf-8 or cp1252.") from error
    except UnicodeError as error:
        raise InputError(f"The file is not valid {encoding} text. Set another encoding.") from error
    doubt = (
        f"The file does not state its encoding. It was read as {encoding}: check the accents in the names."
    )
    certain = encoding.startswith("utf") or encoding == "cp1252"
    reading.record("encoding", "Encoding", encoding, _OFFERED, doubt="" if certain else doubt)
    while data.startswith(codecs.BOM_UTF8):
        data = data[3:]
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\x00\x1a")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", data[:4096])) > 0.01 * len(data[:4096]):
        raise InputError("The file is not text, Excel, Parquet, R data or NetCDF. Save it as CSV.")
    return data.replace(b"\x00", b"")


def _recode(data: bytes, encoding: str, errors: str) -> bytes:
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    blocks, size = [], 0
    for start in range(0, len(data), _BLOCK):
        blocks.append(decoder.decode(data[start : start + _BLOCK], start + _BLOCK >= len(data)).encode())
        size += len(blocks[-1])
        limits.check_unpacked_size(size)
    return b"".join(blocks)


def _is_utf8(data: bytes) -> bool:
    offsets = pa.py_buffer(struct.pack("2q", 0, len(data)))
    try:
        pa.LargeStringArray.from_buffers(1, offsets, pa.py_buffer(data)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _guess(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    if _is_utf8(data):
        return "utf-8"
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    foreign = b"\n".join(
        [line for line in data[start : start + 100_000].splitlines() if not line.isascii()][:50]
    )
    tolerant = foreign.decode("utf-8", "replace")
    if sum(c in _FAMILIAR for c in tolerant) > tolerant.count("\ufffd"):
        return "utf-8"
    if re.search(rb"[\x80-\xff]{4}", foreign):
        from charset_normalizer import from_bytes

        scripts = ["cp1251", "cp1253", "cp932", "gb18030", "big5"]
        # Chinese text is also valid Korean, but then comes out mixed with Chinese characters.
        if not re.search("[\u4e00-\u9fff]", foreign.decode("cp949", "replace")):
            scripts.append("cp949")
        if best := from_bytes(foreign, cp_isolation=scripts).best():
            return best.encoding
    # Statistical detectors need more than the odd ° or é of a header, so count familiar letters instead.
    scores = {
        encoding: sum((c in _FAMILIAR) + 0.9 * (c in _CENTRAL) for c in foreign.decode(encoding, "replace"))
        for encoding in ("cp1252", "cp1250", "mac_roman", "cp850")
    }
    best_latin = max(scores, key=scores.__getitem__)
    return "latin-1" if best_latin == "cp1252" and re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else best_latin
