"""The page's palette, type and proportions."""

from typing import Any

_SHARED: dict[str, Any] = {
    "typography": {"fontSize": 13, "button": {"textTransform": "none", "fontSize": "0.875rem"}},
    "shape": {"borderRadius": 6},
    "components": {
        "MuiButtonBase": {
            "defaultProps": {"disableRipple": True},
            "styleOverrides": {
                "root": {"&.Mui-focusVisible": {"outline": "2px solid", "outlineOffset": "-2px"}}
            },
        },
        "MuiButton": {"styleOverrides": {"root": {"fontSize": "0.875rem !important"}}},
        "MuiLinearProgress": {"styleOverrides": {"root": {"display": "none"}}},
        "MuiFormLabel": {
            "styleOverrides": {
                "root": {
                    "& strong": {"color": "var(--mui-palette-text-primary)"},
                    "&.Mui-disabled strong": {"color": "inherit"},
                }
            }
        },
        "MuiMenuItem": {"defaultProps": {"role": "option"}},
        # Otherwise a button's line of help would replace its name for screen readers.
        "MuiTooltip": {
            "defaultProps": {"describeChild": True, "disableInteractive": True},
            "styleOverrides": {"tooltip": {"width": "max-content", "maxWidth": 240, "fontSize": 12}},
        },
        "MuiAppBar": {
            "defaultProps": {"elevation": 0},
            "styleOverrides": {"root": {"background": "#16344F", "color": "#fff"}},
        },
        "MuiSlider": {"styleOverrides": {"thumb": {"transition": "none"}, "track": {"transition": "none"}}},
    },
}
THEME = {
    "light": {**_SHARED, "palette": {"primary": {"main": "#1565A8"}}},
    "dark": {**_SHARED, "palette": {"primary": {"main": "#7DBBF0"}}},
}


def proportions(*, presenting: bool, teaching: bool, pinned: bool) -> dict[str, str]:
    """The size of type, and the height that the main plot leaves for what stands above and below it."""
    reserved = (330 if presenting else 290) + 90 * teaching + (56 if presenting else 36) * pinned
    return {
        "--zoom": "1.5" if presenting else "1",
        "--reserved": f"{reserved}px",
    }
