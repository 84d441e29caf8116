"""What the agencies know about their files and do not write in them. To add one, add a description.

Column patterns are regular expressions that must match a whole name, in any case, with _ for a space.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TypeVar

import pyarrow.compute as pc

from tailscope.reading.cells import Cells, as_text, matches, sample
from tailscope.reading.options import Reading

_Fact = TypeVar("_Fact")


@dataclass(frozen=True)
class Provider:
    """An agency's conventions, on top of what the general reader finds by itself."""

    title: str
    # A file is the agency's if it has all these columns, this text above them, and such station ids.
    signature: tuple[str, ...] = ()
    preamble: str = ""
    station_ids: str = ""
    codes: str = ""
    units: Mapping[str, str] = field(default_factory=dict)
    tenths: Mapping[str, str] = field(default_factory=dict)
    # True if the same layout is also published in whole units.
    tenths_vary: bool = False
    missing: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    trace: Mapping[str, float] = field(default_factory=dict)
    # The name of a column's flags, with {} for its own name, and the flags that matter.
    flags: str = ""
    failed: str = ""
    traced: str = ""
    # Columns whose cells hold a value, a comma and its flag.
    packed: str = ""
    # Finds, above a table without a header, the name of its measurement.
    name_line: str = ""
    remark: str = ""
    # For a column of codes: the pattern of those that the user should know about, and what they mean.
    cautions: Mapping[str, tuple[str, str]] = field(default_factory=dict)


PROVIDERS = {
    "ghcn": Provider(
        "NOAA GHCN-Daily",
        signature=("STATION", "DATE", "PRCP|TMAX|TMIN|TAVG|SNOW|SNWD|AWND"),
        station_ids=r"(GHCND:)?[A-Z]{2}[A-Z0-9_-]{9}",
        codes=r"W[TV]\d\d|DA(PR|SF|EV|TN|TX|WM)|DWPR|PGTM|FMTM|ELEVATION",
        tenths={
            "PRCP|MDPR|EVAP|MDEV|WESD|WESF|THIC": "mm",
            r"TMAX|TMIN|TAVG|TAXN|TOBS|MDTN|MDTX|MNPN|MXPN|ADPT|AWBT|S[NX]\d\d": "°C",
            "AWND|WSF[125GIM]": "m/s",
            "ASLP|ASTP": "hPa",
        },
        tenths_vary=True,
        missing={".*": (-9999,)},
        flags="{}_ATTRIBUTES",
        failed=r"^[^,]*,[A-Z]",
        traced="^T",
    ),
    "gsod": Provider(
        "NOAA Global Summary of the Day",
        signature=("STATION", "DATE", "MXSPD", "FRSHTT"),
        codes="FRSHTT",
        units={"TEMP|DEWP|MAX|MIN": "°F", "WDSP|MXSPD|GUST": "kt", "PRCP|SNDP": "in", "SLP": "hPa"},
        missing={
            "TEMP|DEWP|SLP|MAX|MIN": (9999.9,),
            "STP|VISIB|WDSP|MXSPD|GUST|SNDP": (999.9,),
            "PRCP": (99.99,),
        },
    ),
    "isd": Provider(
        "NOAA Integrated Surface Database",
        signature=("STATION", "DATE", "TMP|DEW|SLP", "WND|REPORT_TYPE"),
        station_ids=r"[A-Z\d]\d{9,10}",
        codes=r"SOURCE|ELEVATION|WND|CIG|VIS|[A-Z]{2}\d",
        tenths={"TMP|DEW": "°C", "SLP": "hPa"},
        missing={"TMP|DEW": (9999,), "SLP": (99999,)},
        flags="{}_FLAG",
        failed="^[2367]",
        packed="TMP|DEW|SLP",
    ),
    "usgs": Provider(
        "U.S. Geological Survey",
        signature=("agency_cd", "site_no"),
        codes="year_last_pk|ag_dt|ag_tm|peak_tm",
        units={
            r"peak_va|.*_00060(_\d+)?": "ft³/s",
            r"(ag_)?gage_ht|.*_00065(_\d+)?": "ft",
            r".*_00010(_\d+)?": "°C",
        },
        missing={".*": (-999999,)},
        cautions={
            "peak_cd": (r"\b7\b", "Historic peaks, known only because they were large, which bias a fit")
        },
    ),
    "ndbc": Provider(
        "NOAA National Data Buoy Center",
        signature=("YY|YYYY", "MM", "DD", "WSPD", "WVHT"),
        units={"WSPD|GST": "m/s", "WVHT": "m", "DPD|APD": "s", "PRES|BAR": "hPa", "ATMP|WTMP|DEWP": "°C"},
        missing={
            "WSPD|GST|WVHT|DPD|APD|VIS|TIDE|PTDY": (99,),
            "WDIR|WD|MWD|ATMP|WTMP|DEWP": (999,),
            "PRES|BAR": (9999,),
        },
    ),
    "ecad": Provider(
        "European Climate Assessment & Dataset",
        signature=("SOUID", "DATE", "Q_.*"),
        codes="Q_.*",
        units={"SD": "cm", "HU": "%", "QQ": "W/m²"},
        tenths={"RR": "mm", "TX|TN|TG": "°C", "FG|FX": "m/s", "PP": "hPa", "SS": "h"},
        missing={".*": (-9999,)},
        flags="Q_{}",
        failed="^[19]",
    ),
    "knmi": Provider(
        "KNMI",
        signature=("STN", "YYYYMMDD"),
        codes="(FHX|FHN|FXX|TN|TX|T10N|RHX|PX|PN|VVN|VVX|UX|UN)H|WW|IX|[MRSOY]",
        units={"UG|UX|UN|U|SP": "%", "DDVEC|DD": "°", "Q": "J/cm²"},
        tenths={
            "FHVEC|FG|FHX|FHN|FXX|FH|FF|FX": "m/s",
            "TG|TN|TX|T10N|T|TD": "°C",
            "RH|RHX|EV24|RD": "mm",
            "SQ|DR": "h",
            "PG|PX|PN|P": "hPa",
        },
        trace={"RH|RHX|SQ": -1},
    ),
    "dwd": Provider(
        "Deutscher Wetterdienst",
        signature=("STATIONS_ID", "MESS_DATUM.*"),
        codes="QN.*|RSKF|RSF|RS_IND|WRTR|eor",
        units={
            "FX|FM|F": "m/s",
            "RSK|RS|R1": "mm",
            "TMK|TXK|TNK|TGK|TT_TU": "°C",
            "PM|VPM": "hPa",
            "UPM|RF_TU": "%",
            "SDK": "h",
            "SHK_TAG": "cm",
        },
        missing={".*": (-999,)},
    ),
    "meteo-france": Provider(
        "Météo-France",
        signature=("NUM_POSTE", "AAAAMMJJ.*"),
        codes="Q.*|H(TN|TX|XY|XI2?|XI3S|UN|UX)",
        units={"RR1?": "mm", "T[NXM]?": "°C", "FFM?|FX[YI]": "m/s"},
    ),
    "coops": Provider(
        "NOAA Tides and Currents",
        signature=("Date_Time", "Water_Level", "Sigma"),
        codes=r"[OFRLIT]|O_or_I.*",
        remark="The file states no unit, datum or time zone: they are those chosen for the download.",
    ),
    "nrfa": Provider(
        "UK National River Flow Archive",
        preamble=r"dataType\W+id\W",
        name_line=r"dataType\W+id\W+([\w-]+)",
    ),
}
GENERAL = Provider("None")


