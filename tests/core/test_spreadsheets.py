import csv
import io

import numpy as np
import pandas as pd
import pytest

from tailscope.spreadsheets import original_text, write_csv

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", "\t=1+1", "\r=1+1", "  =1+1", "a;=1+1", "a\n=1+1", "＝1+1"]


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("dtype", ["str", "object", "category"])
def test_no_text_starts_a_formula_whatever_the_spreadsheet_splits_on(separator, dtype):
    frame = pd.DataFrame({"=a": pd.Series(FORMULAS, dtype=dtype), "@b": FORMULAS}).set_index("@b")
    text = io.StringIO(newline="")
    write_csv(frame, text, index=True)
    text.seek(0)
    cells = [cell for row in csv.reader(text, delimiter=separator) for cell in row]
    assert sum(cell.count("1+1") for cell in cells) == 18
    assert not [cell for cell in cells if cell.strip().startswith(tuple("=+-@＝"))]


def test_numbers_and_plain_text_are_untouched():
    frame = pd.DataFrame({"m³/s": [-1.5, np.nan], "mixed": [-2, "a-b"], "none": ["x", None]})
    before, content = frame.copy(), io.BytesIO()
    write_csv(frame, content)
    assert content.getvalue().decode().split() == ["\ufeffm³/s,mixed,none", "-1.5,-2,x", ",a-b,"]
    assert frame.equals(before)


def test_guarded_text_can_be_read_back(tmp_path):
    write_csv(pd.DataFrame({"text": FORMULAS}), tmp_path / "out.csv")
    assert pd.read_csv(tmp_path / "out.csv")["text"].map(original_text).tolist() == FORMULAS
