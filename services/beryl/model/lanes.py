"""What a shard keeps of a session: its place in each of two lanes, and whether it is alive."""

from mypy_extensions import i64

from beryl.model.enums import LANE_QUOTES
from beryl.model.messages import SessionMarks, SessionTerms


def mark_of(marks: SessionMarks | None, lane: i64) -> i64:
    """The highest request number in the lane that has had its effect."""
    if marks is None:
        return 0
    return marks.quotes if lane == LANE_QUOTES else marks.orders


def is_watched(terms: SessionTerms) -> bool:
    return terms.quoting or terms.cancel_on_disconnect or terms.watched
