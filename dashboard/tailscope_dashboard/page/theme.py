"""The page's palette, type and proportions."""

from dataclasses import dataclass
from typing import Any

HEADER = "52px"
# Below this width the page is one column, as in first_screen.css.
NARROW = "@media (max-width: 899px)"
PHONE = "@media (max-width: 599px)"
_PAGE = {
    "height": "100dvh",
    "& .MuiToolbar-root": {"minHeight": HEADER, "margin": 0, PHONE: {"padding": "0 0 0 12px"}},
    PHONE: {"& .title": {"display": "none"}, "& .header .MuiIconButton-root": {"marginRight": 0}},
}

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
        "MuiButton": {
            "styleOverrides": {
                "root": {
                    "fontSize": "0.875rem !important",
                    "&.Mui-disabled": {"color": "var(--mui-palette-text-secondary)"},
                }
            }
        },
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
            "styleOverrides": {
                "tooltip": {"width": "max-content", "maxWidth": 240, "fontSize": 12},
                "tooltipArrow": {"translate": "0 var(--tooltip-drop, 0)"},
                "arrow": {"display": "none"},
            },
        },
        "MuiAppBar": {
            "defaultProps": {"elevation": 0},
            "styleOverrides": {"root": {"background": "#16344F", "color": "#fff"}},
        },
        "MuiSlider": {
            "styleOverrides": {
                "thumb": {"transition": "none"},
                "track": {"transition": "none"},
                "valueLabel": {"display": "none"},
            }
        },
    },
}
_THEME = {
    "light": {**_SHARED, "palette": {"primary": {"main": "#1565A8"}}},
    "dark": {**_SHARED, "palette": {"primary": {"main": "#7DBBF0"}}},
}
PAGE_OPTIONS = {"theme_config": _THEME, "sx": _PAGE}


@dataclass(frozen=True)
class Mode:
    """How the page is being used. `small` is a window with no room for an open sidebar."""

    presenting: bool = False
    teaching: bool = False
    small: bool = False

    @property
    def is_bare(self) -> bool:
        """Whether only the answer, one plot and one slider are shown. A lesson asks for more controls."""
        return self.presenting and not self.teaching

    @property
    def has_sidebar(self) -> bool:
        return not self.small and not self.is_bare

    @property
    def has_second_plot(self) -> bool:
        return not (self.presenting or self.teaching or self.small)

    @property
    def styles(self) -> dict[str, str]:
        zoom = 1 if not self.presenting else 1.1 if self.teaching or self.small else 1.4
        # In a lesson, a control's help hangs down from it, and so keeps off the strip.
        drop = "calc(50% - 8px)" if self.teaching else "0"
        return {"--zoom": str(zoom), "--header": HEADER, "--tooltip-drop": drop}
