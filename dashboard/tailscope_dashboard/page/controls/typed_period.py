"""A return period as people type it."""

import re

from tailscope_dashboard.page.controls.widgets import THOUSANDS

NUMBER = r"(\d+(,\d{3})*([.,]\d+)?|\.\d+)(e[-+]?\d+)?"
TYPED = re.compile(rf"(?P<p>p\s*=?\s*)?(1 in )?(?P<number>{NUMBER})[\s-]*(y|yrs?|years?|observations?)?")


def read_period(typed: str) -> tuple[float, bool]:
    """The number in "75", "1,000 years" or "p = 0.001", and whether it is a probability."""
    found = TYPED.fullmatch(typed.strip().lower())
    if found is None or (found["p"] and "1 in" in found[0]):
        raise ValueError("type a number, such as 75")
    figures = found["number"]
    if THOUSANDS.fullmatch(figures):
        figures = figures.replace(",", "")
    elif figures.count(",") + figures.count(".") > 1:
        raise ValueError("type a number, such as 75")
    return float(figures.replace(",", ".")), bool(found["p"])
