"""What the user writes at the head of a report."""

from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.settings import Settings, text


class Cover(Settings):
    key = "report"
    title = text(label="Title", doc="The report's heading. Empty to name it after the columns.")
    remarks = text(label="Remarks", doc="Your own words under the title: for whom, why, and what you advise.")


def usual_title(data: RecordView) -> str:
    low = all(data.axis(column).sign < 0 for column in data.columns)
    return f"{'Low extremes' if low else 'Extremes'} of {' and '.join(data.names.values())}"
