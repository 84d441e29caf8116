"""The National Data Buoy Center's products, in which each column has its own mark for a missing value."""

from tailscope.reading.providers.provider import Provider

NDBC = Provider(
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
)
