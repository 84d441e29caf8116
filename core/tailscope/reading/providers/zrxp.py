"""ZRXP, the exchange format of many river services: blocks of # lines with facts, then times and values."""

import re
from itertools import groupby

from tailscope.reading.cells import RawTable
from tailscope.reading.options import Reading
from tailscope.reading.providers.provider import Provider
from tailscope.reading.text.splitting import to_columns

_FACT = re.compile(r"(?:^#|[|;]\*[|;])\s*(SANR|SNAME|REXCHANGE|CNAME|CNR|CUNIT|RINVAL|LAYOUT)([^|;\t]*)")
_STAMP = re.compile(r"\d{8}(\d\d){0,3}")


def _read_zrxp(data: bytes, reading: Reading) -> RawTable | None:
    lines = (line.strip(' \t",;') for line in data.decode().split("\n"))
    facts: dict[str, str] = {}
    rows, marked = [], 0
    for is_heading, block in groupby(filter(None, lines), lambda line: line.startswith("#")):
        if is_heading:
            # A remark among the values starts no new series.
            facts = {key: text.strip() for line in block for key, text in _FACT.findall(line)} or facts
            continue
        layout = re.findall(r"\w+", facts.get("LAYOUT", "").lower())
        time, value = (
            layout.index(name) if name in layout else k for k, name in enumerate(("timestamp", "value"))
        )
        station = facts.get("SANR") or facts.get("SNAME") or facts.get("REXCHANGE", "")
        series = [station, facts.get("CNAME") or facts.get("CNR", ""), facts.get("CUNIT", "")]
        mark = _bare(facts.get("RINVAL", "-777"))
        for line in block:
            cells = re.split(r"[\s;]+|(?<=\d{8}),", line) + [""] * (len(layout) + 1)
            missing = _bare(cells[value]) == mark
            marked += missing
            stamp = cells[time].ljust(14, "0") if _STAMP.fullmatch(cells[time]) else cells[time]
            rows.append([*series, stamp, "" if missing else cells[value]])
    if not rows:
        return None
    columns = to_columns(rows)
    names = columns[1].unique().to_pylist()
    name = names[0] if len(names) == 1 and names[0] else "value"
    reading.tally("missing", "Missing values with the file's own mark", name, marked)
    return RawTable.named(["station id", "parameter code", "unit", "timestamp", name], columns)


def _bare(number: str) -> str:
    return re.sub(r"[.,]0*$", "", number)


ZRXP = Provider("ZRXP", readers={rb"#[^\n]*[|;]\*[|;]": _read_zrxp}, codes="unit")
