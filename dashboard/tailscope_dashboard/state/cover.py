"""What the user writes at the head of a report."""

from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.settings import Settings, choice, text


class Cover(Settings):
    key = "report"
    title = text(label="Title", doc="The report's heading. Empty to name it after the columns.")
    remarks = text(label="Remarks", doc="Your own words under the title: for whom, why, and what you advise.")
    appendix = choice(
        {"What was used": "used", "Every method": "all", "None": "none"},
        label="Appendix",
        doc="What follows page one: the methods behind it and the tabs that you have set, all, or nothing.",
    )


def usual_title(data: RecordView) -> str:
    low = all(data.axis(column).sign < 0 for column in data.columns)
    return f"{'Low extremes' if low else 'Extremes'} of {' and '.join(data.names.values())}"