def is_named(pattern: str, name: str) -> bool:
    return bool(pattern and re.fullmatch(pattern, name.replace(" ", "_"), re.IGNORECASE))


def lookup(facts: Mapping[str, _Fact], name: str) -> _Fact | None:
    return next((fact for pattern, fact in facts.items() if is_named(pattern, name)), None)


def find_provider(cells: Cells, reading: Reading) -> Provider:
    guess = next((key for key, provider in PROVIDERS.items() if _describes(provider, cells)), "none")
    titles = {"none": GENERAL.title} | {key: provider.title for key, provider in PROVIDERS.items()}
    provider = PROVIDERS.get(reading.choose("provider", "Provider's conventions", guess, titles), GENERAL)
    if provider.remark:
        reading.notes.append(provider.remark)
    for name, (pattern, meaning) in provider.cautions.items():
        if name in cells.columns:
            reading.tally(meaning, name, int(matches(cells.columns[name], pattern).sum()))
    return provider


def unpack_flags(cells: Cells, provider: Provider) -> Cells:
    """Part '+0123,1' into a value and a column of flags. Left whole, it would read as a decimal."""
    columns = dict(cells.columns)
    for name in (name for name in cells.columns if is_named(provider.packed, name)):
        text = as_text(columns[name])
        columns[name] = pc.replace_substring_regex(text, ",.*", "")
        columns[provider.flags.format(name)] = pc.replace_substring_regex(text, "^[^,]*,?", "")
    return replace(cells, columns=columns)


def _describes(provider: Provider, cells: Cells) -> bool:
    found = []
    for pattern in provider.signature:
        found.append(next((name for name in islice(cells.columns, 200) if is_named(pattern, name)), None))
        if found[-1] is None:
            return False
    if provider.station_ids and not all(
        re.fullmatch(provider.station_ids, text) for text in sample(cells.columns[found[0] or ""], 3)
    ):
        return False
    return bool(re.search(provider.preamble, cells.preamble))
