"""The agencies whose conventions are known. One whose files need a reader of their own has a module."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from tailscope.reading.cells import RawTable, as_text, distinct, plain_numbers, sample
from tailscope.reading.options import Reading
from tailscope.reading.providers import ghcn, imgw, nrfa, rijkswaterstaat, usgs, zrxp
from tailscope.reading.providers.provider import Flag, Provider, accumulated, failed, find_column, is_named
from tailscope.reading.units import unit_of_file
from tailscope.wording import counted


def _has_hourly_ids(cells: RawTable) -> bool:
    ids = sample(cells.columns[find_column(cells, "STATION")], 3)
    # A spreadsheet shortens an id to 7.25E+10.
    return all(re.fullmatch(r"[A-Z\d]\d{9,10}|\d[.,]\d+E\+\d+", text) for text in ids)


def _unpack_flags(cells: RawTable, _: Reading) -> RawTable:
    """Part '+0123,1' into a value and a column of flags. Left whole, it would read as a decimal."""
    columns = dict(cells.columns)
    for name in (name for name in cells.columns if is_named("TMP|DEW|SLP", name)):
        text = as_text(columns[name])
        columns[name] = pc.replace_substring_regex(text, ",.*", "")
        columns[f"{name}_FLAG"] = pc.replace_substring_regex(text, "^[^,]*,?", "")
    return replace(cells, columns=columns)


def _part_letters(cells: RawTable, _: Reading) -> RawTable:
    """Part '3.873M' into a level in metres and a flag. The f under its name only marks the flag's place."""
    columns = dict(cells.columns)
    levels = [name for name in cells.columns if is_named("ASLV.*|Residual", name)]
    for name in levels:
        text = as_text(columns[name])
        columns[name] = pc.replace_substring_regex(text, r"(\d) ?[A-Z]$", r"\1")
        columns[f"{name} flag"] = pc.replace_substring_regex(text, "[^A-Z]", "")
    return replace(cells, columns=columns, units=dict.fromkeys(levels, "m"))


def _best_versions(cells: RawTable, reading: Reading) -> RawTable:
    """A month may be given both raw and checked, and a stage both as readings and as daily means."""
    keys = [find_column(cells, pattern) for pattern in ("EstacaoCodigo", "Data(Hora)?")]
    if not all(keys):
        return cells
    months = [distinct(cells.columns[name])[1] for name in keys]
    rank = np.zeros(len(months[0]))
    for name in filter(None, (find_column(cells, name) for name in ("MediaDiaria", "NivelConsistencia"))):
        rank = 10 * rank + np.nan_to_num(plain_numbers(cells.columns[name])).clip(0, 9)
    best = rank == pd.Series(rank).groupby(months).transform("max").to_numpy()
    if best.all():
        return cells
    rows = counted(int((~best).sum()), "row")
    reading.note(
        f"Dropped {rows} of raw readings for months that also have checked or mean values.", "repeats"
    )
    return replace(cells, columns={name: column.filter(best) for name, column in cells.columns.items()})


def _with_units(cells: RawTable, _: Reading) -> RawTable:
    return replace(cells, units=dict.fromkeys(cells.columns, unit_of_file(cells.preamble)))


def _named(cells: RawTable, _: Reading) -> RawTable:
    """Kartverket's levels have no header. Their fifth field holds minutes and seconds, as mm.ss."""
    for position, name in enumerate(("year", "month", "day", "hour", "minute", "level"), 1):
        cells = cells.with_name(f"Column {position}", name)
    return cells


