"""The Dutch weather service's daily, hourly and rain-station files."""

from tailscope.reading.providers.provider import Provider

KNMI = Provider(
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
)
