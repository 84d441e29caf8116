from pathlib import Path

MISREAD = Path(__file__).parents[1] / "formats" / "misread"


def test_far_out_values_can_be_left_out_and_stay_in_view_like_unusual_peaks(show, flood_record):
    flow = flood_record["flow"].loc["2000":"2009"].copy()
    flow.loc["2003-05-06"] = 55500
    window = show().upload("flow.csv", flow.to_csv())
    window.says("is 55,500").sees("55500 (at 2003-05-06) lies far beyond the rest")
    window.press("Dismiss").choose("Values far beyond the rest", "Leave out of fits")
    window.says("1 missing").lacks("lies far beyond the rest").settled()
    assert "55,500" not in window.sentence
    assert window.axes()[3] > 55500

    window.upload("peaks.txt", (MISREAD / "usgs_peak_codes.txt").read_bytes())
    window.says("100-year level of peak_va").tab("Data")
    window.says("is 9,500").sees("Peaks caused by a dam failure, left out of fits").settled()
    assert window.axes()[3] > 98000
    window.choose("Peaks that are not ordinary", "Fit with the others").says("is 98,000")
