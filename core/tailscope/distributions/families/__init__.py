"""The papers' parametric families: their exact curves, their samples and their fits."""

from tailscope.distributions.families.bivariate import Bivariate
from tailscope.distributions.families.catalogue import FAMILIES, Family
from tailscope.distributions.families.fitting import FITTED_FAMILIES, FamilyFit, fit_family
from tailscope.distributions.families.univariate import Univariate

__all__ = ["FAMILIES", "FITTED_FAMILIES", "Bivariate", "Family", "FamilyFit", "Univariate", "fit_family"]
