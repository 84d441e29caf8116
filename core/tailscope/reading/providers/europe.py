"""European weather services and archives."""

from tailscope.reading.providers.provider import Provider

PROVIDERS = {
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
    "nrfa": Provider(
        "UK National River Flow Archive",
        preamble=r"dataType\W+id\W",
        name_line=r"dataType\W+id\W+([\w-]+)",
    ),
}
