"""The U.S. Geological Survey's daily values and peaks."""

from tailscope.reading.providers.provider import Provider

PROVIDERS = {
    "usgs": Provider(
        "U.S. Geological Survey",
        signature=("agency_cd", "site_no"),
        codes="year_last_pk|ag_dt|ag_tm|peak_tm",
        units={
            r"peak_va|.*_00060(_\d+)?": "ft³/s",
            r"(ag_)?gage_ht|.*_00065(_\d+)?": "ft",
            r".*_00010(_\d+)?": "°C",
        },
        missing={".*": (-999999,)},
        cautions={
            "peak_cd": (r"\b7\b", "Historic peaks, known only because they were large, which bias a fit")
        },
    ),
}
