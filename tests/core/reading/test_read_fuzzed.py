import runpy
from collections import Counter
from pathlib import Path


def test_damaged_files_give_a_table_or_an_input_error():
    fuzzer = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "fuzz_reader.py"))
    outcomes = Counter(map(fuzzer["outcome"], range(120)))
    assert outcomes["table"] > 60
    assert outcomes["refused"] > 5
