"""ECA&D's station files, in which flag 1 is suspect and 9 missing."""

from tailscope.reading.providers.provider import Provider, failed

ECAD = Provider(
    "European Climate Assessment & Dataset",
    signature=("SOUID", "DATE", "Q_.*"),
    codes="Q_.*",
    units={"SD": "cm", "HU": "%", "QQ": "W/m²"},
    tenths={"RR": "mm", "TX|TN|TG": "°C", "FG|FX": "m/s", "PP": "hPa", "SS": "h"},
    missing={".*": (-9999,)},
    flag_column="Q_{}",
    flags=(failed("^[19]"),),
)
