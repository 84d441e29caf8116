from argparse import ArgumentParser

from tailscope.reading import READ_OPTIONS
from tailscope_dashboard.commands import inspect


def parse(*arguments):
    parser = ArgumentParser()
    inspect.add_arguments(parser)
    return parser.parse_args(arguments)


def test_inspect_shows_the_reading_and_takes_overrides(tmp_path, capsys):
    path = tmp_path / "rain.csv"
    path.write_text("date,rain (mm)\n01/03/2020,1.5\n02/03/2020,-999\n03/03/2020,4\n")
    assert inspect.run(parse(str(path))) == 0
    shown = capsys.readouterr().out
    for fact in ("rain (mm)", "2020-03-01 to 2020-03-03", "1 day", "date_order=dmy  UNCERTAIN", "-999: 1 in"):
        assert fact in shown
    inspect.run(parse(str(path), "--date-order", "mdy"))
    assert "2020-01-03 to 2020-03-03" in capsys.readouterr().out


def test_inspect_joins_several_files(tmp_path, capsys):
    for year in (2001, 2002):
        (tmp_path / f"{year}.csv").write_text(f"date,rain\n{year}-01-20,1.5\n{year}-01-21,2.5\n")
    assert inspect.run(parse(*map(str, sorted(tmp_path.iterdir())))) == 0
    assert "2001-01-20 to 2002-01-21" in capsys.readouterr().out


def test_every_option_has_a_flag():
    flags = [f"--{option.replace('_', '-')}={option}" for option in READ_OPTIONS]
    assert inspect.read_options(parse("file", *flags)) == {option: option for option in READ_OPTIONS}
    assert inspect.read_options(parse("file")) == {}
