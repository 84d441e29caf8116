"""A fault of a record, from its file through one click to the mended answer, and back."""

import tailscope as ts
import tailscope_data
from tailscope import wording


def test_years_in_inches_are_scaled_in_one_click_and_undone(show):
    rain = tailscope_data.load("rain")["Indiana"]["1980":].rename("rain (mm)")
    faulty, remedy = rain.mask(rain.index.year < 2001, rain / 25.4), "Scale the earlier part"
    window = show(files={"gauge.csv": faulty.to_frame()}).sees("jumps on 2001-01-01")
    window.press(remedy).says(wording.level(ts.best_estimate(rain).return_level(100))).lacks("jumps on")
    window.press("Corrections").type("Multiply by", "25").sees("multiplied by 25.")
    window.address_holds("data.adjust").press("Undo").sees("jumps on").press("Corrections")
