"""Environment and Climate Change Canada's climate files, from its web page or its API."""

from tailscope.reading.providers.provider import Flag, Provider, accumulated

ECCC = Provider(
    "Environment and Climate Change Canada",
    signature=("Total_(Precip(itation)?|Rain|Snow)_Flag",),
    flag_column="{}_Flag",
    flags=(accumulated("^[AF]$", "Total_.*"), Flag("^T$", "trace", "Trace amounts read as 0")),
)
