import numpy as np
import pandas as pd
import pytest

from tailscope.errors import InputError
from tailscope.reading import ChoiceNeeded, read_table

DAYS = pd.date_range("1999-12-20", periods=80, unit="us")
HOURS = pd.date_range("1999-12-30 20:00", periods=90, freq="5h", unit="us")


def read(stamps, header="date", **options):
    rows = [f"{stamp};{k * 7 % 11}.5" for k, stamp in enumerate(stamps)]
    return read_table("\n".join([f"{header};flow", *rows]).encode(), **options)


def doubts(table):
    return [choice.option for choice in table.choices if choice.uncertain]


def span(table):
    return [str(time)[:10] for time in table.frame.index.to_numpy()[[0, -1]]]


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%Y.%m.%d",
        "%Y%m%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%d. %m. %Y",
        "%d-%m-%y",
        "%m/%d/%y",
        "%y-%m-%d",
        "%y%m%d",
        "%d%m%Y",
        "%d %b %Y",
        "%d-%b-%y",
        "%d%b%Y",
        "%B %d, %Y",
        "%A, %d %B %Y",
        "%Y-%b-%d",
        "%Y年%m月%d日",
        "%Y-%j",
        "%Y %m %d",
        "%Y-%m-%dT00:00:00Z",
    ],
)
def test_spellings_of_a_day(spelling):
    table = read(day.to_pydatetime().strftime(spelling) for day in DAYS)
    assert table.frame.index.equals(DAYS)
    assert not doubts(table)


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M",
        "%Y-%m-%dT%H:%M:%S.000",
        "%Y-%m-%dT%H:%M:%S+02:00",
        "%Y-%m-%d %H:%M UTC",
        "%Y-%m-%d-%H",
        "%Y%m%d%H",
        "%Y%m%d%H%M",
        "%Y%m%dT%H%M%SZ",
        "%Y%m%d:%H%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%d.%m.%y %H:%M",
        "%d.%m.%Y %H.%M",
        "%a %b %d %H:%M:%S %Y",
        "%H:%M %d/%m/%Y",
        "%d%b%Y:%H:%M:%S",
        "%m/%d/%Y %I %p",
    ],
)
def test_spellings_of_a_time(spelling):
    assert read(HOURS.strftime(spelling)).frame.index.equals(HOURS)


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("Date;Time", "%d/%m/%Y;%H:%M"),
        ("Time;Date", "%H:%M;%d/%m/%Y"),
        ("date;hour", "%Y-%m-%d;%H"),
        ("date;time", "%Y%m%d;%H%M"),
        ("year;month;day;hour", "%Y;%m;%d;%H"),
        ("Day;Month;Year;Hour;Minute", "%d;%b;%Y;%H;%M"),
        ("Jahr;Monat;Tag;Stunde", "%y;%m;%d;%H"),
        ("YEAR;DOY;HR", "%Y;%j;%H"),
        ("a;b;c;e", "%Y;%m;%d;%H"),
    ],
)
def test_dates_split_over_columns(header, spelling):
    table = read(HOURS.strftime(spelling), header)
    assert table.frame.index.equals(HOURS)
    assert list(table.frame) == ["flow"]
    again = read(HOURS.strftime(spelling), header, **{c.option: c.value for c in table.choices})
    assert again.frame.index.equals(HOURS)


@pytest.mark.parametrize(
    ("stamps", "expected"),
    [
        (["3 März 2020", "4 Mai 2020"], ["2020-03-03", "2020-05-04"]),
        (["1er févr. 2020", "2 de agosto de 2020"], ["2020-02-01", "2020-08-02"]),
        (["March 3rd, 2020", "Sept. 21st 2020"], ["2020-03-03", "2020-09-21"]),
        (["2020-01", "2020-02"], ["2020-01-01", "2020-02-01"]),
        (["11/2019", "12/2019"], ["2019-11-01", "2019-12-01"]),
        (["Dec-99", "Jan-00"], ["1999-12-01", "2000-01-01"]),
        (["201912", "202001"], ["2019-12-01", "2020-01-01"]),
        (["1999/00", "2000/01", "2001/02"], ["1999-01-01", "2001-01-01"]),
        (["43831", "43832.5"], ["2020-01-01", "2020-01-02"]),
        (["1577836800", "1577923200"], ["2020-01-01", "2020-01-02"]),
        (["2019.5", "2020.0"], ["2019-07-02", "2020-01-01"]),
        (["20200101.0", "20200102.0"], ["2020-01-01", "2020-01-02"]),
        (["0850-01-01", "1500-03-01"], ["0850-01-01", "1500-03-01"]),
        (["31/12/1600", "31/12/2999"], ["1600-12-31", "2999-12-31"]),
        (["1889-00-00", "1890-03-00"], ["1889-01-01", "1890-03-01"]),
        (["2020-01-01 12:00", "2020-01-01 24:00"], ["2020-01-01", "2020-01-02"]),
    ],
)
def test_rarer_dates(stamps, expected):
    table = read(stamps)
    assert span(table) == expected
    assert expected[0] in table.describe()