# The first that describes a file is taken.
PROVIDERS = {
    "gsom": ghcn.SUMMARIES,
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
    "ghcn": ghcn.DAILY,
    "isd": Provider(
        "NOAA Integrated Surface Database",
        signature=("STATION", "DATE", "TMP|DEW|SLP", "WND|REPORT_TYPE"),
        confirm=_has_hourly_ids,
        prepare=_unpack_flags,
        codes=r"SOURCE|ELEVATION|WND|CIG|VIS|[A-Z]{2}\d",
        tenths={"TMP|DEW": "°C", "SLP": "hPa"},
        missing={"TMP|DEW": (9999,), "SLP": (99999,)},
        flag_column="{}_FLAG",
        flags=(failed("^[2367]"),),
    ),
    "coops": Provider(
        "NOAA Tides and Currents",
        signature=("Date_Time", "Water_Level", "Sigma"),
        codes=r"[OFRLIT]|O_or_I.*",
        remark="The file states no unit, datum or time zone: they are those chosen for the download.",
    ),
    "ndbc": Provider(
        "NOAA National Data Buoy Center",
        signature=("YY|YYYY", "MM", "DD", "WSPD|GSP|WVHT|SwH|OTMP|SRAD1|SWRAD|WSPD10|HEIGHT", "hh|WVHT"),
        codes="[GPW]TIME|GMN",
        units={"WSPD|GST|GSP": "m/s", "WVHT": "m", "DPD|APD": "s", "PRES|BAR": "hPa", "ATMP|WTMP|DEWP": "°C"},
        missing={
            "WSPD|SPD|GST|GSP|WVHT|DPD|APD|VIS|TIDE|PTDY|SwH|SwP|WWH|WWP|H0|AVP|SAL|O2PPM|WSPD[12]0": (99,),
            "WDIR|WD|DIR|GDR|MWD|ATMP|WTMP|DEWP|CHILL|HEAT|O2%": (999,),
            "OTMP": (99, 999),
            "PRES|BAR|HEIGHT|SRAD1|SWRAD|LWRAD": (9999,),
        },
    ),
    "usgs": usgs.USGS,
    "usgs-api": usgs.WATER_DATA,
    "eccc": Provider(
        "Environment and Climate Change Canada",
        signature=("Total_(Precip(itation)?|Rain|Snow)_Flag",),
        flag_column="{}_Flag",
        flags=(accumulated("^[AF]$", "Total_.*"), Flag("^T$", "trace", "Trace amounts read as 0")),
    ),
    # A row for each month, with a value and a status for each day.
    "ana": Provider(
        "ANA HidroWeb",
        signature=("EstacaoCodigo", "NivelConsistencia"),
        prepare=_best_versions,
        codes=".*Status",
        units={"Chuva": "mm", "Cota": "cm", "Vazao": "m³/s"},
        flag_column="{}Status",
        flags=(Flag("^3$", "failed", "Values that the provider calls doubtful"), accumulated("^4$", "Chuva")),
    ),
    # The older files, with an original value, a corrected one and a flag.
    "grdc": Provider(
        "Global Runoff Data Centre",
        signature=("Original", "Calculated", "Flag"),
        prepare=_with_units,
        missing={".*": (-999,)},
        flag_column="Flag",
        flags=(failed(r"^99(\.0*)?$"),),
    ),
    "ecad": Provider(
        "European Climate Assessment & Dataset",
        signature=("SOUID", "DATE", "Q_.*"),
        codes="Q_.*",
        units={"SD": "cm", "HU": "%", "QQ": "W/m²"},
        tenths={"RR": "mm", "TX|TN|TG": "°C", "FG|FX": "m/s", "PP": "hPa", "SS": "h"},
        missing={".*": (-9999,)},
        flag_column="Q_{}",
        flags=(failed("^[19]"),),  # 1 is suspect, and 9 missing.
    ),
    "knmi": Provider(
        "KNMI",
        signature=("STN", "YYYYMMDD"),
        codes="(FHX|FHN|FXX|TN|TX|T10N|RHX|PX|PN|VVN|VVX|UX|UN)H|WW|IX|[MRSOY]",
        units={"UG|UX|UN|U|SP": "%", "DDVEC|DD": "°", "Q": "J/cm²", "SX": "cm"},
        tenths={
            "FHVEC|FG|FHX|FHN|FXX|FH|FF|FX": "m/s",
            "TG|TN|TX|T10N|T|TD": "°C",
            "RH|RHX|EV24|RD": "mm",
            "SQ|DR": "h",
            "PG|PX|PN|P": "hPa",
        },
        # A variable wind, a broken or drifted snow cover, and a sky that cannot be seen.
        missing={"DD|DDVEC": (990,), "SX": (997, 998, 999), "NG?": (9,)},
        trace={"RH|RHX|SQ": -1},
    ),
    "rws": rijkswaterstaat.RIJKSWATERSTAAT,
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
        signature=("(NUM_)?POSTE", "AAAAMM.*|DATE"),
        confirm=lambda cells: bool(find_column(cells, "AAAAMMJJ.*|Q(RR1?|T[NX]|FX[YI])")),
        codes="Q.*|H(TN|TX|XY|XI2?|XI3S|UN|UX)",
        units={"RR1?": "mm", "T[NXM]?": "°C", "FFM?|FX[YI]": "m/s"},
        flag_column="Q{}",
        flags=(failed(r"^2([.,]0*)?$"),),  # 2 is doubtful; 0, 1 and 9 have passed some check.
    ),
    "bodc": Provider(
        "British Oceanographic Data Centre",
        signature=("Cycle", "Date", "ASLV.*|Residual"),
        prepare=_part_letters,
        codes="Cycle",
        missing={".*": (-99,)},
        flag_column="{}_flag",
        # T marks an interpolated value, which is kept.
        flags=(Flag("[MN]", "failed", "Values that the provider calls improbable", unmistakable=True),),
    ),
    "imgw": imgw.IMGW,
    "zrxp": zrxp.ZRXP,
    "nrfa": nrfa.NRFA,
    "kartverket": Provider(
        "Kartverket",
        confirm=lambda cells: "_REFERENCE_LEVEL" in cells.preamble and len(cells.unnamed) >= 6,
        prepare=_named,
    ),
}
