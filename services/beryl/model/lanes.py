"""A session's requests travel in two lanes, and a shard keeps its place in each."""

from mypy_extensions import i64

from beryl.model.enums import LANE_QUOTES
from beryl.model.messages import SessionMarks


def mark_of(marks: SessionMarks | None, lane: i64) -> i64:
    """The highest request number in the lane that has had its effect."""
    if marks is None:
        return 0
    return marks.quotes if lane == LANE_QUOTES else marks.orders