def test_ambiguous_day_and_month_is_stated_and_can_be_chosen():
    stamps = [f"{day:02}/03/2020" for day in range(1, 13)]
    table = read(stamps)
    assert span(table) == ["2020-03-01", "2020-03-12"]
    assert doubts(table) == ["date_order"]
    assert "ambiguous" in table.notes[0]
    chosen = read(stamps, date_order="mdy")
    assert span(chosen) == ["2020-01-03", "2020-12-03"]
    assert not doubts(chosen)


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y"])
def test_monthly_dates_are_guessed_from_their_even_steps(spelling):
    months = pd.date_range("1990-01-01", periods=50, freq="MS", unit="us")
    table = read(months.strftime(spelling))
    assert table.frame.index.equals(months)
    assert doubts(table) == ["date_order"]


def test_one_late_row_settles_the_order():
    table = read([f"01/02/{year}" for year in range(1000, 2000)] + ["01/13/2000"])
    assert span(table) == ["1000-01-02", "2000-01-13"]
    assert not doubts(table)


def test_mixed_orders_are_refused():
    with pytest.raises(ChoiceNeeded, match="mix two orders") as refusal:
        read(["13/01/2020", "01/14/2020", "02/03/2020"])
    assert refusal.value.choice.option == "date_order"


def test_dates_that_a_spreadsheet_swapped_are_put_back():
    stamps = [day.strftime("%Y-%d-%m" if day.day <= 12 else "%d/%m/%Y") for day in DAYS]
    table = read(stamps)
    assert table.frame.index.equals(DAYS)
    assert "swapped" in " ".join(table.notes)
    harmless = [day.strftime("%Y-%m-%d" if day.day <= 12 else "%d/%m/%Y") for day in DAYS]
    assert read(harmless).frame.index.equals(DAYS)


@pytest.mark.parametrize(("first", "last"), [(1949, 2017), (1931, 1966), (2001, 2012), (1880, 2020)])
def test_two_digit_years_make_one_unbroken_record(first, last):
    stamps = [f"{day}/06/{year % 100:02}" for year in range(first, last + 1) for day in (14, 15, 16)]
    assert span(read(stamps)) == [f"{first}-06-14", f"{last}-06-16"]
    assert span(read(stamps[::-1])) == [f"{first}-06-14", f"{last}-06-16"]
    assert span(read(stamps, century=1700))[0] == f"17{first % 100:02}-06-14"


def test_shuffled_rows_are_sorted_with_their_values():
    days = pd.date_range("1960-01-01", "2010-01-01", freq="37D", unit="us")
    order = np.random.default_rng(1).permutation(len(days))
    text = "date,n_events\n" + "".join(f"{days[k]:%m/%d/%y},{k}\n" for k in order)
    frame = read_table(text.encode()).frame
    assert frame.index.equals(days)
    assert frame["n_events"].tolist() == list(range(len(days)))


def test_summer_time_does_not_repeat_an_hour():
    utc = pd.date_range("2020-10-24 20:00", periods=10, freq="h", tz="UTC", unit="us")
    local = utc.tz_convert("Europe/Berlin")
    assert read(time.isoformat() for time in local).frame.index.equals(utc.tz_localize(None))
    assert read(local.strftime("%Y-%m-%d %H:%M;%Z"), "datetime;tz_cd").frame.index.equals(
        utc.tz_localize(None)
    )
    midnights = pd.date_range("2020-10-20", periods=10, tz="Europe/Berlin", unit="us")
    assert read(time.isoformat() for time in midnights).frame.index.equals(midnights.tz_localize(None))


