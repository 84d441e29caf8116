"""NOAA's summaries of the day, hourly observations, buoys and tide gauges."""

from tailscope.reading.providers.provider import Provider

PROVIDERS = {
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
    "coops": Provider(
        "NOAA Tides and Currents",
        signature=("Date_Time", "Water_Level", "Sigma"),
        codes=r"[OFRLIT]|O_or_I.*",
        remark="The file states no unit, datum or time zone: they are those chosen for the download.",
    ),
}
