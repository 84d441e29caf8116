"""France's weather service."""

from tailscope.reading.providers.provider import Provider

METEO_FRANCE = Provider(
    "Météo-France",
    signature=("NUM_POSTE", "AAAAMMJJ.*"),
    codes="Q.*|H(TN|TX|XY|XI2?|XI3S|UN|UX)",
    units={"RR1?": "mm", "T[NXM]?": "°C", "FFM?|FX[YI]": "m/s"},
)
