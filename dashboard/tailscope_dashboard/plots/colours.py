"""One colour per method, everywhere. Built on Okabe and Ito's palette, which survives colour blindness."""

import itertools

from tailscope.assessment.models import MODELS

TAIL_DENSITY = "#C763A0"
LOG_HISTOSPLINE = "#009E73"
SPECTRAL = "#E69F00"
ISOLINES = "#1F7FD0"
RETURN_CURVES = "#D55E00"
GPD = "#56B4E9"
GEV = "#8C7AE0"
PLAIN_KERNEL = "#A89B1E"
PARAMETRIC = "#5B9AA0"
OTHER_CLASS = "#C763A0"

DATA = "#7D8B99"
GUIDE = "#909090"
# The text colour: figures swap it for light ink on a dark page.
INK = "#1C2430"
INK_ON_DARK = "#ECEFF3"
DARK_PAGE = "#121212"
# The one answer is drawn in ink, which no method shares.
BEST = INK

CANDIDATES = (ISOLINES, SPECTRAL, LOG_HISTOSPLINE, RETURN_CURVES, GEV, GPD)

_OWN = {
    "Best estimate": BEST,
    "Log-histospline": LOG_HISTOSPLINE,
    "GPD": GPD,
    "GEV": GEV,
    "Tail density": TAIL_DENSITY,
    "Isolines": ISOLINES,
    "Return curves": RETURN_CURVES,
    "Spectral measure": SPECTRAL,
}
# A model without a colour of its own takes the next of these.
_SPARE = itertools.cycle(("#B5835A", PLAIN_KERNEL, PARAMETRIC, "#E377A8"))
METHODS = _OWN | dict(
    zip((model.name for model in MODELS.values() if model.name not in _OWN), _SPARE, strict=False)
)
# Viridis, from low to high.
MAP = ("#FDE725", "#8FD744", "#35B779", "#21908C", "#31688E", "#443A83")