def test_an_impossible_date_is_dropped_and_counted():
    table = read([*DAYS.strftime("%Y-%m-%d"), "2000-02-30"])
    assert len(table.frame) == len(DAYS)
    assert "1 row without a valid date, such as “2000-02-30”" in " ".join(table.notes)


def test_many_impossible_dates_are_refused():
    stamps = [*DAYS[:10].strftime("%Y-%m-%d"), *(f"2000-{month}-01" for month in range(13, 23))]
    with pytest.raises(InputError, match="10 of the 20 dates"):
        read(stamps)
    assert len(read(stamps, dates="none").frame) == 20


def test_annual_maxima_are_dated_by_their_year():
    assert span(read(range(1950, 1960), "Water year")) == ["1950-01-01", "1959-01-01"]
    assert (
        span(read_table("".join(f"{year} 4.{year % 7}\n" for year in range(1950, 1960)).encode()))[0]
        == "1950-01-01"
    )


def test_flows_near_2000_are_not_taken_for_years():
    frame = read_table(b"a,b\n1950,3\n2210,4\n1710,5\n1890,3\n2005,1\n").frame
    assert isinstance(frame.index, pd.RangeIndex)
    assert list(frame) == ["a", "b"]


def test_measurements_named_like_parts_of_a_date_stay_measurements():
    assert list(read_table(b"Year,mm\n2001,45\n2002,61\n2003,38\n").frame) == ["mm"]
    assert list(read_table(b"Year,H\n2001,4\n2002,4\n2003,4\n").frame) == ["H"]
    assert list(read_table(b"date,min,max\n2001-01-01,4,9\n2001-01-02,5,8\n").frame) == ["min", "max"]
    assert list(read_table(b"data\n25000\n31000\n45000\n").frame) == ["data"]


def test_months_across_the_columns_are_stacked():
    names = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
    rows = [f"{2000 + y},{','.join(str(12 * y + m) for m in range(12))},500" for y in range(3)]
    data = "\n".join([f"Year,{','.join(names)},Annual", *rows]).encode()
    frame = read_table(data).frame
    assert frame["Value"].tolist() == list(range(36))
    assert frame.index.equals(pd.date_range("2000-01-01", periods=36, freq="MS"))
    assert read_table(data, spread="keep").frame.shape == (3, 13)


def test_days_across_the_columns_are_stacked():
    days = ",".join(map(str, range(1, 32)))
    frame = read_table(f"Year,Month,{days}\n2001,1,{days}\n2001,2,{days}\n".encode()).frame
    assert len(frame) == 59
    assert (frame["Value"] == frame.index.day).all()


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("when level", "%d %b %Y %H:%M"),
        ("Date Time level", "%m/%d/%Y %I:%M %p"),
        ("Date,Time,Half,level", "%m/%d/%Y,%I:%M,%p,"),
        ("Data,Hora UTC,level", "%Y/%m/%d,%H%M UTC,"),
        ("", "01013500 %Y %m %d %H"),
    ],
)
def test_times_in_several_words(header, spelling):
    rows = [f"{stamp} {k}.5" for k, stamp in enumerate(HOURS.strftime(spelling))]
    frame = read_table("\n".join([header, *rows]).encode()).frame
    assert frame.index.equals(HOURS)
    assert frame.iloc[:, -1].tolist() == [k + 0.5 for k in range(len(HOURS))]


def test_series_with_their_own_dates_are_matched_by_date():
    data = b"date,a,date,b\n2020-01-01,1,2020-01-02,7\n2020-01-02,2,2020-01-03,8\n2020-01-03,3,,\n"
    np.testing.assert_array_equal(read_table(data).frame, [[1, np.nan], [2, 7], [3, 8]])


@pytest.mark.parametrize("times", ["2001,2002,2003", "2001-01-01,2002-01-01,2003-01-01"])
def test_time_across_the_columns(times):
    frame = read_table(f"station,{times}\nA,1.5,2,3\nB,5,6.5,7\n".encode()).frame
    assert frame.to_dict("list") == {"A": [1.5, 2, 3], "B": [5, 6.5, 7]}
    assert frame.index.year.tolist() == [2001, 2002, 2003]
