"""GPD, GEV, blended margins and the parametric families."""
