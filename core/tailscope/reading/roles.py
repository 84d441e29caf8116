"""Which columns are not measurements, judged by their names and then by their values."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from tailscope.arrays import Floats
from tailscope.reading.cells import Column, Integers, sample, words

DATE_NAME = re.compile(
    r"(.* )?(dates?|datum|fecha|datetime|timestamp|yyyymm(dd(hh(mm)?)?)?|aaaamm(jj(hh(mn)?)?)?"
    r"|yymmdd|yyyy mm dd)( .*)?"
    r"|(.* )?(time|dt)|time .*|data|day|tag|jour|zeit|t|month|epoch|unix|valid|дата|日付|日期"
)
PART_NAMES = {
    "year": re.compile(
        r"((water|hydro|hydrological|calendar|local|utc|obs) ?)?(year|yr)"
        r"|yy|yyyy|wy|jahr|annee|an|ano|anno|jaar|ar|rok|tahun|vuosi|season|год|年"
    ),
    "month": re.compile(r"((local|utc|obs) )?month|mon?|mm?|mn?th|monat|mois|mese?|maand|месяц|月"),
    "day": re.compile(r"((local|utc|obs) )?day|day of month|dd|dy|da|d|tag|jour|dia|giorno|dag|день|日"),
    "day of year": re.compile(r"doy|day of (the )?year|dayofyear|yday|jday|julian( day)?|day|dd"),
    "hour": re.compile(r"((local|utc|obs) )?hour( utc)?|hh|hh24|hr|h|stunde|heure|hora|ora|uur|時"),
    "minute": re.compile(r"minute|min|mi|mm|mn|minuto"),
    "second": re.compile(r"second|sec|ss"),
}
CLOCK_NAME = re.compile(
    r"(.* )?(time|tm|zeit|uhrzeit|heure|hora|hour|tijd|hh ?mm( ?ss)?|hrmn)( (utc|gmt|lst|local))?"
)
STATION_NAME = re.compile(
    r"(.* )?(stations?|site|stn|gauge|gage|buoy|estacion|estacao|poste)"
    r"( ?(id|no|nr|num|number|code|codigo|name))?"
    r"|staid|climate id|wmo( id)?|usaf|monitoring location id"
)
VARIABLE_NAME = re.compile(r"(variable|element|parameter|param|datatype|measure|pollutant)( (name|id|code))?")
ACCUMULATION_NAME = re.compile(r"(.* )?accum(ulation)? days|days of accumulation.*|period over which.*")
_CODE_NAME = re.compile(
    r"(.* )?(ids?|code|cd|flags?|qc|qa|[qms]flag|attributes|status|symbol|qualifiers?)|(qc|flag|qn) .*"
    rf"|souid|wban|long|weekday|day of week|week|quarter|{ACCUMULATION_NAME.pattern}"
)
_WHERE_OR_WHEN = re.compile(r"lat|lon|lng|(.* )?(latitude|longitude)( .*)?|easting|northing|(.* )?date( \d)?")
_WEAK_CODE_NAME = re.compile(r"(.* )?(quality|qual|grade|qualitat|qualite)( .*)?")
_POSITION_NAME = re.compile(r"(station )?(elevation|elev|altitude|alti?)")
_COUNTER_NAME = re.compile(r"|[xnit]|no|nr|obs|index|idx|row( ?names?)?|record|rank|step|time|unnamed 0")
_CALENDAR_NAME = re.compile(r"year|yr|yyyy|month|day|doy|day of year|hour|minute|water year|wy")


def counts_rows(values: Floats) -> bool:
    """True for row numbers, from which some rows may have been taken out."""
    if len(values) < 3 or not np.isfinite(values).all() or np.abs(values).max() > 1e9:
        return False
    steps = np.diff(np.sort(values))
    return bool((values % 1 == 0).all() and (steps >= 1).all() and np.median(steps) == 1)


def is_code(name: str, column: Column) -> bool:
    """True for an id, flag, position or date. Many fractions show that 'Cd' or 'Boise ID' was measured."""
    if _WHERE_OR_WHEN.fullmatch(words(name)):
        return True
    if not _CODE_NAME.fullmatch(words(name)):
        return False
    return len({text for text in sample(column) if re.fullmatch(r"-?\d+[.,]\d*[1-9]\d*", text)}) < 8


def is_label(name: str, values: Floats, stations: Integers, *, unnamed_first: bool) -> bool:
    """True for numbers that label the rows: ids, flags, positions, row numbers and parts of the date.

    `stations` numbers each row's station from 0.
    """
    label = words(name)
    if unnamed_first or _COUNTER_NAME.fullmatch(label):
        if label == "time" and len(values) > 2 and (values[1:] > values[:-1]).all():
            return True
        if name == "x" or not counts_rows(values):
            return False
        return len(label) > 1 or (values[0] in (0, 1) and bool((np.diff(values) > 0).all()))
    if not any(
        kind.fullmatch(label) for kind in (STATION_NAME, _CALENDAR_NAME, _WEAK_CODE_NAME, _POSITION_NAME)
    ):
        return False
    known = values[np.isfinite(values)]
    whole = bool((known == np.rint(known)).all())
    if STATION_NAME.fullmatch(label) or _CALENDAR_NAME.fullmatch(label):
        # "Rain gauge" and "Upper site" hold measurements, as their many different values show.
        few = len(np.unique(known)) <= stations.max() + 1 or _CALENDAR_NAME.fullmatch(label)
        return whole and bool(few or label.endswith(("id", "no", "nr", "number", "code", "codigo")))
    if _WEAK_CODE_NAME.fullmatch(label):
        return len(np.unique(known)) <= 10 and whole
    places = len(np.unique(stations[np.isfinite(values)] + 1j * known))
    return places == len(np.unique(stations[np.isfinite(values)])) < len(known)


def repeated_flags(columns: Mapping[str, Floats]) -> list[str]:
    """Columns of a few small whole numbers that repeat one name, with a measurement between each two."""
    stems = [re.sub(r"( \(\d+\)|\.\d+)$", "", name) for name in columns]
    flags = []
    for stem in (
        stem for stem, count in Counter(stems).items() if count > 1 and not re.search(r"[(\[]", stem)
    ):
        own = [name for name, other in zip(columns, stems, strict=True) if other == stem]
        values = np.concatenate([columns[name] for name in own])
        codes = np.unique(values[~np.isnan(values)])
        few = len(codes) <= min(10, len(values) / 4) and np.isin(codes, np.arange(-9, 256)).all()
        if few and (stem, stem) not in pairwise(stems):
            flags += own
    return flags


def names_an_id(name: str) -> bool:
    return bool(
        re.fullmatch(r".*(id|no|nr|num|number|code|codigo|name)|station|stn|site|usaf|wmo", words(name))
    )


def names_a_time(name: str) -> bool:
    return bool(DATE_NAME.fullmatch(words(name)) or PART_NAMES["year"].fullmatch(words(name)))
