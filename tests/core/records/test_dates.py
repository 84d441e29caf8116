import pytest

from tailscope import InputError
from tailscope.timing.dates import date_text


@pytest.mark.parametrize(
    "typed", ["26 August 2017", "Aug 26th, 2017", "26-aug-2017", "2017/8/26", " 2017-08-26 "]
)
def test_a_day_may_be_typed_in_any_clear_way(typed):
    assert date_text(typed) == "2017-08-26"


def test_a_month_stays_a_month():
    assert [date_text(typed) for typed in ("June 2015", "Sept. 2015", "2015-6")] == [
        "2015-06",
        "2015-09",
        "2015-06",
    ]


@pytest.mark.parametrize(
    "typed", ["03/04/2017", "31 June 2015", "ju 2015", "May", "1 2 May 2015", "May June 2015"]
)
def test_an_unclear_or_impossible_date_is_refused(typed):
    with pytest.raises(InputError, match="is not a date"):
        date_text(typed)
