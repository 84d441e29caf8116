"""Germany's weather service."""

from tailscope.reading.providers.provider import Provider

DWD = Provider(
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
)
