"""Links, saved analyses, and what else a window can open on."""
